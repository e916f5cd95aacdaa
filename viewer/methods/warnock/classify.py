"""How a polygon lies to an area, and whether a surrounding one hides it there.

An area stands for its pixel centres, and the tests use whole numbers and the fill rule of
`coverage`. So they are exact, and a polygon either surrounds a single pixel or is outside it.
"""

from viewer.jit.decorators import Record, inline
from viewer.methods.outlines.joining import Outlines, Side, side_count, side_of, triangle_side
from viewer.methods.pieces.polygons import NONE
from viewer.methods.shared.depth_order import lead, lead_change
from viewer.pipeline.coverage import Area
from viewer.pipeline.screen import SUBPIXELS, Screen, Triangle, depth_of

OUTSIDE, OVERLAPPING, INSIDE, SURROUNDING = range(4)

_ROUNDING = 2.0**-23  # `Triangle.nearest` is a float32


@inline
def is_pixel(area: Area) -> bool:
    """Code for single pixels is compiled apart, and there asking this removes tests."""
    return (area.right - area.left == 1) & (area.bottom - area.top == 1)


@inline
def rectangles_meet(box: Record, area: Area) -> bool:
    """For a box that is not empty."""
    across = (box.left < area.right) & (box.right > area.left)
    return across & (box.top < area.bottom) & (box.bottom > area.top)


@inline
def relation(screen: Screen, outlines: Outlines, polygon: int, area: Area) -> int:
    """For a polygon whose rectangle meets the area: test the area's corners against its edges."""
    if len(outlines.parts) == 0 or outlines.number[polygon] == NONE:
        least, greatest = _inside_triangle_by(screen.triangles[polygon], area)
    else:
        least = greatest = 0
        for k in range(side_count(outlines, polygon)):
            low, high = _inside_by(side_of(screen, outlines, polygon, k), area)
            least, greatest = min(least, low), min(greatest, high)
    some, every, box = greatest >= 0, least >= 0, screen.boxes[polygon]
    every &= is_pixel(area) | ((box.top <= area.top) & (box.bottom >= area.bottom))
    return SURROUNDING if every else OVERLAPPING if some else OUTSIDE


@inline
def is_inside(box: Record, area: Area) -> bool:
    """Whether the rectangle lies within the area with room to spare, and so cannot surround it."""
    if is_pixel(area):
        return False
    left, right = box.left - area.left, area.right - box.right
    top, bottom = box.top - area.top, area.bottom - box.bottom
    return (min(left, right, top, bottom) >= 0) & (left + right + top + bottom > 0)


@inline
def _inside_triangle_by(triangle: Triangle, area: Area) -> tuple[int, int]:
    """Spelt out, as fine meshes spend most of their time here."""
    long = _inside_by(triangle_side(triangle, 0), area)
    upper = _inside_by(triangle_side(triangle, 1), area)
    lower = _inside_by(triangle_side(triangle, 2), area)
    return min(long[0], upper[0], lower[0]), min(long[1], upper[1], lower[1])


@inline
def _inside_by(side: Side, area: Area) -> tuple[int, int]:
    """The least and greatest value in the area of a function that is negative beyond an edge."""
    xa, ya, xb, yb, is_left = side
    run, rise = xb - xa, yb - ya
    rightwards = (area.left * SUBPIXELS - xa) * rise - (area.top * SUBPIXELS - ya) * run
    across = (area.right - 1 - area.left) * SUBPIXELS * rise
    down = (area.top + 1 - area.bottom) * SUBPIXELS * run
    least, greatest = rightwards + min(down, 0), rightwards + across + max(down, 0)
    if rise == 0:  # the polygon's rectangle already ends at a level edge
        return 0, 0
    return (least, greatest) if is_left else (-1 - greatest, -1 - least)


@inline
def hides(surrounder: Triangle, other: Triangle, area: Area) -> bool:
    """Whether `other` begins beyond the surrounder, or its plane is behind at all four corners."""
    width, height = area.right - 1 - area.left, area.bottom - 1 - area.top
    farthest = depth_of(surrounder, area.left, area.top)
    farthest += max(width * surrounder.dz_dx, 0.0) + max(height * surrounder.dz_dy, 0.0)
    return (other.nearest - _ROUNDING > farthest) | before_at_corners(surrounder, other, area)


@inline
def before_at_corners(a: Triangle, b: Triangle, area: Area) -> bool:
    across = lead_change(a, b, area.right - 1 - area.left, 0.0)
    down = lead_change(a, b, 0.0, area.bottom - 1 - area.top)
    return lead(a, b, area.left, area.top) + min(across, 0.0) + min(down, 0.0) >= 0.0
