"""The slab test on four boxes at once, in the lanes of the processor's vector registers."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from viewer.pipeline.vectors import Vec

LANES = 4


def enter_boxes(boxes: np.ndarray, origin: Vec, inverse: Vec, start: float, end: float) -> Any:
    """The t at which a ray enters each of (2, 3, LANES) boxes, or infinity where it misses.

    Numba does not vectorise so short a loop, so kernels get the same steps from `_in_lanes`.
    """
    low, high = (boxes - np.array(origin)[:, None]) * np.array(inverse)[:, None]
    enter = np.minimum(low, high).max(axis=0, initial=start)
    leave = np.maximum(low, high).min(axis=0, initial=end)
    return tuple(np.where(enter <= leave, enter, np.inf))


@overload(enter_boxes, jit_options={"_nrt": False, "forceinline": True}, strict=False)
def _compiled(boxes: Any, origin: Any, inverse: Any, start: Any, end: Any) -> Any:
    return lambda boxes, origin, inverse, start, end: _in_lanes(boxes, origin, inverse, start, end)


@intrinsic
def _in_lanes(_context: Any, boxes: Any, origin: Any, inverse: Any, start: Any, end: Any) -> Any:
    vector, index = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def in_every_lane(value: Any) -> Any:
            lanes = vector(None)
            for lane in range(LANES):
                lanes = builder.insert_element(lanes, value, index(lane))
            return lanes

        def pick(comparison: str, a: Any, b: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

        def crossing(side: int, axis: int) -> Any:
            walls = builder.load(builder.gep(rows, [index(3 * side + axis)]), align=8)
            origin, inverse = (builder.extract_value(arguments[k], axis) for k in (1, 2))
            return builder.fmul(builder.fsub(walls, in_every_lane(origin)), in_every_lane(inverse))

        data = context.make_array(boxes)(context, builder, arguments[0]).data
        rows = builder.bitcast(data, vector.as_pointer())
        enter, leave = in_every_lane(arguments[3]), in_every_lane(arguments[4])
        for axis in range(3):
            low, high = crossing(0, axis), crossing(1, axis)
            enter = pick(">", pick("<", low, high), enter)
            leave = pick("<", pick(">", low, high), leave)
        met = builder.fcmp_ordered("<=", enter, leave)
        result = builder.select(met, enter, vector([np.inf] * LANES))
        lanes = [builder.extract_element(result, index(lane)) for lane in range(LANES)]
        return context.make_tuple(builder, signature.return_type, lanes)

    return numba.types.UniTuple(numba.float64, LANES)(boxes, origin, inverse, start, end), generate
