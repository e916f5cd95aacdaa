"""How many cuts fit in memory, and what to tell someone whose scene needs more."""

from viewer import limits
from viewer.jit.buffers import TooLarge

_SHARE_IN_USE = 0.83  # of arrays that have just grown


def most_cuts(polygons: int, bytes_per_cut: int) -> int:
    """About how many fit. A whole polygon takes some half the room of a cut."""
    room = _SHARE_IN_USE * limits.MAX_STRUCTURE_BYTES
    return max(int(room / bytes_per_cut - polygons / 2), 0)


def too_many_pieces(method: str, polygons: int, pieces: int) -> TooLarge:
    limit = limits.MAX_STRUCTURE_BYTES / 2**30
    unit = 10 ** max(len(str(pieces)) - 2, 0)
    return TooLarge(
        f"{method} would make {max(pieces // unit * unit, polygons):,} pieces or more of "
        f"{polygons:,} polygons, which would take more than the memory limit of {limit:.3g} GiB"
    )
