"""Moving vectors to and from arrays. An array is taken as contiguous and flat, and no bound is checked.

So shapes are checked in Python, where arrays enter a kernel. For tests, NUMBA_BOUNDSCHECK=1 adds the checks.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import DTypeLike, NDArray

from eccsim.simd.compile import primitive
from eccsim.simd.vector import VECTOR_BYTES, Vector


def vectors(rows: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros, one vector a row, aligned to the cache line."""
    raw = np.zeros((rows + 1) * VECTOR_BYTES, np.uint8)
    start = -raw.ctypes.data % VECTOR_BYTES
    return raw[start : start + rows * VECTOR_BYTES].reshape(rows, VECTOR_BYTES).view(dtype)


def _address(context: Any, builder: Any, array: Any, args: Any, unit: Any) -> Any:
    given, kind = context.make_array(array)(context, builder, args[0]), context.get_value_type(unit)
    if context.enable_boundscheck:
        units = builder.udiv(
            builder.mul(given.nitems, given.itemsize), args[1].type(context.get_abi_sizeof(kind))
        )
        cgutils.do_boundscheck(context, builder, args[1], units)
    return builder.gep(builder.bitcast(given.data, kind.as_pointer()), [args[1]])


def _loader(array: Any, vector: Vector) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args, vector), align=1)

    return vector(array, types.intp), emit


@primitive
def load(_: Any, array: Any, row: Any) -> Any:
    """The array's vector number `row`."""
    return _loader(array, Vector.full(array.dtype))


@primitive
def load_sixteen(_: Any, array: Any, row: Any) -> Any:
    """The same for rows of 16 lanes, whatever their type."""
    return _loader(array, Vector(array.dtype, 16))


@primitive
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, args, vector), align=1)

    return (types.none(array, types.intp, vector), emit) if vector.element == array.dtype else None


@primitive
def store_masks(_: Any, array: Any, pair: Any, first: Any, second: Any) -> Any:
    """Two comparisons' results, one bit a lane, into the elements 2·pair and 2·pair + 1."""
    both = Vector(array.dtype, 2)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        order = ir.VectorType(ir.IntType(32), 2 * first.lanes)(list(range(2 * first.lanes)))
        joined = builder.bitcast(
            builder.shuffle_vector(args[2], args[3], order), context.get_value_type(both)
        )
        builder.store(joined, _address(context, builder, array, args, both), align=1)

    return (
        (types.none(array, types.intp, first, first), emit) if array.dtype.bitwidth == first.lanes else None
    )


@primitive
def item(_: Any, array: Any, index: Any) -> Any:
    """One element, without the test for a negative index that `array[index]` costs."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args, array.dtype))

    return array.dtype(array, types.intp), emit


@primitive
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The store that goes with `item`. An integer is cut to the array's width."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        element = context.cast(builder, args[2], value, array.dtype)
        builder.store(element, _address(context, builder, array, args, array.dtype))

    return types.none(array, types.intp, value), emit
