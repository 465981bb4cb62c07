"""Any decoder on any code that a sweep could name, with the link around it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from eccsim.api.decoder import decoder
from eccsim.codes.block import BlockCode
from eccsim.decoders.registry import DECODERS
from eccsim.errors import InputError
from eccsim.link.coder import Coder
from eccsim.reading.names import match, quoted
from eccsim.received.outcomes import Outcome, Step
from eccsim.simd.planes import BATCH, Array, Bits
from eccsim.worker.build import fitted


class LinkDecoder:
    def __init__(self, code: Coder, entry: Mapping[str, Any], input: str) -> None:
        """`input` is what the words are, and the default of a decoder that takes either."""
        self._code, self._link = code, code._link
        name = match(entry["type"], DECODERS)
        keys = DECODERS[name].Parameters.model_fields if name else entry
        self.kind, self._entry = name or entry["type"], dict(entry)
        if name and "input" in keys and not any(match(key, ["input"]) for key in entry):
            self._entry["input"] = input
        self._decoder = decoder(code=code, **self._entry)
        self.input, self.iterative = self._decoder.input, "iterations" in keys
        """Iterative: its iterations can be limited, and so traced."""
        self._length = len(self._link.orders) * self._link.code.length
        self._places = np.concatenate(
            [order + block * self._link.code.length for block, order in enumerate(self._link.orders)]
        )
        """Of each bit that is sent, in the words of a frame's blocks."""

    def decode(self, received: Array) -> Iterator[Outcome]:
        for first in range(0, len(received), BATCH):
            result = self._decoder.decode_fully(received[first : first + BATCH])
            sent = np.pad(result.words[:, self._places], ((0, 0), (0, self._link.idle_bits)))
            for frame, word in enumerate(result.words):
                iterations = int(result.iterations[frame])
                yield Outcome(
                    sent[frame],
                    result.messages[frame],
                    iterations if self.iterative or iterations else None,
                    self._failed_checks(word),
                    None if result.accepted is None else bool(result.accepted[frame]),
                )

    def trace(self, received: Array, iterations: int) -> Iterator[Step]:
        """The decoder is run with a limit of 1, 2, … iterations."""
        word = np.zeros(self._length, np.uint8)
        word[self._places] = (received == 1 if self.input == "hard" else received < 0)[: self._places.size]
        earlier = {key: value for key, value in self._entry.items() if not match(key, ["last_scale"])}
        for limit in range(1, iterations + 1):
            entry: dict[str, Any] = earlier | {"iterations": limit} if limit < iterations else self._entry
            result = decoder(code=self._code, **entry).decode_fully(received)
            word, flipped = result.words, np.flatnonzero(result.words != word)
            yield Step(word, flipped, self._failed_checks(word), None, result.llrs)

    def messages_of(self, words: Bits) -> Bits | None:
        """What the words have in the payload's places. None unless all of it is sent as it is."""
        positions = getattr(self._code, "message_positions", None)
        if positions is None or not np.isin(positions, self._places).all():
            return None
        whole = np.zeros((len(words), self._length), np.uint8)
        whole[:, self._places] = words[:, : self._places.size]
        return whole[:, positions]

    def _failed_checks(self, word: Bits) -> int | None:
        code = self._link.code
        if not isinstance(code, BlockCode) or not self.iterative:
            return None
        return int(code.syndromes(word.reshape(-1, code.length)).sum())


def no_decoder(code: Coder) -> InputError:
    fitting = [name for name, kind in DECODERS.items() if not fitted(kind, kind.Parameters(), code._link)[1]]
    return InputError(
        f"name a decoder with --decoder: {' or '.join(map(quoted, fitting)) or 'one of your own'}"
    )
