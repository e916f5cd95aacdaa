"""Lanes as bits: a mask as a number that can be kept and taken apart, and floats by their bits."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from viewer.jit.lanes import LANE_NUMBERS, LANES, Lanes, Mask
from viewer.jit.lanes_llvm import _REAL, compiled_as


def _as_bits(_mask: Any) -> Any:
    return types.int64, lambda w, b: b.zext(w.bits(), ir.IntType(64))


def _lowest_bit(_bits: Any) -> Any:
    return types.int64, lambda w, b: b.cttz(w.number(0, types.int64), ir.IntType(1)(1))


def _from_bits(_bits: Any) -> Any:
    floats = ir.VectorType(ir.FloatType(), LANES)
    return _REAL, lambda w, b: b.fpext(b.bitcast(w.values[0], floats), _REAL.vector)


@compiled_as(_as_bits)
def as_bits(mask: Mask) -> int:
    """Bit k is lane k."""
    return int(np.sum(mask << LANE_NUMBERS))


@compiled_as(_lowest_bit)
def lowest_bit(bits: int) -> int:
    """The number of the lowest bit that is set. There must be one."""
    return (bits & -bits).bit_length() - 1


@compiled_as(_from_bits)
def from_bits(bits: Lanes) -> Lanes:
    """The 32-bit floats that have these bits."""
    return bits.view(np.float32).astype(np.float64)
