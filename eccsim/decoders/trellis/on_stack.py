"""Scratch arrays that the compiler can keep in registers."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from eccsim.simd.compile import primitive
from eccsim.simd.vector import VECTOR_BYTES

MOST_VECTORS = 16


@primitive
def on_stack(_: Any, like: Any) -> Any:
    """An array like one of at most MOST_VECTORS rows, not filled, that lasts until the kernel returns.

    If every index into it is a constant, it needs no memory at all.
    """

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        array = context.make_array(like)(context, builder, args[0])
        room = cgutils.alloca_once(builder, ir.ArrayType(ir.IntType(8), MOST_VECTORS * VECTOR_BYTES))
        room.align = VECTOR_BYTES
        array.data = builder.bitcast(room, array.data.type)
        return array._getvalue()

    return like(like), emit
