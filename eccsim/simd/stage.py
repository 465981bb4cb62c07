"""Kernels bound to their buffers, so that compiled code can call one after another.

Each kernel is compiled and cached once, whatever it is combined with.
"""

from collections.abc import Sequence
from typing import Any

from numba import typeof, types
from numba.core import cgutils

from eccsim.simd.compile import primitive

Linked = tuple[tuple[int, tuple[Any, ...]], ...]


class Stage:
    """The call `kernel(frame, *arguments)`, for the batch or group of lanes that starts at `frame`."""

    def __init__(self, kernel: Any, *arguments: Any) -> None:
        self.kernel, self.arguments = kernel, arguments

    def __call__(self, frame: int) -> None:
        self.kernel(frame, *self.arguments)

    def address(self) -> int:
        signature = (types.int64, *map(typeof, self.arguments))
        self.kernel.compile(signature)
        compiled = self.kernel.overloads[signature]
        if compiled.signature.return_type != types.none:
            raise TypeError(f"the stage {self.kernel.__name__} must return nothing")
        return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def array_bytes(arguments: Any) -> int:
    """The size of the arrays among a stage's arguments."""
    if isinstance(arguments, tuple):
        return sum(map(array_bytes, arguments))
    return getattr(arguments, "nbytes", 0)


def link(stages: Sequence[Stage]) -> Linked:
    """Compile the stages, and give them in the form that `call_all` takes."""
    return tuple((stage.address(), stage.arguments) for stage in stages)


@primitive
def call_all(_: Any, stages: Any, frame: Any) -> Any:
    """Call linked stages in order, from inside a kernel."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        for kind, stage in zip(stages, cgutils.unpack_tuple(builder, args[0], len(stages)), strict=True):
            address, arguments = cgutils.unpack_tuple(builder, stage, 2)
            kinds = (types.int64, *kind[1])
            pointer = context.call_conv.get_function_type(types.none, kinds).as_pointer()
            values = [args[1], *cgutils.unpack_tuple(builder, arguments, len(kind[1]))]
            status, _ = context.call_conv.call_function(
                builder, builder.inttoptr(address, pointer), types.none, kinds, values
            )
            with cgutils.if_unlikely(builder, status.is_error):
                context.call_conv.return_status_propagate(builder, status)

    return types.none(stages, types.int64), emit
