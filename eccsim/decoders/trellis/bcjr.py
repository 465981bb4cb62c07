"""The BCJR decoder of convolutional codes."""

from typing import Literal

import numpy as np
from pydantic import Field

from eccsim import parameters
from eccsim.codes.code import Code
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.codes.trellis.encoding import message_positions
from eccsim.decoders.decoder import Decoder, too_large
from eccsim.decoders.trellis.calling import Calling
from eccsim.decoders.trellis.forward_backward import Ends, ForwardBackward, working_bytes
from eccsim.decoders.trellis.metrics import either, unreachable
from eccsim.decoders.trellis.viterbi import Viterbi
from eccsim.simd.calls import call
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import load, load_sixteen, store, vectors
from eccsim.simd.operations import bits, convert, minimum, splat
from eccsim.simd.planes import FLOAT_LANES, Array, by_group, group_of
from eccsim.simd.stage import Stage
from eccsim.simd.vector import Lanes

_FLOAT = np.dtype(np.float32)
_NEVER = unreachable(_FLOAT)


class Bcjr(Decoder):
    """The BCJR algorithm for convolutional codes. It gives the LLR of each message bit.

    The exact rule makes the fewest bit errors, and max-log makes the decisions of soft Viterbi.
    """

    class Parameters(parameters.Parameters):
        rule: Literal["max-log", "exact"] = Field(
            "max-log", description="whether paths count as the best of them, or as their sum"
        )

    def __init__(self, code: Convolutional, parameters: Parameters) -> None:
        self.prepare(code, "soft", FLOAT_LANES)
        self.maximum_likelihood = parameters.rule == "max-log"
        self.can_hide_bits = parameters.rule == "exact"  # a product of many weak LLRs rounds to 0
        posterior = vectors(code.k, _FLOAT)
        self.soft_output = posterior[None]
        recursions = ForwardBackward(
            code.trellis, code.inverted, code.steps, code.termination == "zero", parameters.rule, _FLOAT
        )
        places = np.arange(code.length).reshape(code.steps, -1)
        decode = recursions.stage(places, message_positions(code.register, code.k), self.llrs[0], posterior)
        if code.termination == "tail-biting":
            buffers = recursions.ends, vectors(2 * code.k, _FLOAT), posterior
            decode = Calling([decode], _around, parameters.rule == "exact", *buffers)
        self.each_group += [decode, Stage(_decide, posterior, by_group(self.message, posterior))]

    def radius(self) -> int:
        """The free distance protects only a frame with a tail."""
        terminated = isinstance(self.code, Convolutional) and self.code.termination == "zero"
        return super().radius() if terminated else -1

    @classmethod
    def treats_words_alike(cls, code: Convolutional, parameters: Parameters, ties: bool) -> bool:
        return Viterbi.treats_words_alike(code, Viterbi.Parameters.model_construct(), ties)

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if not isinstance(code, Convolutional):
            return "it decodes only convolutional codes"
        return too_large(working_bytes(code.trellis, code.steps), "lower message_bits")


@kernel
def _decide(frame: int, posterior: Array, message: Array) -> None:
    group = group_of(frame, posterior)
    for bit in range(len(message)):
        message[bit, group] = bits(load(posterior, bit) < 0)


@inline
def _merged(exact: bool, one: Lanes, other: Lanes, like: Array) -> Lanes:
    return either(one, other, like) if exact else minimum(one, other)


@kernel
def _around(frame: int, calls: Array, exact: bool, ends: Ends, costs: Array, posterior: Array) -> None:
    """Tail-biting, exactly: a pass for each state that a path can start and end in.

    costs[2i + u] merges the paths so far whose bit i is u, less the cost of the best pass so far.
    """
    zero, never = splat(0, costs), splat(_NEVER, costs)
    best = convert(never, np.float64)
    for row in range(len(costs)):
        store(costs, row, never)
    for start in range(len(ends.first)):
        for state in range(len(ends.first)):
            store(ends.first, state, zero if state == start else never)
            store(ends.last, state, zero if state == start else never)
        call(calls[0, 0], calls[0, 1], frame)
        total = load_sixteen(ends.removed, 0) + convert(load(ends.onward, start), np.float64)
        least = minimum(total, best)
        older, newer = convert(best - least, np.float32), convert(total - least, np.float32)
        best = least
        for bit in range(len(posterior)):
            llr = load(posterior, bit)
            for value in range(2):
                share = newer - _merged(exact, -llr if value else llr, zero, costs)
                row = 2 * bit + value
                store(costs, row, _merged(exact, load(costs, row) + older, share, costs))
    for bit in range(len(posterior)):
        store(posterior, bit, load(costs, 2 * bit + 1) - load(costs, 2 * bit))
