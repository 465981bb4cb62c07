"""The three kinds of compiled function."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import intrinsic

from eccsim.simd.cache import KernelCache, source_of

Compiled = Callable[..., Any]

# Without Numba's runtime a kernel cannot allocate, and passing an array costs no reference counting.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Compiled:
    """A function that Python or a pipeline calls. It releases the GIL, and is cached on disk."""
    source_of(function)
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def inline(function: Callable[..., Any]) -> Compiled:
    """A step of a kernel, which may take and return vectors. Python must not call it."""
    source_of(function)
    options = {**_OPTIONS, "no_cpython_wrapper": True}
    return numba.njit(forceinline=True, **options)(function)


def primitive(function: Callable[..., Any]) -> Compiled:
    """A step written in LLVM instructions: from its arguments' types, a signature and an emitter."""
    source_of(function)
    return intrinsic(function)


def named(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """Closures of one function need names of their own, or their machine code would share a symbol."""
    function.__name__ = function.__qualname__ = name.replace("-", "_")
    return function
