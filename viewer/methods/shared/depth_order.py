"""Which of two planes is in front, for methods that compare surfaces and store no depths."""

from viewer.jit.decorators import Record, inline

# Closer than this, depths differ only by rounding: the earlier polygon shows, as with GL_LESS.
_TIE = 1e-12


@inline
def lead(a: Record, b: Record, x: float, y: float) -> float:
    """How far the plane of polygon `a` lies before that of `b`; negative where it is behind.

    This is linear in x and y, so what holds at the corners of a region holds all over it.
    """
    head_start = _TIE if a.face <= b.face else -_TIE
    return (b.z - a.z) + x * (b.dz_dx - a.dz_dx) + y * (b.dz_dy - a.dz_dy) + head_start


@inline
def lead_change(a: Record, b: Record, dx: float, dy: float) -> float:
    """What `lead` gains over a move of (dx, dy)."""
    return dx * (b.dz_dx - a.dz_dx) + dy * (b.dz_dy - a.dz_dy)
