"""The scenes on which a user's method is graded. Each has one difficulty of its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from viewer.scene import gallery, solids
from viewer.scene.camera import Camera
from viewer.scene.compose import joined, painted, placed
from viewer.scene.objects import rotation, scaling, translation
from viewer.scene.scene import Scene, Setup

WIDTH, HEIGHT = SIZE = (128, 96)  # small enough for plain Python
ScreenPolygon = Sequence[tuple[float, float, float]]


def one_triangle() -> Scene:
    # It has no symmetry, and would still fit if x and y were swapped.
    return _on_screen([[(14.3, 21.8, 0.3), (33.7, 86.2, 0.5), (91.4, 8.6, 0.7)]])


def shared_edges() -> Scene:
    """A fan whose spokes run through pixel centres. Half of it faces away.

    Every area is a power of two, so that dividing by it rounds nothing.
    """
    steps = (-32, -16, 0, 16)
    ring = [(-32, s) for s in steps] + [(s, 32) for s in steps]
    rim = [(64 + side * x, 48 + side * y, 0.5) for side in (1, -1) for x, y in ring]
    fan = [[(64, 48, 0.25), rim[k - 1], rim[k]] for k in range(len(rim))]
    return _on_screen(fan[:8] + [corners[::-1] for corners in fan[8:]])


def overlap() -> Scene:
    """Three panels, in an order that is neither far to near nor near to far."""
    middle = _panel(36.3, 25.4, 92.7, 69.6, 0.5)
    front = _panel(62.4, 42.3, 116.6, 87.7, 0.3)
    return _on_screen([middle, front, _panel(11.3, 8.4, 78.7, 56.6, 0.7)])


def borders() -> Scene:
    """A triangle across each side of the picture, and a backdrop across its corner."""
    return _on_screen(
        [
            [(-30.3, 14.2, 0.3), (-22.6, 50.7, 0.4), (41.4, 37.3, 0.3)],
            [(44.2, -27.4, 0.4), (66.6, 31.3, 0.3), (90.7, -20.8, 0.3)],
            [(88.3, 61.6, 0.3), (160.8, 90.4, 0.4), (151.2, 52.3, 0.3)],
            [(31.7, 58.2, 0.3), (8.4, 121.6, 0.3), (49.3, 130.7, 0.4)],
            [(-25.6, -18.3, 0.8), (-12.2, 84.7, 0.7), (103.4, -9.6, 0.9)],
        ]
    )


def near_plane() -> Scene:
    """A floor that runs behind the eye, and a box that the near plane cuts open."""
    floor = solids.polygon([(-3, 0, 6), (3, 0, 6), (3, 0, -5), (-3, 0, -5)])
    box = placed(solids.box(), scaling((0.4, 0.6, 0.7)) @ rotation(gallery.Y, 25))
    parts = [
        painted(placed(box, translation((0.55, 0.3, 1.3))), gallery.ORANGE),
        painted(floor, gallery.GREY),
        painted(placed(box, translation((-0.6, 0.4, -1.0))), gallery.SKY),
    ]
    camera = Camera((0, 0.8, 3), (0, 0.3, 0), fov=60, near=1.3, far=12)
    return replace(joined(parts), setup=Setup(camera))


def from_behind() -> Scene:
    """Walls of which some face the eye, which looks along +z. Their order in z misleads."""
    wall = solids.polygon([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    places = [((0.1, 0, 0), 10), ((0.9, -0.4, -1.2), 195), ((-0.8, 0.5, 1.4), -20)]
    parts = [placed(wall, rotation(gallery.Y, turn) @ translation(at)) for at, turn in places]
    return _seen(parts, Camera((0.7, 0.9, -7), (0, 0, 0), fov=36))


def convex() -> Scene:
    return _seen([solids.dodecahedron()], Camera((-2, 2.5, -6), (0, 0, 0), fov=22))


def close_up() -> Scene:
    """A solid so near that the direction to the eye differs from face to face."""
    return _seen([solids.dodecahedron()], Camera((1.5, 0.7, -1.1), (0, 0, 0), fov=70))


def parallel() -> Scene:
    """The same in a parallel projection, where it does not."""
    camera = Camera((1.5, 0.7, -1.1), (0, 0, 0), fov=62, orthographic=True)
    return _seen([solids.dodecahedron()], camera)


def several_solids() -> Scene:
    """They hide each other and run into each other, and the nearest is not the last."""
    tilt = rotation(gallery.X, 20) @ rotation(gallery.Y, 32)
    parts = [
        placed(solids.octahedron(), tilt @ translation((0.9, -0.3, 1.0))),
        placed(solids.box(), scaling((1.1, 0.7, 0.6)) @ tilt),
        placed(solids.dodecahedron(), translation((-1.3, 0.5, -1.6))),
        placed(solids.tetrahedron(), tilt @ translation((-0.9, -0.6, 0.7))),
    ]
    return _seen(parts, Camera((1.3, 1.1, 6), (-0.1, 0, 0), fov=36))


SCENES: dict[str, Callable[[], Scene]] = {
    "one-triangle": one_triangle,
    "shared-edges": shared_edges,
    "overlap": overlap,
    "piercing": gallery.piercing,
    "cycle": gallery.cyclic_overlap,
    "borders": borders,
    "near-plane": near_plane,
    "mesh": lambda: gallery.knot(500),
    "from-behind": from_behind,
    "convex": convex,
    "close-up": close_up,
    "parallel": parallel,
    "concave": gallery.concave,
    "solids": several_solids,
}
DEFAULT_SCENES = list(SCENES)[:8]


def _seen(parts: Sequence[Scene], camera: Camera) -> Scene:
    colored = (painted(part, color) for part, color in zip(parts, gallery.PALETTE))
    return replace(joined(colored), setup=Setup(camera))


def _panel(left: float, top: float, right: float, bottom: float, depth: float) -> ScreenPolygon:
    return [(left, top, depth), (left, bottom, depth), (right, bottom, depth), (right, top, depth)]


def _on_screen(polygons: Sequence[ScreenPolygon]) -> Scene:
    """A scene whose camera puts the corners at these screen coordinates."""
    parts = []
    for number, corners in enumerate(polygons):
        points = [(x - (WIDTH - 1) / 2, (HEIGHT - 1) / 2 - y, -HEIGHT * z) for x, y, z in corners]
        color = gallery.PALETTE[number % len(gallery.PALETTE)]
        parts.append(painted(solids.polygon(points), color))
    back = HEIGHT / 2
    camera = Camera((0, 0, back), (0, 0, 0), fov=90, near=back, far=3 * back, orthographic=True)
    return replace(joined(parts), setup=Setup(camera))
