"""Moving values between the 16 lanes of a vector, by indices that are known only at run time.

LLVM has no such instruction. It turns a lane-by-lane copy into the CPU's permute, if the vector fits a register.
"""

from typing import Any

from llvmlite import ir
from numba import types

from eccsim.simd.compile import primitive
from eccsim.simd.memory import _address
from eccsim.simd.planes import FLOAT_LANES
from eccsim.simd.vector import Vector

_INDEX = ir.IntType(32)


def _lane_by_lane(builder: Any, source: Any, indices: Any) -> Any:
    indices = builder.and_(indices, indices.type([source.type.count - 1] * indices.type.count))
    result = source.type(ir.Undefined)
    for lane in map(_INDEX, range(source.type.count)):
        value = builder.extract_element(source, builder.extract_element(indices, lane))
        result = builder.insert_element(result, value, lane)
    return result


def _part(builder: Any, vector: Any, other: Any, lanes: range) -> Any:
    return builder.shuffle_vector(vector, other, ir.VectorType(_INDEX, len(lanes))(list(lanes)))


def _in_halves(builder: Any, source: Any, indices: Any) -> Any:
    halves = range(FLOAT_LANES // 2), range(FLOAT_LANES // 2, FLOAT_LANES)
    results = []
    for half in halves:
        own = _part(builder, indices, indices, half)
        low, high = (_lane_by_lane(builder, _part(builder, source, source, part), own) for part in halves)
        is_high = builder.icmp_signed("<", builder.shl(own, own.type([28] * len(half))), own.type(None))
        results.append(builder.select(is_high, high, low))
    return _part(builder, results[0], results[1], range(FLOAT_LANES))


@primitive
def permute(_: Any, vector: Any, indices: Any) -> Any:
    """Lane i gets the lane indices[i] modulo 16."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        if vector.element.bitwidth == 8:
            return _lane_by_lane(builder, args[0], builder.trunc(args[1], args[0].type))
        fits = "+avx512f" in context.codegen().magic_tuple()[2]
        return (_lane_by_lane if fits else _in_halves)(builder, *args)

    return (vector(vector, indices), emit) if vector.lanes == FLOAT_LANES else None


@primitive
def gather(_: Any, array: Any, row: Any, indices: Any) -> Any:
    """Lane i gets the element that is indices[i] past the start of a row of 16."""
    vector = Vector(array.dtype, FLOAT_LANES)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        result = context.get_value_type(vector)(ir.Undefined)
        start = builder.mul(args[1], args[1].type(FLOAT_LANES))
        for lane in map(_INDEX, range(FLOAT_LANES)):
            index = builder.add(start, builder.zext(builder.extract_element(args[2], lane), start.type))
            value = builder.load(_address(context, builder, array, (args[0], index), array.dtype))
            result = builder.insert_element(result, value, lane)
        return result

    return vector(array, types.intp, indices), emit
