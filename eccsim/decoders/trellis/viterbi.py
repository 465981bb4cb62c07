"""The Viterbi decoder: which of its kernels suits a code, and in which number type."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.code import Code
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.codes.trellis.encoding import message_positions, message_reader
from eccsim.decoders.decoder import Decoder, too_large
from eccsim.decoders.trellis.add_compare_select import branches
from eccsim.decoders.trellis.traceback import traceback_buffers
from eccsim.decoders.trellis.viterbi_frame import FIXED, MAJORITY, OUTPUTS, by_vote, from_zero, tail_biting
from eccsim.decoders.trellis.viterbi_window import windowed
from eccsim.simd.memory import vectors
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import by_group, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES

WARM_UP = 8
"""Constraint lengths that a windowed decoder runs before a tail-biting frame starts."""


class Viterbi(Decoder):
    """The Viterbi algorithm for convolutional codes. Over a whole frame it is maximum likelihood.

    A state has the newest input as bit 0, and a tie keeps the lower-numbered predecessor.
    """

    class Parameters(parameters.Parameters):
        input: Literal["soft", "hard"] = Field("soft", description="unquantised LLRs, or bits")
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

    def __init__(self, code: Convolutional, parameters: Parameters) -> None:
        dtype = _metric_type(code, parameters)
        self.prepare(code, parameters.input, VECTOR_BYTES // dtype.itemsize)
        values = self.signed_input(dtype)
        register, inputs = code.register, code.trellis.inputs.astype(np.int64)
        direct = not register.is_recursive and len(register.order) == 1
        found = self.message if direct else planes(code.k)
        message = by_group(found, values)
        # On ±1 the weighted metric is twice the Hamming distance.
        weighted = parameters.metric == "weighted" and parameters.input == "soft"
        table = branches(code, dtype, weighted, self.llr_scale)
        states, output, length = code.trellis.states, OUTPUTS[parameters.output], _window(code, parameters)
        metrics = vectors(2 * states, dtype).reshape(2, states, -1)
        unreachable = np.inf if dtype == np.float32 else float(code.memory * code.outputs + 1)
        last_output = FIXED if code.termination == "zero" else output
        self.maximum_likelihood = (
            length is None and not weighted and (code.termination != "stream" or parameters.output == "best")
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
                steps, unreachable = (-WARM_UP * (code.memory + 1), steps[1]), 0.0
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
        self.each_group.append(
            Stage(from_zero, table, unreachable, last_output, values, metrics, choices, path, message)
        )
        if last_output == MAJORITY:
            self.each_group.append(Stage(by_vote, inputs, values, choices, metrics, message))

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
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if not isinstance(code, Convolutional):
            return "it decodes only convolutional codes"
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
    """int8 where it is exact: Hamming metrics, less state 0's, stay within ±((2K − 1)·n + 1)."""
    voting = parameters.output == "majority" and (code.termination != "zero" or _window(code, parameters))
    fits = (
        parameters.input == "hard"
        and (2 * code.memory + 1) * code.outputs < 127
        and not (voting and code.trellis.states > 64)
        and not (code.termination == "tail-biting" and _window(code, parameters) is None)
        and code.steps * code.trellis.states <= 1 << 24
    )
    return np.dtype(np.int8 if fits else np.float32)
