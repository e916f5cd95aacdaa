"""The check that everything which makes a scene applies before it allocates one."""

from viewer.errors import SceneError
from viewer.limits import MAX_TRIANGLES, MAX_VERTICES

MAX_OBJECTS = 500_000  # placed by glTF nodes or by a scene file


def check_size(triangles: int = 0, vertices: int = 0, objects: int = 0) -> None:
    for count, things, limit in (
        (triangles, "triangles", MAX_TRIANGLES),
        (vertices, "vertices", MAX_VERTICES),
        (objects, "objects", MAX_OBJECTS),
    ):
        if count > limit:
            raise SceneError(f"{count:,} {things} exceed the limit of {limit:,}")
