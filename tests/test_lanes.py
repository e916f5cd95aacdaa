"""Compiled lanes must do what NumPy does with the same code."""

import numba
import numpy as np
import pytest

from viewer.jit import lanes
from viewer.jit.lane_bits import as_bits, from_bits, lowest_bit
from viewer.jit.lanes import FLAG, LANES, load, store, where


def arithmetic(reals, wholes, flags, out):
    x, n, mask = load(reals), load(wholes), load(flags)
    store(out[0], (2 - x) * x / 3 + n)
    store(out[1], np.sqrt(abs(-x)) + np.rint(x))
    store(out[2], n // 3 * 10 + n % 3 - mask)
    store(out[3], lanes.truncated(x) ^ (n | 4) & 6)
    store(out[4], where(~mask & (x > 0) | (n == 2), x, 7))
    store(out[5], lanes.lesser(x, 0.5) + lanes.greater(n, 5) + (x <= n) + (x >= 1) + (x < 2))


def across_lanes(reals, wholes, flags, out):
    x, n, mask = load(reals), load(wholes), load(flags)
    store(out[0], lanes.gather(reals, n))
    store(out[1], lanes.gather(flags, n) > 0)
    out[2, 0], out[2, 1], out[2, 2] = lanes.least(x), lanes.least(n), x[lanes.first(mask)]
    out[3, 0], out[3, 1] = lanes.total(n), lanes.total(mask)
    out[4, 0], out[4, 1] = lanes.some(mask), lanes.some(mask & ~mask)
    out[4, 2], out[4, 3] = as_bits(mask), lowest_bit(as_bits(mask) << 20)
    out[4, 4] = from_bits(n ^ 0x3FC00000)[3]
    lanes.update(out[5], mask, n)


@pytest.mark.parametrize("function", [arithmetic, across_lanes])
def test_compiled_lanes_match_numpy(function):
    compiled = numba.njit(function)
    for seed in range(20):
        random = np.random.default_rng(seed)
        flags = (random.random(LANES) < 0.3).astype(FLAG)
        flags[random.integers(LANES)] = 1
        given = random.normal(0, 4, LANES), random.integers(0, LANES, LANES, np.int32), flags
        expected, found = np.zeros((2, 6, LANES))
        function(*given, expected)
        compiled(*given, found)
        assert np.array_equal(found, expected)


def test_records_lie_on_cache_lines():
    records = lanes.aligned(3, lanes.lanes_record(("t", np.float64, LANES), ("node", np.int32)))
    assert records.ctypes.data % 64 == records.itemsize % 64 == 0
