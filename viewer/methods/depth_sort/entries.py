"""The sorted list: an entry for each piece, with its extents and what has become of it.

Entry k is the polygon that is k-th farthest. When it is cut, its two parts get entries at the end.
A search finds them through it: it leads to the far part, that to the near part, and that onwards.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import dot, row
from viewer.jit.casts import wide
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.jit.intrinsics import prefetch
from viewer.methods.pieces.cutting import (
    Plane,
    Pool,
    add_copy,
    add_part,
    capacity_for,
    corners_of,
    cut,
    grown,
    has_capacity,
    new_pool,
    plane_of,
)
from viewer.methods.pieces.polygons import NONE, FlatPolygons
from viewer.pipeline.view import View, eye_side, to_clip, to_screen

WAITING, MOVED, CUT, PAINTED = range(4)  # MOVED: it is at the head of the list, or was displaced

Entry = Record
ENTRY = np.dtype(
    [
        ("nearest", np.float64),  # distance ahead of the eye
        ("farthest", np.float64),
        # Its bounding rectangle, within the picture. The first pixel's centre is at (1, 1).
        # In a listing with a margin, it is an `Area` of whole pixels instead.
        *((side, np.float32) for side in ("left", "top", "right", "bottom")),
        ("status", np.int32),
        ("whole", np.int32),  # the entry of the polygon that it is part of
        ("far_part", np.int32),  # if it is CUT
        ("next", np.int32),  # among the parts of its polygon
    ]
)


class Listing(NamedTuple):
    lens: View
    planes: np.ndarray
    pool: Pool
    seen: np.ndarray  # (n, 3) for each of the pool's points: screen x and y, and distance ahead
    entries: np.ndarray  # ENTRY, for each of the pool's pieces
    wholes: int  # the entries before this are whole polygons
    margin: float  # if not 0, a rectangle is that of the pixel centres this near to the piece


def new_listing(
    view: View, vertices: np.ndarray, polygons: FlatPolygons, order: np.ndarray, margin: float = 0.0
) -> Listing:
    pool = new_pool(vertices, polygons, order)
    seen, entries = np.empty((0, 3)), np.empty(0, ENTRY)
    listing = Listing(view, polygons.planes, pool, seen, entries, len(order), margin)
    entered, corners = 0, 16
    while True:
        listing = enlarged(listing, corners)
        entered, corners = _enter_polygons(listing, entered)
        if entered == listing.wholes:
            return listing


def enlarged(listing: Listing, corners: int) -> Listing:
    """The listing, with room to cut a piece of this many corners."""
    capacity = capacity_for(listing.pool, 1, corners)
    others = (listing.seen, capacity.points), (listing.entries, capacity.pieces)
    pool, (seen, entries) = grown(listing.pool, capacity, others, "depth-sort")
    return listing._replace(pool=pool, seen=seen, entries=entries)


def most_corners(listing: Listing) -> int:
    return int(np.diff(listing.pool.starts[: listing.pool.used[0]["pieces"] + 1]).max(initial=0))


@kernel
def _enter_polygons(listing: Listing, first: int) -> tuple[int, int]:
    """Returns how many are entered, and the corners to make room for if that is not all."""
    pool, view = listing.pool, listing.lens
    x, y, z = view.forward
    near_plane = (x, y, z, -dot(view.forward, view.eye) - view.near)
    if first == 0:
        _project_points(listing, first)
    for piece in range(first, listing.wholes):
        entry = listing.entries[piece]
        _enter(listing, piece, piece, wide(NONE))
        if entry.nearest < view.near:
            if not has_capacity(pool, 1, len(corners_of(pool, piece))):
                return piece, len(corners_of(pool, piece))
            # Only the part beyond the near plane has a projection. The pipeline clips the pixels.
            kept = _cut_entry(listing, piece, wide(NONE), near_plane)
            part = listing.entries[kept]
            listing.entries[part.next].status = PAINTED
            entry.left, entry.right = part.left, part.right
            entry.top, entry.bottom = part.top, part.bottom
    return listing.wholes, 0


@inline
def cut_by_plane_of(listing: Listing, piece: int, other: int) -> int:
    """Cut `piece`, and return its far part."""
    cutter = wide(listing.pool.pieces[other].polygon)
    return _cut_entry(listing, piece, cutter, plane_of(listing.planes, cutter))


@inline
def clip_entry(listing: Listing, piece: int, plane: Plane) -> int:
    """Add the part of a whole polygon that lies in front of a plane, and return it."""
    first_new_point = listing.pool.used[0].points
    part = add_part(listing.pool, piece, wide(NONE), plane, 1)
    _project_points(listing, first_new_point)
    _enter(listing, part, wide(listing.entries[piece].whole), wide(NONE))
    return part


@inline
def copy_entry(listing: Listing, piece: int) -> int:
    """Add a copy of a whole polygon, and return it."""
    copy = add_copy(listing.pool, piece)
    prefetch(listing.planes, 4 * listing.pool.pieces[copy].polygon)  # for the tests that follow
    listing.entries[copy] = listing.entries[piece]
    listing.entries[copy].whole, listing.entries[copy].next = copy, NONE
    return copy


@inline
def holds_no_pixel(entry: Entry) -> bool:
    return (entry.right <= entry.left) | (entry.bottom <= entry.top)


@inline
def faces_eye(listing: Listing, plane: Plane) -> bool:
    return eye_side(listing.lens, (plane[0], plane[1], plane[2]), plane[3]) > 0.0


@inline
def mark_painted(listing: Listing, piece: int) -> None:
    """A piece that was cut counts as painted once both of its parts are."""
    entries = listing.entries
    entries[piece].status = PAINTED
    while piece >= listing.wholes:
        piece = listing.pool.pieces[piece].parent
        far_part = entries[entries[piece].far_part]
        if far_part.status != PAINTED or entries[far_part.next].status != PAINTED:
            return
        entries[piece].status = PAINTED


@routine
def _cut_entry(listing: Listing, piece: int, cutter: int, plane: Plane) -> int:
    first_new_point, entry = listing.pool.used[0].points, listing.entries[piece]
    behind, in_front = cut(listing.pool, piece, cutter, plane)
    _project_points(listing, first_new_point)
    front_is_near = cutter != NONE and faces_eye(listing, plane)
    far, near = (behind, in_front) if front_is_near else (in_front, behind)
    _enter(listing, far, wide(entry.whole), near)
    _enter(listing, near, wide(entry.whole), wide(entry.next))
    for part in (far, near):
        if cutter != NONE and listing.margin and holds_no_pixel(listing.entries[part]):
            listing.entries[part].nearest = np.inf  # it can hide nothing, so it needs no test
    entry.status, entry.far_part = CUT, far
    return far


@inline
def _project_points(listing: Listing, first: int) -> None:
    view = listing.lens
    for point in range(first, listing.pool.used[0].points):
        place = row(listing.pool.points, point)
        x, y, z, w = to_clip(view, place)
        x, y, _ = to_screen(view, (x, y, z, max(w, view.near) if view.perspective else w))
        seen = listing.seen[point]
        seen[0], seen[1], seen[2] = x, y, dot(place, view.forward) - dot(view.eye, view.forward)


@inline
def _enter(listing: Listing, piece: int, whole: int, following: int) -> None:
    left = top = nearest = np.inf
    right = bottom = farthest = -np.inf
    for corner in corners_of(listing.pool, piece):
        x, y, ahead = row(listing.seen, listing.pool.corners[corner])
        left, top, nearest = min(left, x), min(top, y), min(nearest, ahead)
        right, bottom, farthest = max(right, x), max(bottom, y), max(farthest, ahead)
    entry, view = listing.entries[piece], listing.lens
    entry.left, entry.right = _within(left, right, view.width, listing.margin)
    entry.top, entry.bottom = _within(top, bottom, view.height, listing.margin)
    if listing.margin and holds_no_pixel(entry):
        entry.left = entry.right = 0.0  # which is apart from every rectangle
    entry.nearest, entry.farthest = nearest, farthest
    entry.status, entry.whole, entry.next = WAITING, whole, following


@inline
def _within(low: float, high: float, pixels: int, margin: float) -> tuple[float, float]:
    if margin:
        low, high, last = np.ceil(low - margin), np.floor(high + margin) + 1.0, pixels + 0.0
    else:
        low, high, last = low + 1.0, high + 1.0, pixels + 1.0
    return min(max(low, 0.0), last), min(max(high, 0.0), last)
