"""Sixteen numbers that are worked on at once, in the processor's vector registers.

Lanes behave like a NumPy array of that length: arithmetic and comparisons go lane by lane, and a
plain number stands for itself in every lane. A comparison gives a mask, which takes `&`, `|` and
`~`. Where code for one ray would branch, code for lanes picks with `where`, or narrows its mask.

Called from Python, the functions here do just that with NumPy. `lanes_llvm` has their machine
code, and need not be read.
"""

from typing import Any

import numpy as np

from viewer.jit import lanes_llvm as compiled
from viewer.jit.decorators import inline
from viewer.jit.lanes_llvm import LANES, compiled_as

Lanes = Any  # of float64 or int32
Mask = Any  # of bool
LaneVec = tuple[Lanes, Lanes, Lanes]

FLAG = np.uint8  # how a mask is stored: Numba allows no array of bool in a record
LANE_NUMBERS = np.arange(LANES, dtype=np.int32)
_CACHE_LINE = 64  # bytes; lanes that straddle two take twice as long to load


def lanes_record(*fields: tuple) -> np.dtype:
    """A record of whole cache lines. List the widest fields first."""
    size = np.dtype(list(fields), align=True).itemsize
    return np.dtype([*fields, ("padding", np.uint8, _CACHE_LINE - size % _CACHE_LINE)], align=True)


def aligned(count: int, record: np.dtype) -> np.ndarray:
    """An empty array that starts on a cache line."""
    memory = np.empty(count * record.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(count, record, memory, -memory.ctypes.data % _CACHE_LINE)


@compiled_as(compiled.load)
def load(array: np.ndarray) -> Lanes:
    return array.astype(bool if array.dtype == FLAG else array.dtype)


@compiled_as(compiled.store)
def store(array: np.ndarray, values: Lanes) -> None:
    array[:] = values


@compiled_as(compiled.gather)
def gather(array: np.ndarray, indices: Lanes) -> Lanes:
    return load(array[indices])


@compiled_as(compiled.where)
def where(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(mask, chosen, otherwise)


@compiled_as(compiled.some)
def some(mask: Mask) -> bool:
    return bool(mask.any())


@compiled_as(compiled.first)
def first(mask: Mask) -> int:
    """The lowest lane that is set. There must be one."""
    return int(mask.argmax())


@compiled_as(compiled.least)
def least(values: Lanes) -> Any:
    return values.min()


@compiled_as(compiled.total)
def total(values: Lanes) -> int:
    """Of a mask or of whole numbers."""
    return int(values.sum())


@compiled_as(compiled.truncated)
def truncated(values: Lanes) -> Lanes:
    return values.astype(np.int32)


@inline
def load_vec(array: np.ndarray) -> LaneVec:
    return load(array[0]), load(array[1]), load(array[2])


@inline
def store_vec(array: np.ndarray, values: LaneVec) -> None:
    store(array[0], values[0])
    store(array[1], values[1])
    store(array[2], values[2])


@inline
def update(array: np.ndarray, mask: Mask, values: Lanes) -> None:
    store(array, where(mask, values, load(array)))


@inline
def lesser(a: Lanes, b: Lanes) -> Lanes:
    """For plain numbers too. One instruction, where `min` takes several to deal with NaN."""
    return where(a < b, a, b)


@inline
def greater(a: Lanes, b: Lanes) -> Lanes:
    return where(a > b, a, b)
