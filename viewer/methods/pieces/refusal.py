"""What to tell someone whose scene has too many pieces."""

from viewer import limits
from viewer.errors import SceneError


def too_many_pieces(method: str, polygons: int, pieces: int) -> SceneError:
    limit = limits.MAX_STRUCTURE_BYTES / 2**30
    return SceneError(
        f"{method} would take more than the memory limit of {limit:.3g} GiB: so many of the "
        f"{polygons:,} polygons lie across each other's planes that it would cut them into over "
        f"{int(float(f'{pieces:.2g}')):,} pieces. zbuffer and raycast-bvh cut nothing, and suit "
        "this scene"
    )
