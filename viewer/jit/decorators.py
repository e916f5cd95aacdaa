"""How Python functions become machine code.

    @kernel    called from Python; releases the GIL and is cached on disk
    @routine   called from kernels
    @inline    a routine that is always merged into its caller, for inner loops

None may create or return an array. They are compiled without reference counting, which would cost
two atomic operations for every array in every named tuple at every call.

Called from Python, a routine runs uncompiled. That works if it takes numbers, tuples and plain
arrays. One that reads a `Record` runs only inside a kernel, as NumPy's rows have no attributes.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from viewer.jit.compile_events import before_compiling
from viewer.jit.disk_cache import keep_on_disk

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


def _callable_from_kernels(function: Any, **options: bool) -> Any:
    def introduce() -> None:
        # Leaving out the wrapper that unpacks Python arguments saves most of the time to compile.
        compiled = numba.njit(no_cpython_wrapper=True, **_COMMON, **options)(function)
        function.compiled = compiled  # the type below holds only a weak reference
        function._numba_type_ = numba.types.Dispatcher(compiled)

    before_compiling(introduce)  # a run whose kernels are all on disk never needs it
    return function
