"""Kernels bound to their buffers, so that compiled code can call one after another.

Each kernel is compiled and cached once, whatever it is combined with.
"""

from typing import Any

import numpy as np
from numba import typeof, types

from eccsim.simd.calls import Call, Entry, compiled_call, entry_of

_entries: dict[Any, Entry] = {}
"""By kernel and `_kind` of the arguments. Each chunk binds stages anew, and Numba's `typeof` is slow."""


class Stage:
    """The call `kernel(frame, *arguments)`, for the batch or group of lanes that starts at `frame`."""

    def __init__(self, kernel: Any, *arguments: Any) -> None:
        self.kernel, self.arguments = kernel, arguments
        self._call: Call | None = None

    def __call__(self, frame: int) -> None:
        self.kernel(frame, *self.arguments)

    @property
    def call(self) -> Call:
        """Compiles the kernel. Python 3.11's `cached_property` would make all threads queue here."""
        if self._call is None:
            key = self.kernel, _kind(self.arguments)
            if key not in _entries:
                _entries[key] = entry_of(self._compiled())
            self._call = compiled_call(_entries[key], self.arguments)
        return self._call

    def _compiled(self) -> Any:
        signature = (types.int64, *map(typeof, self.arguments))
        if signature not in self.kernel.overloads:
            self.kernel.compile(signature)
        compiled = self.kernel.overloads[signature]
        if compiled.signature.return_type != types.none:
            raise TypeError(f"the stage {self.kernel.__name__} must return nothing")
        return compiled


def _kind(value: Any) -> Any:
    """All that Numba's type of the value depends on."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    if type(value) is int:
        return int, value >> 63
    return type(value) if value is None or isinstance(value, float | np.number) else typeof(value)


def array_bytes(arguments: Any) -> int:
    """The size of the arrays among a stage's arguments."""
    if isinstance(arguments, tuple):
        return sum(map(array_bytes, arguments))
    return getattr(arguments, "nbytes", 0)
