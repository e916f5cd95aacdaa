"""Take things tile by tile, so that the triangles which one has met are at hand for the next."""

import math

import numpy as np

from viewer.jit.casts import unsigned
from viewer.jit.decorators import kernel
from viewer.jit.lanes import greater, lesser

_IN_TILE = 32  # on average; so the few things in a simple scene keep their order


def tile_order(places: np.ndarray) -> np.ndarray:
    """An order for (n, 2) places, which run from 0 to 1 across the picture."""
    across, tiles = max(math.isqrt(len(places) // _IN_TILE), 1), np.empty(len(places), np.int32)
    _find_tiles(np.ascontiguousarray(places), across, tiles)
    return order_by(tiles, across**2)


def order_by(keys: np.ndarray, stop: int) -> np.ndarray:
    """A stable `argsort` of whole numbers from 0 to `stop`, in linear time."""
    order = np.empty(len(keys), np.int64)
    _count_out(np.ascontiguousarray(keys), np.zeros(stop + 1, np.int32), order)
    return order


@kernel
def _find_tiles(places: np.ndarray, across: int, tiles: np.ndarray) -> None:
    for k in range(len(places)):
        column = int(lesser(greater(places[k, 0] * across, 0.0), across - 1.0))
        tiles[k] = int(lesser(greater(places[k, 1] * across, 0.0), across - 1.0)) * across + column


@kernel
def _count_out(keys: np.ndarray, starts: np.ndarray, order: np.ndarray) -> None:
    for key in keys:
        starts[unsigned(key + 1)] += 1
    for key in range(1, len(starts)):
        starts[key] += starts[key - 1]
    for k, key in enumerate(keys):
        order[unsigned(starts[unsigned(key)])] = k
        starts[unsigned(key)] += 1
