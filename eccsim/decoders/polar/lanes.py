"""Moving values between the 16 lanes of a vector.

LLVM has no portable permute by indices that are known only at run time, so x86's instructions are named here.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from eccsim.simd.compile import primitive
from eccsim.simd.memory import _address
from eccsim.simd.planes import FLOAT_LANES
from eccsim.simd.shuffles import picked
from eccsim.simd.vector import Vector

_INDEX = ir.IntType(32)


def _features(context: Any) -> list[str]:
    return context.codegen().magic_tuple()[2].split(",")


def _x86(builder: Any, name: str, source: Any, indices: Any) -> Any:
    """The instruction works on lanes like the indices, whatever the source's."""
    kind = ir.FunctionType(indices.type, [indices.type] * 2)
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.{name}")
    return builder.bitcast(
        builder.call(function, [builder.bitcast(source, indices.type), indices]), source.type
    )


def _in_halves(builder: Any, source: Any, indices: Any) -> Any:
    halves = range(FLOAT_LANES // 2), range(FLOAT_LANES // 2, FLOAT_LANES)
    results = []
    for half in halves:
        own = picked(builder, indices, indices, half)
        low, high = (
            _x86(builder, "avx2.permd", picked(builder, source, source, part), own) for part in halves
        )
        is_high = builder.icmp_signed("<", builder.shl(own, own.type([28] * len(half))), own.type(None))
        results.append(builder.select(is_high, high, low))
    return picked(builder, results[0], results[1], range(FLOAT_LANES))


def _fenced(builder: Any, row: Any) -> Any:
    """The same 16 bytes. LLVM cannot see where they came from, and so does not make them one by one."""
    floats = ir.VectorType(ir.FloatType(), 4)
    kind = ir.FunctionType(floats, [floats])
    fence = cgutils.get_or_insert_function(builder.module, kind, "llvm.arithmetic.fence.v4f32")
    return builder.bitcast(builder.call(fence, [builder.bitcast(row, floats)]), row.type)


def _by_bytes(builder: Any, source: Any, indices: Any, size: int) -> Any:
    """The first bytes of all lanes, then the second, and so on. For 16 bytes LLVM finds aarch64's `tbl`."""
    row = ir.VectorType(ir.IntType(8), FLOAT_LANES)
    places = builder.and_(_fenced(builder, builder.trunc(indices, row)), row([FLOAT_LANES - 1] * FLOAT_LANES))
    whole, rows = builder.bitcast(source, ir.VectorType(row.element, size * FLOAT_LANES)), []
    for byte in range(size):
        table, found = picked(builder, whole, whole, range(byte, size * FLOAT_LANES, size)), row(ir.Undefined)
        for lane in map(_INDEX, range(FLOAT_LANES)):
            value = builder.extract_element(table, builder.extract_element(places, lane))
            found = builder.insert_element(found, value, lane)
        rows.append(found)
    while (half := len(rows) // 2) > 0:
        count = rows[0].type.count
        in_turn = [lane + side for lane in range(count) for side in (0, count)]
        rows = [picked(builder, *pair, in_turn) for pair in zip(rows[:half], rows[half:], strict=True)]
    return builder.bitcast(rows[0], source.type)


@primitive
def permute(_: Any, vector: Any, indices: Any) -> Any:
    """Lane i gets the lane indices[i] modulo 16."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        source, lanes = args[0], builder.and_(args[1], args[1].type([FLOAT_LANES - 1] * FLOAT_LANES))
        if "+avx2" not in _features(context):
            return _by_bytes(builder, source, args[1], vector.element.bitwidth // 8)
        if vector.element.bitwidth == 8:
            return _x86(builder, "ssse3.pshuf.b.128", source, builder.trunc(lanes, source.type))
        if "+avx512f" in _features(context):
            return _x86(builder, "avx512.permvar.si.512", *args)
        return _in_halves(builder, *args)

    return (vector(vector, indices), emit) if vector.lanes == FLOAT_LANES else None


@primitive
def exchange(_: Any, vector: Any, distance: Any) -> Any:
    """Lane i gets the lane i XOR distance, which is a constant."""
    if not isinstance(distance, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return picked(
            builder, args[0], args[0], [lane ^ distance.literal_value for lane in range(vector.lanes)]
        )

    return vector(vector, distance), emit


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
