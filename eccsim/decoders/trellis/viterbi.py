"""The Viterbi decoder: which of its kernels suits a code, and in which number type."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from eccsim import limits, parameters
from eccsim.codes.code import Code
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.codes.trellis.encoding import message_positions, message_reader
from eccsim.decoders.decoder import Decoder, too_large
from eccsim.decoders.trellis.add_compare_select import branches
from eccsim.decoders.trellis.quantiser import LEAST_METRIC, largest_level, quantise, quantiser
from eccsim.decoders.trellis.traceback import traceback_buffers
from eccsim.decoders.trellis.viterbi_frame import FIXED, MAJORITY, OUTPUTS, by_vote, from_zero, tail_biting
from eccsim.decoders.trellis.viterbi_window import windowed
from eccsim.simd.memory import vectors
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import Array, by_group, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES

WARM_UP = 8
"""Constraint lengths that a windowed decoder runs before a tail-biting frame starts."""
_PIECE = 1024
_ENOUGH_LEVELS = 6


class Viterbi(Decoder):
    """The Viterbi algorithm for convolutional codes. Over a whole frame it is maximum likelihood.

    A state has the newest input as bit 0, and a tie keeps the lower-numbered predecessor.
    """

    class Parameters(parameters.Parameters):
        input: Literal["soft", "hard"] = Field("soft", description="LLRs, or bits")
        traceback: int | None = Field(
            None,
            ge=1,
            le=limits.FRAME_BITS,
            description="the bits that a survivor holds; by default the whole frame",
        )
        output: Literal["best", "fixed", "majority"] = Field(
            "best", description="whose oldest bit is put out: the best state's, state 0's, or the vote of all"
        )
        metric: Literal["euclidean", "weighted"] = Field(
            "euclidean", description="weighted sums |y|·|x − y|, which is not maximum likelihood"
        )
        precision: Literal["float32", "int8"] = Field(
            "float32", description="int8 rounds the LLRs to a few levels, as radios do"
        )
        llr_step: float | None = Field(
            None,
            ge=1e-6,
            le=1e6,
            description="in int8, the LLR of one level; by default each frame's own LLRs set it",
        )

        @model_validator(mode="after")
        def _levels_fit(self) -> Self:
            if self.quantises and self.metric == "weighted":
                raise ValueError(
                    'the weighted metric needs the samples as they are; use precision = "float32"'
                )
            if self.llr_step is not None and self.precision == "float32":
                raise ValueError('llr_step is for fixed point; set precision = "int8"')
            return self

        @property
        def quantises(self) -> bool:
            return self.precision == "int8" and self.input == "soft"

    def __init__(self, code: Convolutional, parameters: Parameters) -> None:
        dtype = _metric_type(code, parameters)
        self.prepare(code, parameters.input, VECTOR_BYTES // dtype.itemsize)
        self.can_hide_bits = parameters.quantises
        values = self._levels(code, parameters, dtype) if parameters.quantises else self.signed_input(dtype)
        register, inputs = code.register, code.trellis.inputs.astype(np.int64)
        direct = not register.is_recursive and len(register.order) == 1
        found = self.message if direct else planes(code.k)
        message = by_group(found, values)
        # On ±1 the weighted metric is twice the Hamming distance.
        weighted = parameters.metric == "weighted" and parameters.input == "soft"
        floor = LEAST_METRIC if parameters.quantises and dtype == np.int8 else 0
        table = branches(code, dtype, weighted, floor, self.llr_scale)
        states, output, length = code.trellis.states, OUTPUTS[parameters.output], _window(code, parameters)
        metrics = vectors(2 * states, dtype).reshape(2, states, -1)
        unreachable = np.inf if dtype == np.float32 else float(code.memory * code.outputs + 1)
        if floor:
            unreachable = 127.0
        last_output = FIXED if code.termination == "zero" else output
        self.maximum_likelihood = (
            length is None
            and not weighted
            and not parameters.quantises
            and (code.termination != "stream" or parameters.output == "best")
        )

        # Windows and votes give message bits. A traceback gives those that passed through the register.
        circular = code.termination == "tail-biting"
        if not direct and length is None and (circular or last_output != MAJORITY):
            self.after_batch.append(message_reader(register, circular, found, self.message))
        elif not direct:
            self.after_batch.append(
                copy_rows(found, self.message, message_positions(register, code.k).argsort())
            )

        if length is not None:
            steps = 0, code.steps if code.termination == "zero" else code.k + length - 1
            if code.termination == "tail-biting":
                steps, unreachable = (-WARM_UP * (code.memory + 1), steps[1]), float(floor)
            rows = -(-length * message.itemsize // VECTOR_BYTES)
            survivors = vectors(2 * states * rows, message.dtype).reshape(2, states, -1)
            buffers = values, metrics, np.zeros(states, message.dtype), survivors, message
            self.each_group.append(
                Stage(windowed, table, inputs, unreachable, length, (output, last_output), steps, *buffers)
            )
            return

        choices, path = traceback_buffers(code.steps, code.memory, message.dtype)
        if code.termination == "tail-biting":
            bounds = vectors(states, dtype)
            self.each_group.append(Stage(tail_biting, table, values, metrics, bounds, choices, path, message))
            return
        piece = code.steps if last_output == MAJORITY else _PIECE
        self.each_group.append(
            Stage(from_zero, table, unreachable, last_output, piece, values, metrics, choices, path, message)
        )
        if last_output == MAJORITY:
            self.each_group.append(Stage(by_vote, inputs, values, choices, metrics, message))

    def _levels(self, code: Convolutional, parameters: Parameters, dtype: np.dtype[Any]) -> Array:
        values, settings = (
            vectors(code.length, dtype),
            quantiser(code.trellis, code.sent, parameters.llr_step),
        )
        self.each_group.append(Stage(quantise, settings, self.llrs, values))
        return values

    def radius(self) -> int:
        """The free distance protects only a frame with a tail."""
        terminated = isinstance(self.code, Convolutional) and self.code.termination == "zero"
        return super().radius() if terminated else -1

    @classmethod
    def treats_words_alike(cls, code: Convolutional, parameters: Parameters, ties: bool) -> bool:
        """Two paths that differ only where nothing is sent are a tie on any channel."""
        open_ended = _window(code, parameters) is not None or code.termination != "zero"
        chooses = parameters.output != "best" and (_window(code, parameters) or code.termination == "stream")
        unseen = code.trellis.is_catastrophic() or (
            code.n < code.length and (open_ended or not code.distance())
        )
        return parameters.input == "soft" and not (ties or chooses or unseen)

    @classmethod
    def warnings(cls, code: Convolutional, parameters: Parameters) -> list[str]:
        if parameters.quantises and (largest := largest_level(code.trellis)) < _ENOUGH_LEVELS:
            return [
                f"this code's metrics fit int8 only with levels up to ±{largest}, which can cost over"
                ' 0.1 dB; precision = "float32" has no such loss'
            ]
        return []

    @classmethod
    def advice(cls, code: Convolutional, parameters: Parameters) -> str | None:
        return f"LLRs become the levels 0 to ±{largest_level(code.trellis)}" if parameters.quantises else None

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if not isinstance(code, Convolutional):
            return "it decodes only convolutional codes"
        if parameters.quantises and not largest_level(code.trellis):
            return 'the metrics of so many outputs do not fit int8; use precision = "float32"'
        flush_bits = code.parameters.flush_bits
        if code.termination == "stream" and (parameters.traceback or 0) > flush_bits:
            return (
                f"traceback = {parameters.traceback} reaches past the stream's flush_bits = {flush_bits}; "
                "raise flush_bits or shorten the traceback"
            )
        length, mask_bytes = _window(code, parameters), 8 // _metric_type(code, parameters).itemsize
        held = code.steps if length is None else 2 * length
        return too_large(held * code.trellis.states * mask_bytes, "give a short traceback, such as 100")


def _window(code: Convolutional, parameters: Viterbi.Parameters) -> int | None:
    """The survivors' length, or None for the whole frame."""
    length = parameters.traceback
    return None if length is None or length >= code.steps else length


def _metric_type(code: Convolutional, parameters: Viterbi.Parameters) -> np.dtype[Any]:
    """int8 where it is exact: Hamming metrics, less state 0's, stay within ±((2K − 1)·n + 1).

    Votes and the search of a tail-biting frame may need more range, so there float32 holds the same integers.
    """
    voting = parameters.output == "majority" and (code.termination != "zero" or _window(code, parameters))
    fits = (
        (parameters.quantises or (parameters.input == "hard" and (2 * code.memory + 1) * code.outputs < 127))
        and not (voting and code.trellis.states > 64)
        and not (code.termination == "tail-biting" and _window(code, parameters) is None)
        and code.steps * code.trellis.states <= 1 << 24
    )
    return np.dtype(np.int8 if fits else np.float32)
