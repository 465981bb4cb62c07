"""Vectors that start at any element of an array, and moving values between lanes."""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types

from eccsim.simd.compile import inline, primitive
from eccsim.simd.memory import _address, load
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes, Vector

_INDEX = ir.IntType(32)


def _span(context: Any, builder: Any, array: Any, args: Any, vector: Vector) -> Any:
    last = builder.add(args[1], args[1].type(vector.lanes - 1))
    _address(context, builder, array, (args[0], last), array.dtype)  # for NUMBA_BOUNDSCHECK
    first = _address(context, builder, array, args, array.dtype)
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


@primitive
def load_at(_: Any, array: Any, index: Any) -> Any:
    vector = Vector.full(array.dtype)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_span(context, builder, array, args, vector), align=1)

    return vector(array, types.intp), emit


@primitive
def store_at(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], _span(context, builder, array, args, vector), align=1)

    return (types.none(array, types.intp, vector), emit) if vector.element == array.dtype else None


def picked(builder: Any, first: Any, second: Any, lanes: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(lanes))(list(lanes)))


@primitive
def exchanged(_: Any, upper: Any, lower: Any, distance: Any) -> Any:
    """Two rows of a matrix, after its squares of this size off the diagonal have changed places."""
    if not isinstance(distance, types.IntegerLiteral):
        return None
    size, lanes, pair = distance.literal_value, upper.lanes, types.UniTuple(upper, 2)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        top = [lane + lanes - size if lane & size else lane for lane in range(lanes)]
        rows = [picked(builder, args[0], args[1], [lane + shift for lane in top]) for shift in (0, size)]
        return context.make_tuple(builder, pair, rows)

    return pair(upper, upper, distance), emit


Four = tuple[Lanes, Lanes, Lanes, Lanes]


@inline
def within_squares(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Four:
    """Half of a transposition of 16 × 16: each square of 4 × 4 in these neighbouring rows is transposed."""
    (a, b), (c, d) = exchanged(a, b, 1), exchanged(c, d, 1)
    (a, c), (b, d) = exchanged(a, c, 2), exchanged(b, d, 2)
    return a, b, c, d


@inline
def between_squares(tile: Array, row: int) -> Four:
    """The other half: the squares go to their places. Gives the rows `row`, `row` + 4, + 8 and + 12."""
    a, b, c, d = load(tile, row), load(tile, row + 4), load(tile, row + 8), load(tile, row + 12)
    (a, b), (c, d) = exchanged(a, b, 4), exchanged(c, d, 4)
    (a, c), (b, d) = exchanged(a, c, 8), exchanged(b, d, 8)
    return a, b, c, d


@primitive
def permutes_fast(_: Any, vector: Any) -> Any:
    """Whether `permuted` is one instruction for such a vector, as a constant."""

    def emit(context: Any, *_: Any) -> Any:
        needed = {8: "+avx512vbmi", 16: "+avx512bw", 32: "+avx512f"}[vector.element.bitwidth]
        return context.get_constant(types.boolean, needed in context.codegen().magic_tuple()[2].split(","))

    return types.boolean(vector), emit


@primitive
def permuted(_: Any, vector: Any, indices: Any) -> Any:
    """Lane i gets the lane indices[i]. LLVM knows the lane-by-lane copy for a permute, if the CPU has one."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        result = args[0]
        for lane in map(_INDEX, range(vector.lanes)):
            value = builder.extract_element(args[0], builder.extract_element(args[1], lane))
            result = builder.insert_element(result, value, lane)
        return result

    return (vector(vector, indices), emit) if indices.lanes == vector.lanes else None
