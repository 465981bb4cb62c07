"""What the numbers in a file of received words stand for."""

import math
from dataclasses import dataclass

import numpy as np

from eccsim.decoders.decoder import Input
from eccsim.errors import InputError
from eccsim.reading.text import FilePath, decode, read_bytes
from eccsim.reading.words import parse_words
from eccsim.received.arrays import binary_words
from eccsim.simd.planes import Array, Bits

ASSUMED_P = 0.05


@dataclass(frozen=True)
class Received:
    values: Array
    """One word a row."""
    input: Input
    """Whether the values are bits or LLRs."""
    warnings: tuple[str, ...] = ()

    @property
    def bits(self) -> Bits:
        return (self.values if self.input == "hard" else self.values < 0).astype(np.uint8)

    def as_input(self, input: Input, p: float) -> Array:
        """For a decoder of LLRs, bits come from a BSC with the crossover probability `p`."""
        if input == "hard":
            return self.bits
        return self.values if self.input == "soft" else (1 - 2.0 * self.values) * bsc_llr(p)


def bsc_llr(p: float) -> float:
    if not 0 < p < 0.5:
        raise InputError(f"{p:g} is out of range; a crossover probability must be above 0 and below 0.5")
    return math.log1p(-p) - math.log(p)


def read_received(path: FilePath, n: int, input: Input | None) -> Received:
    """Unless `input` says otherwise, 0s and 1s are bits and anything else is LLRs. Hard LLRs are signs."""
    data = read_bytes(path)
    values = binary_words(data, str(path), n)
    if values is None:
        values = parse_words(decode(data, str(path)), str(path), n)
    is_bit = (values == 0) | (values == 1)
    if is_bit.all():
        doubt = f"{path} has only 0s and 1s, which as LLRs all mean 0; if they are bits, drop --input soft"
        return Received(values, "soft", (doubt,)) if input == "soft" else Received(values, "hard")
    if input == "soft" or is_bit.mean() <= 0.5 or not (values == 0).any():
        return Received(values < 0, "hard") if input == "hard" else Received(values, "soft")
    word, position = np.argwhere(~is_bit)[0]
    stray = (
        f"{path}: word {word + 1} has {values[word, position]:g} at position {position + 1}, among 0s and 1s"
    )
    if input == "hard":
        raise InputError(f"{stray}; a bit is 0 or 1, so correct it, or pass --input soft for LLRs")
    return Received(
        values, "soft", (f"{stray}, so the whole file is read as LLRs; correct it if they are bits",)
    )


def as_text(message: Bits) -> str:
    """Eight bits a byte, the most significant first, read as UTF-8. What cannot be seen is spelt out."""
    text = np.packbits(message[: message.size // 8 * 8]).tobytes().decode(errors="backslashreplace")
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
