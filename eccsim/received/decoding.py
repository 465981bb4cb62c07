"""Any decoder of block codes, on the code of a parity-check matrix."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from eccsim.codes.block import BlockCode
from eccsim.codes.linear import Linear
from eccsim.codes.matrix import Matrix
from eccsim.codes.reed_muller import ReedMuller
from eccsim.decoders.decoder import Decoder
from eccsim.decoders.ldpc.belief_propagation import BeliefPropagation
from eccsim.decoders.registry import DECODERS
from eccsim.errors import InputError
from eccsim.reading.names import quoted
from eccsim.reading.validation import at, choose, validated, with_known_keys
from eccsim.received.outcomes import Outcome, Step
from eccsim.simd.planes import BATCH, Array, Bits, pack, planes, unpack


def code_of(checks: Matrix) -> BlockCode:
    return Linear(Linear.Parameters(generator=None, parity_check=checks))


class WordDecoder:
    def __init__(self, code: BlockCode, kind: str, settings: Mapping[str, Any], input: str) -> None:
        """`input` is what the words are, and the default of a decoder that takes either."""
        self.code = code
        self.kind = choose("decoder", kind, DECODERS)
        self._algorithm = DECODERS[self.kind]
        with at(f"decoder {quoted(self.kind)}"):
            keys = self._algorithm.Parameters.model_fields
            table = ({"input": input} if "input" in keys else {}) | with_known_keys(settings, keys)
            self._parameters = validated(self._algorithm.Parameters, table)
        misfit = self._algorithm.misfit(code, self._parameters)
        fitting = _as_reed_muller(code) if misfit else code
        if fitting is None or self._algorithm.misfit(fitting, self._parameters):
            raise InputError(f"decoder {quoted(self.kind)} does not fit the matrix's code: {misfit}")
        self._decoder: Decoder = self._algorithm(fitting, self._parameters)
        self.input, self.iterative = self._decoder.input, self._algorithm.iterative

    def decode(self, received: Array) -> Iterator[Outcome]:
        for first in range(0, len(received), BATCH):
            messages, words, iterations = self._decoder.decode_fully(received[first : first + BATCH])
            if words is None or not self.iterative:
                words = self._decoder.code.encode(messages)
                if self._decoder.code is not self.code:
                    messages = self.messages_of(words)
                yield from (Outcome(*pair, None, 0, True) for pair in zip(words, messages, strict=True))
                continue
            for word, message, number in zip(words, messages, iterations.tolist(), strict=True):
                failed = int(_syndrome(self.code, word).sum())
                yield Outcome(word[self.code.sent], message, number, failed, not failed)

    def trace(self, received: Array, iterations: int) -> Iterator[Step]:
        """The decoder's own steps on one word: it is run with a limit of 1, 2, … iterations."""
        code, checks = self.code, self.code.checks
        word = np.zeros(code.length, np.uint8)
        word[code.sent] = received if self.input == "hard" else received < 0
        for limit in range(1, iterations + 1):
            counts = np.bincount(checks.ones[_syndrome(code, word)[checks.owners]], minlength=code.length)
            decoder = self._algorithm(code, self._parameters.model_copy(update={"iterations": limit}))
            words = decoder.decode_fully(received).words
            assert words is not None
            word, flipped = words[0], np.flatnonzero(words[0] != word)
            yield Step(word, flipped, int(_syndrome(code, word).sum()), counts, _beliefs(decoder))

    def messages_of(self, words: Bits) -> Bits:
        """What up to 512 words have in the message's positions, codewords or not."""
        whole = np.zeros((len(words), self.code.length), np.uint8)
        whole[:, self.code.sent] = words
        word, message = planes(self.code.length), planes(self.code.k)
        pack(whole, word)
        for stage in self.code.extractor(word, message):
            stage(0)
        return unpack(message, 0, len(words))


def _syndrome(code: BlockCode, word: Bits) -> Array:
    checks = code.checks
    sums = np.concatenate([[0], np.cumsum(word[checks.ones], dtype=np.int64)])
    return np.diff(sums[checks.starts]) % 2 == 1


def _beliefs(decoder: Decoder) -> Array | None:
    return decoder.beliefs() if isinstance(decoder, BeliefPropagation) else None


def _as_reed_muller(code: BlockCode) -> ReedMuller | None:
    """The Reed–Muller code that has the same codewords, if there is one."""
    m = code.length.bit_length() - 1
    if code.n != code.length or code.length != 1 << m or not 1 <= m <= 16:
        return None
    for r in range(m + 1):
        candidate = ReedMuller(ReedMuller.Parameters(r=r, m=m))
        if candidate.k == code.k:
            points = np.arange(code.length)
            rows = ((points & term == term).view(np.uint8) for term in candidate.monomials)
            return None if any(_syndrome(code, row).any() for row in rows) else candidate
    return None
