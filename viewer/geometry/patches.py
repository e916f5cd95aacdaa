"""A patch is a run of neighbours in a strip, taken as one thick quadrilateral.

Its corners are the ends of its first and last rungs. Seen along its *sight*, each of the four sides
has a wall, which is placed twice:

    outer   so far out that all the triangles are inside
    inner   so far in that the patch's whole outline is outside

The outline then winds round every point within the inner walls, the *core*, so some triangle covers
that point. This holds however the strip is bent or folded, and whichever way its triangles face.
Two parallel planes, the front and the back, hold all the triangles between them.

Where the rails are smooth, halving a patch quarters the room between the two kinds of wall, and
between the two planes. So a few patches of each size answer for a strip of any length.
"""

import numpy as np

from viewer.geometry.vectors import Vec, add, cross, dot, normalised, row, scaled, subtract
from viewer.jit.decorators import Record, inline, routine
from viewer.jit.lanes import greater, lesser

WALLS = 4
SLAB = WALLS  # after the walls come the front and the back

Patch = Record
PATCH = np.dtype(
    [
        ("normals", np.float64, (WALLS + 1, 3)),  # of length 1: inwards, or away from the eye
        # A point is inside a wall if `dot(normal, point)` is more than this. At SLAB, it is behind
        # the front (outer) or the back (inner). With no core, the inner walls are at infinity.
        ("outer", np.float64, WALLS + 1),
        ("inner", np.float64, WALLS + 1),
        ("rung", np.int32),  # the first
        ("size", np.int32),  # in triangles
        ("lowest", np.int32),  # of their numbers
        ("highest", np.int32),
        ("inside", np.int32),  # where a walk goes on if it enters the patch
        ("after", np.int32),  # and if it passes it by
    ]
)
_MOST_SHOWN = 64  # sides of each rail
_THINNEST = 2e-8  # area over squared sides; the walls of a thinner patch may never meet


@routine
def fit_patch(patch: Patch, rungs: np.ndarray, flat: bool) -> None:
    """If `flat`, the sight is along z, as on a screen. If not, it is square to the patch."""
    a, b, c, d = row(rungs[0], 0), row(rungs[0], 1), row(rungs[-1], 1), row(rungs[-1], 0)
    area = cross(subtract(c, a), subtract(d, b))
    facing = -1.0 if flat and area[2] < 0.0 else 1.0
    away = normalised(scaled(area, facing))
    sight = (0.0, 0.0, facing) if flat else away
    across = cross(sight, subtract(add(b, c), add(a, d)))  # stands in for a rail that is a point
    sides = (  # the first and last rungs, then the two rails
        subtract(b, a),
        subtract(d, c),
        subtract(c, b) if b != c else across,
        subtract(a, d) if a != d else scaled(across, -1.0),
    )
    squares = 0.0
    for k in range(WALLS):
        inwards = cross(sight, sides[k])
        _store(patch.normals[k], normalised(inwards))
        squares += dot(inwards, inwards)
    _store(patch.normals[SLAB], away)

    for k in range(WALLS + 1):
        (low_a, high_a), (low_b, high_b) = _rail_ranges(rungs, row(patch.normals, k))
        patch.outer[k] = min(low_a, low_b)
        patch.inner[k] = high_b if k == 2 else high_a if k == 3 else max(high_a, high_b)
    patch.inner[0] = max(dot(row(patch.normals, 0), a), dot(row(patch.normals, 0), b))
    patch.inner[1] = max(dot(row(patch.normals, 1), c), dot(row(patch.normals, 1), d))

    is_sound = dot(area, sight) > _THINNEST * squares
    for k in range(WALLS + 1):
        if row(patch.normals, k) == (0.0, 0.0, 0.0):  # with no direction, it rules nothing out
            patch.outer[k], is_sound = -1.0, False
    if not is_sound:
        patch.inner[:WALLS] = np.inf


@inline
def has_core(patch: Patch) -> bool:
    return patch.inner[0] < np.inf


def outline(rungs: np.ndarray, patch: np.void) -> np.ndarray:
    """The (n, 3) corners of a patch's outline: up one rail and down the other, with few enough."""
    steps = np.linspace(0, patch["size"], min(patch["size"], _MOST_SHOWN) + 1).astype(int)
    shown = rungs[patch["rung"] + steps]
    return np.concatenate([shown[:, 0], shown[::-1, 1]])


@inline
def _rail_ranges(rungs: np.ndarray, normal: Vec) -> tuple[tuple[float, float], tuple[float, float]]:
    low_a = low_b = np.inf
    high_a = high_b = -np.inf
    for rung in range(len(rungs)):
        a, b = dot(normal, row(rungs[rung], 0)), dot(normal, row(rungs[rung], 1))
        low_a, high_a = lesser(a, low_a), greater(a, high_a)
        low_b, high_b = lesser(b, low_b), greater(b, high_b)
    return (low_a, high_a), (low_b, high_b)


@inline
def _store(out: np.ndarray, vector: Vec) -> None:
    out[0], out[1], out[2] = vector
