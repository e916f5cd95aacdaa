"""How many cuts fit in memory, and what to tell someone whose scene needs more."""

from viewer import limits
from viewer.errors import SceneError

_SHARE_IN_USE = 0.83  # of arrays that have just grown


def most_cuts(polygons: int, bytes_per_cut: int) -> int:
    """About how many fit. A whole polygon takes some half the room of a cut."""
    room = _SHARE_IN_USE * limits.MAX_STRUCTURE_BYTES
    return max(int(room / bytes_per_cut - polygons / 2), 0)


def too_many_pieces(method: str, polygons: int, pieces: int) -> SceneError:
    limit = limits.MAX_STRUCTURE_BYTES / 2**30
    reason = f"it would hold all {polygons:,} polygons, and every piece that it cuts from them"
    if pieces > 2 * polygons:
        reason = (
            f"so many of the {polygons:,} polygons lie across each other's planes that it would "
            f"cut them into {round(pieces, 2 - len(str(pieces))):,} pieces or more"
        )
    return SceneError(
        f"{method} would take more than the memory limit of {limit:.3g} GiB: {reason}. "
        "zbuffer and raycast-bvh cut nothing, and suit this scene"
    )
