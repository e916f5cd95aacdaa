"""Every fragment of a few triangles, from which any rule's picture follows, right or wrong."""

import math
from typing import NamedTuple

import numpy as np

_TIE = 1e-9
_NEARBY = 1 / 32  # pixels: beyond the distance at which an edge excuses a difference


class Fragments(NamedTuple):
    """One entry for each triangle at each pixel centre that it covers or touches."""

    pixel: np.ndarray  # y * width + x
    id: np.ndarray
    z: np.ndarray
    on_edge: np.ndarray
    shape: tuple[int, int]

    def least(self, key: np.ndarray) -> np.ndarray:
        """The picture of ids in which each pixel shows its fragment of least `key`."""
        order = np.lexsort((key, self.pixel))
        pixels, first = np.unique(self.pixel[order], return_index=True)
        ids = np.full(self.shape, -1)
        ids.flat[pixels] = self.id[order[first]]
        return ids

    def nearest(self) -> np.ndarray:
        return self.least(self.z)

    def where(self, chosen: np.ndarray) -> np.ndarray:
        """The pixels that have a chosen fragment."""
        mask = np.zeros(self.shape, bool)
        mask.flat[self.pixel[chosen]] = True
        return mask

    def only(self, chosen: np.ndarray) -> "Fragments":
        pixel, ids, z, on_edge, shape = self
        return Fragments(pixel[chosen], ids[chosen], z[chosen], on_edge[chosen], shape)

    def wrong_in(self, ids: np.ndarray, tie: float = _TIE) -> np.ndarray:
        """Where a picture does not show the nearest. One on an edge may show, but need not."""
        limit = self.only(~self.on_edge)._least_depths()
        allowed = self.shown_in(ids) & (self.z <= limit.flat[self.pixel] + tie)
        return np.asarray(~(self.where(allowed) | (ids < 0) & np.isinf(limit)))

    def ties(self) -> np.ndarray:
        """The pixels that have several nearest fragments, and not because they share an edge."""
        near = ~self.on_edge & (self.z <= self._least_depths().flat[self.pixel] + _TIE)
        return (
            np.bincount(self.pixel[near], minlength=math.prod(self.shape)).reshape(self.shape) > 1
        )

    def _least_depths(self) -> np.ndarray:
        depths = np.full(math.prod(self.shape), np.inf)
        np.minimum.at(depths, self.pixel, self.z)
        return depths.reshape(self.shape)

    def shown_in(self, ids: np.ndarray) -> np.ndarray:
        """Which fragments a picture of ids shows."""
        return np.asarray(ids.flat[self.pixel] == self.id)


def signed_areas(corners: np.ndarray) -> np.ndarray:
    """Twice the area of each triangle. As y runs down, it is negative for anticlockwise ones."""
    b, c = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return np.asarray(b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0])


def rasterise(corners: np.ndarray, shape: tuple[int, int], whole_boxes: bool = False) -> Fragments:
    """The fragments of (n, 3, 3) triangles, or else of their whole bounding boxes."""
    height, width = shape
    low = np.maximum(np.ceil(corners[..., :2].min(axis=1)), 0).astype(int)
    high = np.minimum(np.floor(corners[..., :2].max(axis=1)) + 1, (width, height)).astype(int)
    columns, rows = np.maximum(high - low, 0).T
    areas = signed_areas(corners)
    counts = columns * rows * (areas != 0)
    ids = np.repeat(np.arange(len(corners)), counts)
    place = np.arange(len(ids)) - (np.cumsum(counts) - counts)[ids]
    x, y = low[ids, 0] + place % columns[ids], low[ids, 1] + place // columns[ids]

    dx, dy = corners[ids, :, 0] - x[:, None], corners[ids, :, 1] - y[:, None]
    p, q = [1, 2, 0], [2, 0, 1]  # the ends of the side opposite each corner
    weights = (dx[:, p] * dy[:, q] - dy[:, p] * dx[:, q]) / areas[ids, None]
    z, least = (weights * corners[ids, :, 2]).sum(axis=1), weights.min(axis=1)
    kept = (least >= 0) | whole_boxes
    return Fragments((y * width + x)[kept], ids[kept], z[kept], least[kept] == 0, shape)


def gaps(corners: np.ndarray, ids: np.ndarray) -> np.ndarray:
    """Pixels that show what lies behind, although it is hidden all around their centres."""
    fragments = rasterise(corners, ids.shape)
    found = (ids < 0) | fragments.where(fragments.shown_in(ids) & ~fragments.on_edge)
    found &= ids != fragments.nearest()
    for angle in np.arange(8) * math.tau / 8 + 0.2:  # turned, so that none runs along an axis
        if found.any():
            nudge = (_NEARBY * math.cos(angle), _NEARBY * math.sin(angle), 0)
            found &= ids != rasterise(corners + nudge, ids.shape).nearest()
    return np.asarray(found)
