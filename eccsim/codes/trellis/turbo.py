"""Turbo codes: two recursive encoders, of which the second takes the message in another order."""

import random
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from eccsim import limits, parameters
from eccsim.codes.code import Code
from eccsim.codes.trellis import permutations
from eccsim.codes.trellis.encoding import encoder
from eccsim.codes.trellis.generators import (
    denominator,
    feedback_to_octal,
    polynomial_text,
    polynomials,
    to_octal,
    warn_of_binary_taps,
)
from eccsim.codes.trellis.permutations import Permutation
from eccsim.codes.trellis.puncturing import check_pattern, kept_bits
from eccsim.codes.trellis.register import Register, shift_register
from eccsim.codes.trellis.trellis import Trellis
from eccsim.errors import InputError
from eccsim.parameters import Numbers
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import Planes, planes
from eccsim.simd.stage import Stage


class ParallelCode(Code):
    """Each step sends its message bit, the first encoder's parity and the second's. Both tails follow."""

    payload_key = "k"

    def concatenate(self, register: Register, permutation: Permutation) -> None:
        """The register's first output is systematic."""
        self.register, self.permutation, self.k = register, permutation, permutation.size
        outputs = len(register.taps)
        self.trellis = Trellis(register, kept_bits(None, outputs))
        body = np.arange(self.k * (2 * outputs - 1)).reshape(self.k, -1)
        tails = body.size + np.arange(2 * register.memory * outputs).reshape(2, -1, outputs)
        bodies = body[:, :outputs], np.column_stack([body[permutation, 0], body[:, outputs:]])
        self.places: NDArray[np.uint32] = np.concatenate([bodies, tails], axis=1).astype(np.uint32)
        """[encoder, step, output]: the position in the codeword."""
        self.length = body.size + tails.size
        self.sent = np.arange(self.length, dtype=np.uint32)

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        permuted, outputs = planes(self.k), planes(self.places.size)
        first, second = np.split(outputs, 2)
        return [
            copy_rows(message, permuted, self.permutation),
            *encoder(self.register, message, first),
            *encoder(self.register, permuted, second),
            copy_rows(outputs, codeword, np.unique(self.places, return_index=True)[1]),
        ]

    def properties(self) -> dict[str, str]:
        feedback, *parities = map(polynomial_text, self.register.taps)
        return {"states": str(self.trellis.states), "feedback": feedback, "parity": ", ".join(parities)}


class Turbo(ParallelCode):
    """A turbo code: two terminated recursive systematic encoders and a permutation, punctured if you like.

    Each step sends the message bit, the first encoder's parity bits and the second's. Both tails follow.
    """

    class Parameters(parameters.Parameters):
        k: int = Field(ge=1, le=limits.BLOCK_LENGTH, description="the message bits in a frame")
        feedback: Annotated[str | None, BeforeValidator(feedback_to_octal)] = Field(
            None, description="the denominator of the generators; by default the first of them"
        )
        generators: tuple[str, ...] = Field(
            ("13", "15"), description="of each encoder; all that differ from the feedback give parity bits"
        )
        permutation: Literal["s-random", "random", "qpp"] | Numbers = Field(
            "s-random", description="or a file of the message positions that the second encoder takes in turn"
        )
        seed: int = Field(0, ge=0, lt=1 << 63, description="picks the s-random or random permutation")
        spread: int | None = Field(
            None, ge=0, le=limits.BLOCK_LENGTH, description="the S of s-random; by default ⌊√(k/2)⌋ − 1"
        )
        coefficients: tuple[int, ...] | None = Field(
            None, description="[f1, f2] of qpp, which is f1·i + f2·i² mod k; by default LTE's"
        )
        puncture: tuple[str, ...] | None = Field(
            None,
            description='a row for each bit of a step, as ["11", "10", "01"] for rate 1/2; 0 is not sent',
        )

        @classmethod
        def as_written(cls, table: dict[str, Any]) -> dict[str, Any]:
            warn_of_binary_taps(table.get("generators"))
            return table

        @field_validator("generators", mode="before")
        @classmethod
        def _in_octal(cls, given: object, info: ValidationInfo) -> tuple[str, ...]:
            generators = to_octal(given, 1, info.data.get("feedback"))
            if any(generator.startswith("-") for generator in generators):
                raise ValueError("a turbo code has no inverted outputs; remove the sign")
            return generators

        @property
        def shift_register(self) -> Register:
            ((memory, taps),) = polynomials(self.generators, 1, self.feedback)
            feedback = denominator(self.feedback) if self.feedback else taps[0]
            if not (parities := [parity for parity in taps if parity != feedback]):
                raise ValueError(
                    "no generator differs from the feedback, which is the first of them by default;"
                    ' give one for the parity, as in generators = ["13", "15"]'
                )
            if (
                feedback & 1
                and (register := shift_register([(memory, [feedback, *parities])], feedback)).is_recursive
            ):
                return register
            raise ValueError(
                f"a turbo code needs recursive encoders, and the feedback {polynomial_text(feedback)} makes"
                ' none; give one that has the term 1 and does not divide the generators, as "13" with "15"'
            )

        @model_validator(mode="after")
        def _parts_fit(self) -> Self:
            streams = 2 * len(self.shift_register.taps) - 1
            if self.puncture is not None:
                meaning = "all of one length: for the message, the first encoder's parity and the second's"
                check_pattern(self.puncture, streams, 1, meaning)
            if self.coefficients is not None and len(self.coefficients) != 2:
                raise ValueError("coefficients needs the two numbers f1 and f2, such as [3, 10] for k = 40")
            return self

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self._spread = (
            permutations.usual_spread(parameters.k) if parameters.spread is None else parameters.spread
        )
        self.concatenate(parameters.shift_register, self._permutation(parameters))
        streams = 2 * len(self.register.taps) - 1
        kept = np.ones(self.length, bool)
        kept[: self.k * streams] = np.resize(kept_bits(parameters.puncture, streams), self.k * streams)
        self.sent = self.sent[kept]

    def _permutation(self, parameters: Parameters) -> Permutation:
        size, kind = parameters.k, parameters.permutation
        if isinstance(kind, Numbers):
            try:
                return kind.permutation(size)
            except ValueError as error:
                raise InputError(f"permutation: {error}") from None
        if kind == "s-random":
            return permutations.s_random(size, self._spread, parameters.seed)
        if kind == "random":
            return permutations.shuffled(size, random.Random(parameters.seed).random)
        if coefficients := parameters.coefficients or permutations.lte_coefficients().get(size):
            return permutations.quadratic(size, *coefficients)
        raise InputError(
            f'permutation = "qpp" takes its coefficients from LTE, which has none for {size:,} bits;'
            f" give coefficients = [f1, f2], or use {permutations.nearest_lte_sizes(size)}, any CRC included"
        )

    def properties(self) -> dict[str, str]:
        kind = self.parameters.permutation
        name = "as given" if isinstance(kind, Numbers) else kind
        detail = f", spread {self._spread}" if name == "s-random" else ""
        return super().properties() | {"permutation": name + detail}

    def warnings(self) -> list[str]:
        return [
            f'{key} has no effect here; remove it, or set permutation = "{kind}"'
            for key, kind in (("spread", "s-random"), ("coefficients", "qpp"))
            if getattr(self.parameters, key) is not None and self.parameters.permutation != kind
        ]
