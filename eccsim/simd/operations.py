"""What kernels can do with vectors, beyond the operators."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.tuple import tuple_setitem

from eccsim.simd.compile import Compiled, primitive
from eccsim.simd.vector import Vector, broadcast, fits


@primitive
def splat(_: Any, value: Any, like: Any) -> Any:
    """`value` in every lane of a vector like the given one, or like a row of the given array."""
    vector = like if isinstance(like, Vector) else Vector.full(like.dtype)
    return vector(value, like), lambda context, builder, _, args: broadcast(
        context, builder, args[0], value, vector
    )


@primitive
def lane_count(_: Any, array: Any) -> Any:
    """The lanes of one row of the array, as a constant."""
    lanes = Vector.full(array.dtype).lanes
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, lanes)


@primitive
def is_float(_: Any, vector: Any) -> Any:
    return types.boolean(vector), lambda context, *_: context.get_constant(types.boolean, vector.floating)


@primitive
def lane_numbers(_: Any) -> Any:
    """0 to 15, as uint32."""
    vector = Vector.full(types.uint32)
    return vector(), lambda context, *_: context.get_value_type(vector)(list(range(vector.lanes)))


@primitive
def where(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    vector = yes if isinstance(yes, Vector) else no

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.select(
            args[0],
            broadcast(context, builder, args[1], yes, vector),
            broadcast(context, builder, args[2], no, vector),
        )

    return (vector(condition, yes, no), emit) if fits(yes, vector) and fits(no, vector) else None


@primitive
def bits(_: Any, condition: Any) -> Any:
    """A comparison's result as an int64, lane 0 in bit 0."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(condition.lanes)), ir.IntType(64))

    return types.int64(condition), emit


@primitive
def mask(_: Any, value: Any, like: Any) -> Any:
    """The reverse of `bits`: an integer's low bits as a condition on the lanes of a vector."""
    condition = Vector(types.boolean, like.lanes)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(
            builder.trunc(args[0], ir.IntType(like.lanes)), context.get_value_type(condition)
        )

    return condition(types.int64, like), emit


def _bitcast(vector: Vector, argument: Any, result: Vector) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(result))

    return result(vector, argument), emit


@primitive
def view(_: Any, vector: Any, element: Any) -> Any:
    """The same bits as lanes of another type."""
    target = element.instance_type
    return _bitcast(
        vector, element, Vector(target, vector.lanes * vector.element.bitwidth // target.bitwidth)
    )


@primitive
def view_like(_: Any, vector: Any, like: Any) -> Any:
    return _bitcast(vector, like, like)


@primitive
def convert(_: Any, vector: Any, element: Any) -> Any:
    """The same values as another type. A float that becomes an integer must be in range, and is cut."""
    result = Vector(element.instance_type, vector.lanes)
    wider = result.element.bitwidth > vector.element.bitwidth
    if result.floating:
        name = vector.pick("fpext" if wider else "fptrunc", "sitofp", "uitofp")
    else:
        name = vector.pick("fptosi", "sext" if wider else "trunc", "zext" if wider else "trunc")

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return getattr(builder, name)(args[0], context.get_value_type(result))

    return result(vector, element), emit


def _llvm(name: str, vector: Vector, *others: Any, flags: int = 0) -> Any:
    """A call of one of LLVM's lane-by-lane intrinsics, followed by `flags` false bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [
            broadcast(context, builder, *pair, vector) for pair in zip(args, signature.args, strict=True)
        ]
        values += [ir.IntType(1)(0)] * flags
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        full_name = f"llvm.{name}.v{vector.lanes}{vector.pick('f', 'i', 'i')}{vector.element.bitwidth}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), values)

    return (vector(vector, *others), emit) if all(fits(other, vector) for other in others) else None


@primitive
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""
    return _llvm("fma", a, b, c)


@primitive
def sqrt(_: Any, a: Any) -> Any:
    return _llvm("sqrt", a)


@primitive
def magnitude(_: Any, a: Any) -> Any:
    return _llvm("fabs", a) if a.floating else _llvm("abs", a, flags=1)


@primitive
def plus(_: Any, a: Any, b: Any) -> Any:
    """a + b, where integers saturate."""
    if a.floating:
        return a(a, a), lambda _, builder, __, args: builder.fadd(*args)
    return _llvm(a.pick("", "sadd.sat", "uadd.sat"), a, b)


@primitive
def minus(_: Any, a: Any, b: Any) -> Any:
    """a − b, where integers saturate."""
    if a.floating:
        return a(a, a), lambda _, builder, __, args: builder.fsub(*args)
    return _llvm(a.pick("", "ssub.sat", "usub.sat"), a, b)


def _extreme(symbol: str, a: Vector, b: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        left, right = args[0], broadcast(context, builder, args[1], b, a)
        compare = getattr(builder, a.pick("fcmp_ordered", "icmp_signed", "icmp_unsigned"))
        return builder.select(compare(symbol, left, right), left, right)

    return (a(a, b), emit) if fits(b, a) else None


@primitive
def minimum(_: Any, a: Any, b: Any) -> Any:
    return _extreme("<", a, b)


@primitive
def maximum(_: Any, a: Any, b: Any) -> Any:
    return _extreme(">", a, b)


@primitive
def union(_: Any, vector: Any) -> Any:
    """The OR of all lanes."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type.element, [args[0].type])
        name = f"llvm.vector.reduce.or.v{vector.lanes}i{vector.element.bitwidth}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return vector.element(vector), emit


replaced: Compiled = tuple_setitem
"""(vectors, index, vector): a tuple with one vector changed. With a constant index it stays in registers."""


@primitive
def short_loop(_: Any) -> Any:
    """Marks the loop that it stands in as one of few turns, which LLVM then neither unrolls nor vectorises.

    It emits no instruction.
    """

    def emit(context: Any, builder: Any, *_: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True).attributes.add(
            "convergent"
        )

    return types.none(), emit


@primitive
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest one of an integer that is not zero."""
    return types.int64(types.int64), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(1))
