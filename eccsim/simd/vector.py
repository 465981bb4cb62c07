"""A fixed-width vector type for Numba, which LLVM lowers to whatever the CPU has.

Arithmetic, bitwise and comparison operators work lane by lane, and a scalar on the right is
broadcast. Integers wrap. No operation is fused or reordered, so every CPU gives the same bits.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

VECTOR_BYTES = 64

Lanes: TypeAlias = Any
"""A vector inside a kernel. It never reaches Python."""


class Vector(types.Type):
    def __init__(self, element: Any, lanes: int) -> None:
        self.element, self.lanes = element, lanes
        super().__init__(f"Vector({element}, {lanes})")

    @classmethod
    def full(cls, element: Any) -> "Vector":
        """As many lanes of `element` as fill VECTOR_BYTES."""
        return cls(element, VECTOR_BYTES * 8 // element.bitwidth)

    @property
    def floating(self) -> bool:
        return isinstance(self.element, types.Float)

    @property
    def signed(self) -> bool:
        return getattr(self.element, "signed", False)

    def pick(self, floating: str, signed: str, unsigned: str) -> str:
        return floating if self.floating else signed if self.signed else unsigned


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def fits(given: Any, vector: Vector) -> bool:
    return given == vector or isinstance(given, types.Number | types.Boolean)


def broadcast(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    """`value`, of the type `given`, as a `vector`."""
    if isinstance(given, Vector):
        return value
    empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
    first = builder.insert_element(
        empty, context.cast(builder, value, given, vector.element), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(
        first, empty, ir.Constant(ir.VectorType(ir.IntType(32), vector.lanes), None)
    )


def _define(function: Any, emit: Callable[..., Any], operands: int = 2, compares: bool = False) -> None:
    """Type and lower an operator in place. Numba's `overload` would compile a function for each use."""

    @infer_global(function)
    class Template(AbstractTemplate):
        key = function

        def generic(self, args: Any, kws: Any) -> Any:
            if isinstance(args[0], Vector) and fits(args[-1], args[0]):
                return (Vector(types.boolean, args[0].lanes) if compares else args[0])(*args)
            return None

    @lower_builtin(function, Vector, *[types.Any] * (operands - 1))
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = signature.args[0]
        values = [
            broadcast(context, builder, *pair, vector) for pair in zip(args, signature.args, strict=True)
        ]
        return emit(builder, vector, *values)


def _instruction(names: tuple[str, str, str], *leading: str) -> Callable[..., Any]:
    return lambda builder, vector, *values: getattr(builder, vector.pick(*names))(*leading, *values)


for _name, _instructions in {
    "add": ("fadd", "add", "add"),
    "sub": ("fsub", "sub", "sub"),
    "mul": ("fmul", "mul", "mul"),
    "truediv": ("fdiv", "", ""),
    "and": ("", "and_", "and_"),
    "or": ("", "or_", "or_"),
    "xor": ("", "xor", "xor"),
    "lshift": ("", "shl", "shl"),
    "rshift": ("", "ashr", "lshr"),
}.items():
    _define(getattr(operator, f"__{_name}__"), _instruction(_instructions))
    _define(getattr(operator, f"__i{_name}__"), _instruction(_instructions))

for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _compare = _instruction(("fcmp_ordered", "icmp_signed", "icmp_unsigned"), _symbol)
    _define(getattr(operator, _name), _compare, compares=True)

_define(operator.neg, _instruction(("fneg", "neg", "neg")), operands=1)
_define(operator.invert, lambda builder, _, a: builder.xor(a, a.type([-1] * a.type.count)), operands=1)
