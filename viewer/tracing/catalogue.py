"""The textbook methods by name. Their options are a part of the tuned methods' own."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

from viewer.errors import SceneError, unknown
from viewer.scene.options import Option, Options
from viewer.textbook.geometry import Steps


class Entry(NamedTuple):
    name: str
    title: str
    lesson: str
    options: tuple[Option, ...] = ()
    exact: bool = True
    convex: bool = False  # whether it needs concave polygons to be cut up beforehand
    draws_lines: bool = False

    @property
    def module(self) -> str:
        return self.name.replace("-", "_")

    @property
    def draw(self) -> Callable[..., Steps[None]]:
        return import_module(f"viewer.textbook.{self.module}").draw

    def usable(self, given: Options) -> dict[str, Any]:
        """Every option's value: as chosen for the tuned method if that suits, or its default."""
        values = {option.name: option.default for option in self.options}
        for option in self.options:
            with suppress(KeyError, SceneError):
                values[option.name] = option.checked(given[option.name])
        return values


_QUADRANTS = Option("quadrants", False, "Draw in four passes, with a quarter of the depth memory.")
_ANTIALIAS = Option("antialias", True, "Several samples a pixel, or its centre alone.")
_DROP_HIDDEN = Option("drop_hidden", True, "Do not hand on the polygons that a surrounder hides.")
_KEY = Option("key", "farthest", "The depth to sort by.", ("farthest", "centre", "nearest"))
_ROOT = Option(
    "root", "fewest-splits", "Which polygon gives the plane.", ("fewest-splits", "first", "random")
)
_DEPTH = Option("depth", 3, "The most times that a cell is halved.", limits=(1, 5))
_HIDDEN = Option("hidden", "removed", "What becomes of the hidden parts.", ("removed", "dashed"))
_VOLUME = Option("volume", "box", "What is put around each object.", ("box", "sphere"))
_DENSITY = Option("density", 4.0, "Cells for each polygon.", limits=(1, 20))
_LEAF_SIZE = Option("leaf_size", 1, "A cell with more polygons is split.", limits=(1, 4))

_ENTRIES = (
    Entry("zbuffer", "Z-buffer", "zbuffer", (_QUADRANTS,)),
    Entry("zbuffer-hier", "Hierarchical z-buffer", "zbuffer-hier"),
    Entry("scanline-z", "Scan-line z-buffer", "scanline-z"),
    Entry("scanline", "Scan-line method", "scanline"),
    Entry("abuffer", "A-buffer", "glass-layers", (_ANTIALIAS,)),
    Entry("warnock", "Warnock's area subdivision", "warnock", (_DROP_HIDDEN,)),
    Entry("painter", "Painter's algorithm", "painters-cycle", (_KEY,), exact=False),
    Entry("depth-sort", "Depth sort", "splitting", convex=True),
    Entry("bsp", "BSP tree", "bsp", (_ROOT,)),
    Entry("backface", "Back-face removal", "culling", exact=False),
    Entry("object-space", "Polygon clipping", "object-space", convex=True),
    Entry("octree", "Octree", "octree", (_DEPTH,), exact=False),
    Entry("hidden-line", "Hidden-line removal", "hidden-lines", (_HIDDEN,), False, False, True),
    Entry("raycast", "Ray casting", "raycast"),
    Entry("raycast-bounds", "Rays and bounding volumes", "raycast-bounds", (_VOLUME,)),
    Entry("raycast-bvh", "Rays and a hierarchy of boxes", "raycast-bvh"),
    Entry("raycast-grid", "Rays through a grid", "raycast-grid", (_DENSITY,)),
    Entry("raycast-octree", "Rays through an octree", "raycast-octree", (_DEPTH, _LEAF_SIZE)),
    Entry("raycast-kd", "Rays through a kd-tree", "raycast-kd"),
    Entry("raycast-bsp", "Rays through a BSP tree", "raycast-bsp"),
)
ENTRIES = {entry.name: entry for entry in _ENTRIES}


def find(name: object) -> Entry:
    if name == "gl":
        raise SceneError("OpenGL draws out of sight, so it has no steps: choose a CPU method")
    if not isinstance(name, str) or name not in ENTRIES:
        raise SceneError(unknown("textbook method", name, ENTRIES))
    return ENTRIES[name]
