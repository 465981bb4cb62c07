"""Maximum-likelihood decoding of small block codes."""

from typing import Literal

import numpy as np
from pydantic import Field

from eccsim import parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.codes.spectrum import ENUMERABLE, column_numbers
from eccsim.decoders.block.coset_leaders import coset_leader_stages
from eccsim.decoders.block.exact_ml import most_likely, needs_exact_sums
from eccsim.decoders.block.hadamard import correlate
from eccsim.decoders.decoder import Decoder
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, vectors
from eccsim.simd.operations import bits, convert, magnitude, maximum, splat, where
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Bits, by_group, group_of, planes
from eccsim.simd.stage import Stage

_FASTER_BY_SYNDROME = 10
"""Above this k, hard decisions go to the table of coset leaders if the code has one."""


class MaximumLikelihood(Decoder):
    """Maximum likelihood for block codes with k ≤ 20, or on hard decisions with n − k ≤ 20.

    A Hadamard transform correlates the input with every codeword. Messages are numbered with uⱼ as
    bit j, and the lowest wins a tie. On hard decisions with k > 10 and n − k ≤ 20, a table gives one
    lightest error pattern for each syndrome.
    """

    maximum_likelihood = True

    class Parameters(parameters.Parameters):
        input: Literal["soft", "hard"] = Field("soft", description="LLRs or bits")

    def __init__(self, code: BlockCode, parameters: Parameters) -> None:
        if _by_syndrome(code, parameters):
            self.prepare(code, "hard", BATCH)
            corrected = planes(code.length)
            self.each_group = coset_leader_stages(code, self.received, corrected)
            self.after_batch = code.extractor(corrected, self.message)
            return
        # If u₀ complements the whole word, as in RM(1, m), the correlation's sign decides it.
        signed = bool(code.generator[0].all())
        rows = code.generator[int(signed) :]
        fits_a_byte = parameters.input == "hard" and code.n < 128 and len(rows) < 8
        correlations = vectors(1 << len(rows), np.int8 if fits_a_byte else np.float32)
        self.prepare(code, parameters.input, correlations.shape[1] if fits_a_byte else FLOAT_LANES)
        values = self.signed_input(correlations.dtype)
        message = by_group(self.message, values)
        bins = column_numbers(rows).astype(np.uint32)
        if 1 < code.length == len(correlations) and np.array_equal(bins, np.arange(code.length)):
            bins = bins[:0]
        self.each_group.append(Stage(_most_likely, signed, code.sent, bins, values, correlations, message))

    def amend(self, received: Array, positions: Array, messages: Bits) -> None:
        if self.input == "hard":
            return
        k, frames = self.code.k, np.flatnonzero(needs_exact_sums(received))
        places = np.argsort(self.code.sent)[np.searchsorted(np.sort(self.code.sent), positions)]
        columns = column_numbers(self.code.generator)[places] if frames.size else places
        for frame in frames:
            best = most_likely(received[frame].astype(np.float64), columns, k)
            if column_numbers(messages[frame, :, None])[0] not in best:
                messages[frame] = best[0] >> np.arange(k) & 1

    @classmethod
    def treats_words_alike(cls, code: BlockCode, parameters: Parameters, ties: bool) -> bool:
        return _by_syndrome(code, parameters) or (parameters.input == "soft" and not ties)

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if not isinstance(code, BlockCode):
            return "it decodes only block codes"
        if code.k <= ENUMERABLE or (parameters.input == "hard" and code.has_small_dual):
            return None
        way_out = 'use "sum-product" or "min-sum", or "osd" for a short code'
        if code.has_small_dual:
            way_out = 'set input = "hard", or use "osd" for a short code'
        return (
            f'it needs k ≤ {ENUMERABLE}, or n − k ≤ {ENUMERABLE} with input = "hard", and this code has '
            f"k = {code.k} and n − k = {code.length - code.k}; {way_out}"
        )


def _by_syndrome(code: BlockCode, parameters: MaximumLikelihood.Parameters) -> bool:
    return parameters.input == "hard" and code.k > _FASTER_BY_SYNDROME and code.has_small_dual


@kernel
def _most_likely(
    frame: int, signed: bool, sent: Array, bins: Array, values: Array, correlations: Array, message: Array
) -> None:
    correlate(sent, bins, values, correlations)
    zero = splat(0, values)
    winner, winning, counted = zero, load(correlations, 0), zero
    best = magnitude(winning) if signed else winning
    for row in range(1, len(correlations)):
        correlation, counted = load(correlations, row), counted + 1
        score = magnitude(correlation) if signed else correlation
        winner, winning = where(score > best, counted, winner), where(score > best, correlation, winning)
        best = maximum(score, best)

    group, digits = group_of(frame, values), convert(winner, np.int32)
    if signed:
        message[0, group] = bits(winning < 0)
    for row in range(int(signed), len(message)):
        message[row, group] = bits(digits & 1 != 0)
        digits >>= 1
