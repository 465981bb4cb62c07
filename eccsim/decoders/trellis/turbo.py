"""The turbo decoder: two BCJR decoders that take turns, and tell each other what they have learnt."""

from typing import Literal

import numpy as np
from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.code import Code
from eccsim.codes.trellis.turbo import ParallelCode
from eccsim.decoders.decoder import Decoder, too_large
from eccsim.decoders.trellis.calling import Calling
from eccsim.decoders.trellis.forward_backward import ForwardBackward, working_bytes
from eccsim.decoders.trellis.turbo_iterations import STOPS, Beliefs, Results, Stopping, iterate, take_llrs
from eccsim.simd.memory import vectors
from eccsim.simd.planes import FLOAT_LANES, by_group
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES

MAX_LOG_SCALE = 0.75
_LARGEST_LLR = 511
"""In int16, for a step's parity bits together. The best path then pays at most half the range in a window."""


class TurboDecoder(Decoder):
    """Iterative decoding of turbo codes. An iteration runs the BCJR algorithm once for each encoder."""

    iterative = True
    can_hide_bits = True
    """Whole runs of extrinsic LLRs are 0 in int16, or where bits are punctured."""

    class Parameters(parameters.Parameters):
        iterations: int = Field(8, ge=1, le=limits.ITERATIONS, description="the most iterations")
        rule: Literal["max-log", "exact"] = Field(
            "max-log", description="whether paths count as the best of them, or as their sum (log-MAP)"
        )
        scale: float | None = Field(
            None, gt=0, le=1, description="the factor on extrinsic LLRs; by default 0.75 for max-log, else 1"
        )
        last_scale: float | None = Field(
            None, gt=0, le=1, description="in its place on those that enter the last iteration; AFF3CT has 1"
        )
        precision: Literal["float32", "int16"] = Field(
            "float32", description="int16 rounds LLRs to 32nds, and is faster with max-log"
        )
        early_stop: Literal["none", "crc", "stable"] = Field(
            "none", description="stop once the CRC holds, or once an iteration changes no decision"
        )

    def __init__(self, code: ParallelCode, parameters: Parameters) -> None:
        dtype, k = np.dtype(parameters.precision), code.k
        self.prepare(code, "soft", VECTOR_BYTES // dtype.itemsize)
        # The message's rows come first and each encoder's parity in a run of its own, as they are read.
        positions, first_use = np.unique(np.r_[code.places[0, :k, 0], code.places.ravel()], return_index=True)
        order = positions[first_use.argsort()]
        beliefs = Beliefs(vectors(code.length, dtype), vectors(k, dtype), vectors(k, dtype))
        largest = float(_LARGEST_LLR // (len(code.register.taps) - 1))
        self.each_group.append(Stage(take_llrs, order, largest, self.llrs, beliefs))

        recursions = ForwardBackward(code.trellis, 0, code.places.shape[1], True, parameters.rule, dtype)
        halves = [
            recursions.stage(rows, rows[:k, 0], beliefs.values, beliefs.posterior)
            for rows in order.argsort()[code.places]
        ]
        self.soft_output = vectors(len(self.llrs) * k, np.float32).reshape(-1, k, FLOAT_LANES)
        results = Results(by_group(self.message, beliefs.values), self.soft_output, self.iterations)
        columns, constant, _ = code.crc or (np.zeros(0, np.int64), 0, 0)
        stop = Stopping(
            parameters.iterations,
            STOPS[parameters.early_stop],
            columns.copy(),
            constant,
            np.zeros(k, np.int64),
        )
        scale = parameters.scale or (MAX_LOG_SCALE if parameters.rule == "max-log" else 1.0)
        scales = scale, parameters.last_scale or scale
        self.each_group.append(Calling(halves, iterate, scales, stop, beliefs, results))

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if not isinstance(code, ParallelCode):
            return "it decodes only turbo codes"
        if parameters.early_stop == "crc" and code.crc is None:
            return 'early_stop = "crc" needs a code with a CRC; give it crc = "crc24a", or stop on "stable"'
        return too_large(
            working_bytes(code.trellis, code.places.shape[1]), "lower k, or shorten the generators"
        )
