"""Convolutional codes of rate b/c, feed-forward or recursive, and their punctured forms."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from eccsim import limits, parameters
from eccsim.codes.code import Code
from eccsim.codes.spectrum import Spectrum
from eccsim.codes.trellis.encoding import circulation_matrix, encoder
from eccsim.codes.trellis.generators import (
    as_rows,
    common_factor,
    denominator,
    feedback_to_octal,
    polynomial_text,
    polynomials,
    to_octal,
    warn_of_binary_taps,
)
from eccsim.codes.trellis.puncturing import check_pattern, kept_bits
from eccsim.codes.trellis.register import Register, shift_register
from eccsim.codes.trellis.trellis import Trellis
from eccsim.errors import InputError
from eccsim.simd.planes import Bits, Planes
from eccsim.simd.stage import Stage

_CHEAP_SPECTRUM = 1 << 10
"""States times the puncturing period."""


class Convolutional(Code):
    """A convolutional code, feed-forward or recursive: terminated, a stream or tail-biting, and punctured.

    Each step takes one bit for each input, and sends one for each output, in their order.
    """

    payload_key = "message_bits"

    class Parameters(parameters.Parameters):
        inputs: int = Field(1, ge=1, le=8, description="the b of rate b/c; generators then has b rows of c")
        feedback: Annotated[str | None, BeforeValidator(feedback_to_octal)] = Field(
            None, description="the denominator of every generator, so that one equal to it is systematic"
        )
        generators: tuple[str, ...] = Field(
            description='in octal, as ["133", "171"], in binary, as "0b111", or as polynomials, as "1+D^2"'
        )
        message_bits: int = Field(1000, ge=1, le=limits.FRAME_BITS, description="the message bits in a frame")
        termination: Literal["zero", "stream", "tail-biting"] = Field("zero", description="how a frame ends")
        puncture: tuple[str, ...] | None = Field(
            None, description='one row an output and one column a step, as ["110", "101"]; 0 is not sent'
        )
        invert: str | None = Field(
            None, description='a 1 for each output that is inverted, as "01" for CCSDS'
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

        @classmethod
        def as_written(cls, table: dict[str, Any]) -> dict[str, Any]:
            """One list for each input is a matrix, and not a grid."""
            warn_of_binary_taps(given := table.get("generators"))
            if isinstance(given, list | tuple) and (rows := as_rows(given, table.get("inputs"))):
                if len(set(map(len, rows))) > 1:
                    raise InputError("the rows of generators must be of one length, with one for each output")
                return table | {"generators": [generator for row in rows for generator in row]}
            return table

        @field_validator("generators", mode="before")
        @classmethod
        def _in_octal(cls, given: object, info: ValidationInfo) -> tuple[str, ...]:
            return to_octal(given, info.data.get("inputs", 1), info.data.get("feedback"))

        @property
        def outputs(self) -> int:
            return len(self.generators) // self.inputs

        @property
        def shift_register(self) -> Register:
            rows = polynomials(self.generators, self.inputs, self.feedback)
            return shift_register(rows, denominator(self.feedback))

        @property
        def steps(self) -> int:
            """Of the register, which takes one bit at a time."""
            flush = -(-self.flush_bits // self.inputs) * self.inputs
            ending = {"zero": self.shift_register.memory, "stream": flush, "tail-biting": 0}
            return self.message_bits + ending[self.termination]

        @model_validator(mode="after")
        def _frame_fits(self) -> Self:
            bits, memory = self.message_bits, self.shift_register.memory
            if not memory:
                raise ValueError("every generator equals the feedback, which leaves no memory; change one")
            if memory >= limits.CONSTRAINT_LENGTH:
                raise ValueError(
                    f"with its {self.inputs} inputs taken in turn the trellis has 2^{memory} states, and the"
                    f" limit is 2^{limits.CONSTRAINT_LENGTH - 1}; use shorter generators, or puncture a code"
                    " of one input"
                )
            if over := bits % self.inputs:
                raise ValueError(
                    f"message_bits = {bits:,} does not fill steps of {self.inputs} inputs;"
                    f" add {self.inputs - over} to it"
                )
            if (length := self.steps * self.outputs) > limits.FRAME_BITS:
                raise ValueError(
                    f"a frame would have {length:,} code bits, and the limit is {limits.FRAME_BITS:,}; "
                    "lower message_bits"
                )
            if self.termination == "tail-biting" and bits <= memory:
                raise ValueError(f"a tail-biting frame needs message_bits of at least {memory + 1}")
            return self

        @model_validator(mode="after")
        def _patterns_fit(self) -> Self:
            if self.puncture is not None:
                meaning = 'one an output and all of one length, such as ["110", "101"]'
                check_pattern(self.puncture, self.outputs, self.inputs, meaning)
            if self.invert is None:
                return self
            if len(self.invert) != self.outputs or set(self.invert) - set("01"):
                example = "0" * (self.outputs - 1) + "1"
                raise ValueError(f'invert needs a 0 or a 1 for each output, such as "{example}"')
            if any(generator.startswith("-") for generator in self.generators):
                raise ValueError("a minus before a generator inverts it too; remove the sign, or invert")
            return self

    def __init__(self, parameters: Parameters) -> None:
        self.parameters, self.register = parameters, parameters.shift_register
        self.k, self.termination = parameters.message_bits, parameters.termination
        self.steps, self.memory, self.outputs = parameters.steps, self.register.memory, parameters.outputs
        marks = parameters.invert or ["1" if text[0] == "-" else "0" for text in parameters.generators]
        self.inverted = sum(int(mark) << output for output, mark in enumerate(marks))
        """Bit j is set if output j is."""
        self.is_linear = not self.inverted
        kept = kept_bits(parameters.puncture, self.outputs, parameters.inputs)
        self.trellis = Trellis(self.register, kept)
        self.length = self.steps * self.outputs
        self.sent = np.flatnonzero(np.resize(kept, self.length)).astype(np.uint32)
        if not self.counted_positions().size:
            raise InputError("puncture leaves none of the frame's bits to send; raise message_bits")
        self._circulation = self._circulation_matrix() if self.termination == "tail-biting" else None

    def _circulation_matrix(self) -> Bits:
        if (matrix := circulation_matrix(self.register, self.k)) is not None:
            return matrix
        more = self.parameters.inputs
        fits = circulation_matrix(self.register, self.k + more) is not None
        raise InputError(
            f"with this feedback, a message of {self.k:,} bits has no single state that it both starts and"
            " ends in, as tail-biting needs; "
            + (f"add {more} to message_bits" if fits else 'use termination = "zero", or another feedback')
        )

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
        return encoder(self.register, message, codeword, self.inverted, self._circulation)

    @cached_property
    def generator(self) -> Bits:
        """G, as (k, n). With inverted outputs, the word of the message 0 is added to u·G."""
        return self.encode(np.eye(self.k, dtype=np.uint8)) ^ self.encode(np.zeros(self.k, np.uint8))

    def spectrum(self) -> Spectrum | None:
        trellis = self.trellis
        if trellis.states * len(trellis.kept) > _CHEAP_SPECTRUM or trellis.has_silent_loop():
            return None
        return trellis.spectrum(self.k)

    def distance(self) -> int:
        return self.trellis.free_distance()

    def properties(self) -> dict[str, str]:
        own = self.parameters
        rows = polynomials(own.generators, own.inputs, own.feedback)
        inverted = [str(output + 1) for output in range(self.outputs) if self.inverted >> output & 1]
        return {
            "constraint length": ", ".join(str(memory + 1) for memory, _ in rows),
            "generators": "; ".join(", ".join(map(polynomial_text, row)) for _, row in rows),
            **({"feedback": polynomial_text(denominator(own.feedback))} if own.feedback else {}),
            **({"inverted outputs": f"{', '.join(inverted)} of {self.outputs}"} if inverted else {}),
            "free distance": str(self.distance()),
        }

    def warnings(self) -> list[str]:
        if not self.trellis.is_catastrophic():
            return []
        inputs, cause = self.parameters.inputs, "of its puncturing"
        if inputs == 1 and (factor := common_factor(self.register.taps)) > 1:
            cause = f"its generators share the factor {polynomial_text(factor)}"
        elif Trellis(self.register, kept_bits(None, self.outputs, inputs)).is_catastrophic():
            cause = "of its generators"
        return [
            f"the encoder is catastrophic because {cause}: a few channel errors can cause "
            "any number of message errors, and ber_high can be too low until such a rare frame has been seen"
        ]
