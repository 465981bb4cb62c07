"""Min-sum: its parameters, and the arithmetic that they stand for."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from eccsim.codes.block import BlockCode
from eccsim.decoders.ldpc.belief_propagation import Arithmetic, BeliefPropagation, ScheduleParameters
from eccsim.decoders.ldpc.layouts import strip_layout
from eccsim.decoders.ldpc.min_sum_rules import RULES, SCALE_BITS, Steps, narrowed
from eccsim.decoders.ldpc.recommended import recommended

_SCALE = 0.8
_FORMATS = {"int8": (1 / 4, 8), "int16": (1 / 64, 16)}
"""The default step, and the bits of the type."""
_FIXED_POINT_KEYS = "llr_step", "reply_bits", "belief_bits", "rounding"


class MinSum(BeliefPropagation):
    """Min-sum belief propagation for any block code.

    A check replies to each bit with the product of the other inputs' signs, times
    max(scale × their least magnitude − offset, 0).
    """

    class Parameters(ScheduleParameters):
        scale: float = Field(_SCALE, gt=0, le=1, description="multiplies each reply")
        offset: float = Field(0.0, ge=0, le=100, description="is then taken off its magnitude, in LLR units")
        precision: Literal["float32", "int8", "int16"] = Field(
            "float32", description="int8 and int16 are fixed point, which the keys below describe"
        )
        llr_step: float | None = Field(
            None, ge=1e-6, le=1000, description="the LLR of one step: by default 1/4 in int8, 1/64 in int16"
        )
        reply_bits: int | None = Field(
            None,
            ge=2,
            le=16,
            description="of a channel LLR and of a reply, with the sign: by default belief_bits − 1",
        )
        belief_bits: int | None = Field(
            None, ge=3, le=16, description="of a bit's total, with the sign: by default all 8 or 16"
        )
        rounding: Literal["nearest", "down"] = Field(
            "nearest", description="of a reply's magnitude to whole steps"
        )

        @property
        def step(self) -> float:
            return self.llr_step or _FORMATS[self.precision][0]

        @property
        def widths(self) -> tuple[int, int]:
            """The bits of a reply and of a belief."""
            belief = self.belief_bits or _FORMATS[self.precision][1]
            return self.reply_bits or belief - 1, belief

        @model_validator(mode="after")
        def _fits_the_precision(self) -> Self:
            if self.precision == "float32":
                for key in _FIXED_POINT_KEYS:
                    if getattr(self, key) != type(self).model_fields[key].default:
                        raise ValueError(f'{key} is for fixed point; set precision = "int8" or "int16"')
                return self
            reply, belief = self.widths
            if max(reply, belief) > _FORMATS[self.precision][1]:
                key = "belief_bits" if belief >= reply else "reply_bits"
                raise ValueError(f'{key} = {max(reply, belief)}: int8 has 8 bits; set precision = "int16"')
            if reply > belief:
                raise ValueError(
                    f"reply_bits = {reply}: it must not exceed the {belief} bits of a belief; lower it"
                )
            return self

    def __init__(self, code: BlockCode, parameters: Parameters) -> None:
        arithmetic = _arithmetic(parameters)
        layout = strip_layout(code, arithmetic.lanes) if parameters.schedule == "layered" else None
        self.propagate(code, parameters, arithmetic, layout)

    @classmethod
    def warnings(cls, code: BlockCode, parameters: Parameters) -> list[str]:
        if parameters.offset and "scale" not in parameters.model_fields_set:
            return [
                f"the offset comes on top of the default scale = {parameters.scale}; set scale = 1 for the"
                f" usual offset min-sum, or write scale = {parameters.scale} to keep both"
            ]
        return []

    @classmethod
    def advice(cls, code: BlockCode, parameters: Parameters) -> str | None:
        best = recommended(code)
        if best is None:
            return None
        if best.loss and (parameters.scale, parameters.offset) == (_SCALE, 0):
            keys = ", ".join(f"{key} = {value}" for key, value in best.keys.items())
            return f"the defaults lose {best.loss}; try {keys} (docs/ldpc.md)"
        if parameters.precision == "int8" != best.fixed_point:
            return f'int8 raises the floor here; try precision = "{best.fixed_point}" (docs/ldpc.md)'
        return None


def _arithmetic(parameters: MinSum.Parameters) -> Arithmetic:
    rule, dtype = RULES[parameters.precision], np.dtype(parameters.precision)
    if parameters.precision == "float32":
        return Arithmetic(rule, (parameters.scale, parameters.offset))
    (reply_bits, belief_bits), one = parameters.widths, 1 << SCALE_BITS
    largest = (1 << reply_bits - 1) - 1
    half = one // 2 if parameters.rounding == "nearest" else 0
    bias = max(half - round(parameters.offset / parameters.step * one), -largest * one)
    steps = Steps(round(parameters.scale * one), bias, largest, (1 << belief_bits - 1) - 1)
    rule = rule if belief_bits == 8 * dtype.itemsize else narrowed(rule)
    return Arithmetic(rule, steps, dtype, (1 / parameters.step, largest))
