"""Several views on one sheet, at one scale and in line, as third-angle projection has them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.errors import SceneError
from viewer.pipeline.frame import Frame
from viewer.pipeline.job import Job
from viewer.pipeline.request import Request
from viewer.scene.values import Vector
from viewer.scene.views import showing, view_extent

# The column and row of each. Empty ones take no room.
_CELLS = {
    "top": (1, 0),
    "left": (0, 1),
    "front": (1, 1),
    "right": (2, 1),
    "back": (3, 1),
    "bottom": (1, 2),
}
_ISO_BESIDE_TOP, _ISO_LAST = (2, 0), (4, 1)
_GAP = 0.12  # of the longest side of any view


class Tile(NamedTuple):
    view: str  # empty if it is alone
    request: Request
    corner: tuple[int, int]  # where its top left lies on the sheet


class Sheet(NamedTuple):
    size: tuple[int, int]
    tiles: list[Tile]

    @property
    def unit(self) -> float | None:
        """The pixels to a unit of the scene. Perspective has no one such length."""
        request = self.tiles[0].request
        unit = request.view.height / (2 * request.view.half_height) * request.scene.mesh.scale
        return unit if request.camera.orthographic else None


def lay_out(request: Request, views: tuple[str, ...] = (), up: Vector | None = None) -> Sheet:
    """With fewer than two views, the sheet is the request's own picture."""
    if len(views) < 2:
        return Sheet(request.size, [Tile("", request, (0, 0))])
    assert up
    mesh, camera = request.scene.mesh, request.camera
    centres, extents = map(np.array, zip(*(view_extent(mesh, name, up) for name in views)))
    iso = _ISO_BESIDE_TOP if "top" in views else _ISO_LAST
    cells = np.array([_CELLS.get(name, iso) for name in views])
    spans = np.zeros((2, cells.max() + 1))  # of the columns, and of the rows
    for axis in (0, 1):
        np.maximum.at(spans[axis], cells[:, axis], extents[:, axis] + _GAP * extents.max())

    # Each column and row is rounded up to whole pixels.
    room = request.size - np.count_nonzero(spans, axis=1)
    if room.min() < 1:
        raise SceneError("{}x{} pixels are too few for {} views".format(*request.size, len(views)))
    unit = (room / spans.sum(axis=1)).min()
    pixels = np.ceil(spans * unit).astype(int)
    places = pixels.cumsum(axis=1) - pixels + (request.size - pixels.sum(axis=1))[:, None] // 2

    tiles = []
    for name, centre, cell in zip(views, centres, cells):
        (width, height), (x, y) = pixels[(0, 1), cell].tolist(), places[(0, 1), cell].tolist()
        own = replace(
            showing(mesh, name, up, centre, height / unit), near=camera.near, far=camera.far
        )
        tiles.append(Tile(name, replace(request, camera=own, size=(width, height)), (x, y)))
    return Sheet(request.size, tiles)


def sheet_frame(sheet: Sheet, batch: Batch) -> Frame:
    """The views' frames as one, whose steps and counters are their sums."""
    frames = [batch.frame(tile.request) for tile in sheet.tiles]
    if len(frames) == 1:
        return frames[0]
    first = sheet.tiles[0].request
    empty = Job(replace(first, size=(1, 1)).inputs, batch.budget()).canvas
    blanks = {
        "color": empty.color.view(np.uint8)[0],
        "depth": empty.depth[0, 0],
        "face": empty.shown[0, 0],
    }
    arrays: dict[str, Any] = {}
    for name, blank in blanks.items():
        arrays[name] = np.full((*sheet.size[::-1], *blank.shape), blank)
        for (_, request, (x, y)), frame in zip(sheet.tiles, frames):
            arrays[name][y : y + request.size[1], x : x + request.size[0]] = getattr(frame, name)
    counters = {name: sum(f.counters.get(name, 0) for f in frames) for name in frames[0].counters}
    steps = sum(frame.steps for frame in frames)
    return replace(frames[0], **arrays, counters=counters, steps=steps, explanation=None)
