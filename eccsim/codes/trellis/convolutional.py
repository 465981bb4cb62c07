"""Feed-forward convolutional codes of rate 1/n, and their punctured forms."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from eccsim import limits, parameters
from eccsim.codes.code import Code
from eccsim.codes.spectrum import Spectrum
from eccsim.codes.trellis.generators import (
    common_factor,
    constraint_length,
    polynomial_text,
    reverse,
    to_octal,
)
from eccsim.codes.trellis.trellis import Trellis
from eccsim.errors import InputError
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import lowest_bit, splat
from eccsim.simd.planes import Array, Planes
from eccsim.simd.stage import Stage

_LONGEST_PERIOD = 256
_CHEAP_SPECTRUM = 1 << 10
"""States times the puncturing period."""


class Convolutional(Code):
    """A rate-1/n convolutional code: terminated, a stream or tail-biting, and punctured if you like.

    Each step sends one bit for each generator, in their order.
    """

    payload_key = "message_bits"

    class Parameters(parameters.Parameters):
        generators: Annotated[tuple[str, ...], BeforeValidator(to_octal)] = Field(
            description='in octal, as ["133", "171"], or as polynomials, as "1+D^2+D^3"'
        )
        message_bits: int = Field(1000, ge=1, le=limits.FRAME_BITS, description="the message bits in a frame")
        termination: Literal["zero", "stream", "tail-biting"] = Field("zero", description="how a frame ends")
        puncture: tuple[str, ...] | None = Field(
            None, description='one row a generator and one column a step, as ["110", "101"]; 0 is not sent'
        )
        tail_energy: Literal["counted", "free"] = Field(
            "counted", description="whether Eb pays for a zero tail"
        )
        flush_bits: int = Field(
            256,
            ge=0,
            le=limits.FRAME_BITS,
            description="the random bits that end a stream, free and uncounted",
        )

        @property
        def memory(self) -> int:
            return constraint_length([int(generator, 8) for generator in self.generators]) - 1

        @property
        def steps(self) -> int:
            ending = {"zero": self.memory, "stream": self.flush_bits, "tail-biting": 0}
            return self.message_bits + ending[self.termination]

        @model_validator(mode="after")
        def _frame_fits(self) -> Self:
            if (length := self.steps * len(self.generators)) > limits.FRAME_BITS:
                raise ValueError(
                    f"a frame would have {length:,} code bits, and the limit is {limits.FRAME_BITS:,}; "
                    "lower message_bits"
                )
            if self.termination == "tail-biting" and self.message_bits <= self.memory:
                raise ValueError(f"a tail-biting frame needs message_bits of at least {self.memory + 1}")
            return self

        @model_validator(mode="after")
        def _pattern_fits(self) -> Self:
            if (rows := self.puncture) is None:
                return self
            if (
                len(rows) != len(self.generators)
                or len(set(map(len, rows))) > 1
                or set("".join(rows)) - set("01")
            ):
                raise ValueError(
                    f"puncture needs {len(self.generators)} rows of 0s and 1s, one a generator and all of "
                    'one length, such as ["110", "101"]'
                )
            if not 1 <= len(rows[0]) <= _LONGEST_PERIOD:
                raise ValueError(f"the rows of puncture must have 1 to {_LONGEST_PERIOD} columns")
            if (kept := "".join(rows).count("1")) < len(rows[0]):
                raise ValueError(
                    f"puncture sends {kept} bits for {len(rows[0])} message bits; keep more of them"
                )
            return self

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.k, self.steps, self.termination = (
            parameters.message_bits,
            parameters.steps,
            parameters.termination,
        )
        self.memory, self.outputs = parameters.memory, len(parameters.generators)
        self.taps = [reverse(int(generator, 8), self.memory + 1) for generator in parameters.generators]
        kept = np.array([list(row) for row in parameters.puncture or "1" * self.outputs]).T == "1"
        self.trellis = Trellis(self.taps, self.memory, kept)
        self.length = self.steps * self.outputs
        self.sent = np.flatnonzero(np.resize(kept, self.length)).astype(np.uint32)
        if not self.counted_positions().size:
            raise InputError("puncture leaves none of the frame's bits to send; raise message_bits")

    @property
    def rate(self) -> float:
        free_tail = self.termination == "zero" and self.parameters.tail_energy == "free"
        if free_tail or self.termination == "stream":
            return len(self.trellis.kept) / int(self.trellis.kept.sum())
        return self.k / self.n

    @property
    def source_bits(self) -> int:
        return self.steps if self.termination == "stream" else self.k

    @property
    def has_endless_bursts(self) -> bool:
        return self.trellis.is_catastrophic()

    def counted_positions(self) -> NDArray[np.uint32]:
        return self.sent[self.sent < self.k * self.outputs] if self.termination == "stream" else self.sent

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        return [Stage(_encode, np.array(self.taps), self.termination == "tail-biting", message, codeword)]

    def spectrum(self) -> Spectrum | None:
        trellis = self.trellis
        if trellis.states * len(trellis.kept) > _CHEAP_SPECTRUM or trellis.is_catastrophic():
            return None
        return trellis.spectrum(self.k)

    def distance(self) -> int:
        return self.trellis.free_distance()

    def properties(self) -> dict[str, str]:
        return {
            "constraint length": str(self.memory + 1),
            "generators": ", ".join(map(polynomial_text, self.taps)),
            "free distance": str(self.distance()),
        }

    def warnings(self) -> list[str]:
        if not self.trellis.is_catastrophic():
            return []
        factor = common_factor(self.taps)
        cause = (
            f"its generators share the factor {polynomial_text(factor)}"
            if factor > 1
            else "of its puncturing"
        )
        return [
            f"the encoder is catastrophic because {cause}: a few channel errors can cause "
            "any number of message errors, and ber_high can be too low until such a rare frame has been seen"
        ]


@kernel
def _encode(_: int, taps: Array, circular: bool, message: Planes, codeword: Planes) -> None:
    """Output j at step t is the sum of the inputs t − d over the taps d of generator j."""
    for step in range(len(codeword) // len(taps)):
        for output in range(len(taps)):
            total, left = splat(0, message), taps[output]
            while left:
                source = step - lowest_bit(left)
                if circular and source < 0:
                    source += len(message)
                if 0 <= source < len(message):
                    total ^= load(message, source)
                left &= left - 1
            store(codeword, step * len(taps) + output, total)
