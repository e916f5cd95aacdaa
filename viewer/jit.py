"""How Python functions become machine code.

    @kernel    called from Python; releases the GIL and is cached on disk
    @routine   called from kernels
    @inline    a routine that is always merged into its caller, for inner loops

None may create or return an array. They are compiled without reference counting, which would cost
two atomic operations for every array in every named tuple at every call. Routines stay plain Python
functions when called from Python, so they can be tried at a prompt or in a debugger.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from viewer.compiling import before_compiling
from viewer.kernel_cache import keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

# A row of a structured array. Compiled code reads and writes its fields as attributes.
Record = Any

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: F) -> F:
    compiled = numba.njit(**_COMMON)(function)
    keep_on_disk(compiled)
    return cast(F, compiled)


def routine(function: F) -> F:
    return _callable_from_kernels(function)


def inline(function: F) -> F:
    return _callable_from_kernels(function, forceinline=True)


@intrinsic
def see_other_threads(_context: Any = None) -> Any:
    """Make the compiler read memory again after this point, as another thread may have written."""

    def generate(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> None:
        builder.fence("acquire")

    return numba.void(), generate


@intrinsic
def prefetch(_context: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]`, which will be needed soon, into the processor's cache."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        byte_pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, number, number, number])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte_pointer)
        builder.call(hint, [address, number(0), number(3), number(1)])  # to read, keep, as data

    return numba.void(array, index), generate


def _callable_from_kernels(function: Any, **options: bool) -> Any:
    def introduce() -> None:
        # Leaving out the wrapper that unpacks Python arguments saves most of the time to compile.
        compiled = numba.njit(no_cpython_wrapper=True, **_COMMON, **options)(function)
        function.compiled = compiled  # the type below holds only a weak reference
        function._numba_type_ = numba.types.Dispatcher(compiled)

    before_compiling(introduce)  # a run whose kernels are all on disk never needs it
    return function
