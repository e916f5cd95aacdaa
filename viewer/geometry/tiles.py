"""Take things tile by tile, so that the triangles which one has met are at hand for the next."""

import math

import numpy as np

from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import greater, lesser

_IN_TILE = 32  # on average; so the few things in a simple scene keep their order


def tile_order(places: np.ndarray) -> np.ndarray:
    """An order for (n, 2) places, which run from 0 to 1 across the picture."""
    across, order = max(math.isqrt(len(places) // _IN_TILE), 1), np.empty(len(places), np.int64)
    tiles, starts = np.empty(len(places), np.uint32), np.zeros(across**2 + 1, np.uint32)
    _sort(np.ascontiguousarray(places), across, tiles, starts, order)
    return order


@kernel
def _sort(
    places: np.ndarray, across: int, tiles: np.ndarray, starts: np.ndarray, order: np.ndarray
) -> None:
    """A counting sort."""
    for k in range(len(places)):
        tiles[k] = _tile(places[k, 1], across) * across + _tile(places[k, 0], across)
        starts[tiles[k] + 1] += 1
    for tile in range(1, len(starts)):
        starts[tile] += starts[tile - 1]
    for k, tile in enumerate(tiles):
        order[starts[tile]] = k
        starts[tile] += 1


@inline
def _tile(place: float, across: int) -> int:
    return int(lesser(greater(place * across, 0.0), across - 1.0))
