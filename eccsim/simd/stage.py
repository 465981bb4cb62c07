"""Kernels bound to their buffers, so that compiled code can call one after another.

Each kernel is compiled and cached once, whatever it is combined with.
"""

from functools import cached_property
from typing import Any

from numba import typeof, types

from eccsim.simd.calls import Call, compiled_call


class Stage:
    """The call `kernel(frame, *arguments)`, for the batch or group of lanes that starts at `frame`."""

    def __init__(self, kernel: Any, *arguments: Any) -> None:
        self.kernel, self.arguments = kernel, arguments

    def __call__(self, frame: int) -> None:
        self.kernel(frame, *self.arguments)

    @cached_property
    def call(self) -> Call:
        """Compiles the kernel."""
        signature = (types.int64, *map(typeof, self.arguments))
        if signature not in self.kernel.overloads:
            self.kernel.compile(signature)
        compiled = self.kernel.overloads[signature]
        if compiled.signature.return_type != types.none:
            raise TypeError(f"the stage {self.kernel.__name__} must return nothing")
        return compiled_call(compiled, self.arguments)


def array_bytes(arguments: Any) -> int:
    """The size of the arrays among a stage's arguments."""
    if isinstance(arguments, tuple):
        return sum(map(array_bytes, arguments))
    return getattr(arguments, "nbytes", 0)
