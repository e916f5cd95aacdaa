"""Turn a clipped polygon into screen triangles, as its polygon mode says."""

import numpy as np

from viewer.jit.decorators import inline, routine
from viewer.pipeline.clip import LIGHT, OWN_EDGE, W, X, Y, Z
from viewer.pipeline.screen import Corner, Screen, Surface, plane_through, store_triangle
from viewer.pipeline.styles import FILL, LINE
from viewer.pipeline.view import View, to_screen


@routine
def triangle_count(ring: np.ndarray, count: int, mode: int) -> int:
    if count < 3:
        return 0
    if mode == FILL:
        return count - 2
    own_edges = 0
    for k in range(count):
        own_edges += ring[k, OWN_EDGE] != 0.0
    return 2 * own_edges


@routine
def store_polygon(
    screen: Screen, view: View, surface: Surface, ring: np.ndarray, count: int, mode: int
) -> None:
    index = screen.starts[surface.source]
    first = _corner(view, ring[0])
    if mode == FILL:
        for k in range(1, count - 1):
            b, c = _corner(view, ring[k]), _corner(view, ring[k + 1])
            _store(screen, index + k - 1, view, surface, (first, b, c))
        return
    b, c = _corner(view, ring[count // 3]), _corner(view, ring[2 * count // 3])
    _, dz_dx, dz_dy = plane_through(first, b, c, (first.depth, b.depth, c.depth))
    for k in range(count):
        if ring[k, OWN_EDGE]:
            start, end = _corner(view, ring[k]), _corner(view, ring[(k + 1) % count])
            quad = _ribbon(start, end) if mode == LINE else _square(start)
            for half in ((quad[0], quad[1], quad[2]), (quad[0], quad[2], quad[3])):
                _store(screen, index, view, surface, half)
                screen.triangles[index].slope = max(abs(dz_dx), abs(dz_dy))
                index += 1


@routine
def _store(
    screen: Screen, index: int, view: View, surface: Surface, corners: tuple[Corner, ...]
) -> None:
    store_triangle(screen, index, view, surface, corners[0], corners[1], corners[2])


@inline
def _corner(view: View, clipped: np.ndarray) -> Corner:
    x, y, depth = to_screen(view, (clipped[X], clipped[Y], clipped[Z], clipped[W]))
    return Corner(x, y, depth, clipped[LIGHT] / clipped[W])


@inline
def _ribbon(a: Corner, b: Corner) -> tuple[Corner, Corner, Corner, Corner]:
    """A line covers one pixel of each column if it is flat, and of each row if it is steep."""
    dx, dy = (0.0, 0.5) if abs(b.x - a.x) >= abs(b.y - a.y) else (0.5, 0.0)
    return _moved(a, -dx, -dy), _moved(b, -dx, -dy), _moved(b, dx, dy), _moved(a, dx, dy)


@inline
def _square(a: Corner) -> tuple[Corner, Corner, Corner, Corner]:
    return _moved(a, -0.5, -0.5), _moved(a, 0.5, -0.5), _moved(a, 0.5, 0.5), _moved(a, -0.5, 0.5)


@inline
def _moved(a: Corner, dx: float, dy: float) -> Corner:
    return Corner(a.x + dx, a.y + dy, a.depth, a.light)
