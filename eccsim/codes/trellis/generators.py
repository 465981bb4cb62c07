"""The generators of a convolutional code, as users write them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from eccsim import limits
from eccsim.reading.doubts import warn
from eccsim.reading.names import shown

_TERM = re.compile(r"(1)|[dx](?:(?:\^|\*\*)?(\d{1,4}))?")
_SPELLINGS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹−", "0123456789-")


def to_octal(generators: object, inputs: int = 1, feedback: str | None = None) -> tuple[str, ...]:
    """Each generator in octal, row by row. The top bit of the longest in a row taps the newest input."""
    if (rows := as_rows(generators, inputs)) is not None:
        if len(set(map(len, rows))) > 1:
            raise ValueError("its rows must be of one length, with a generator for each output")
        generators = [generator for row in rows for generator in row]
    if not isinstance(generators, list | tuple) or not 1 <= len(generators) <= limits.GENERATORS * inputs:
        raise ValueError(f'give a list of 1 to {limits.GENERATORS} generators, such as ["133", "171"]')
    outputs, left = divmod(len(generators), inputs)
    if left or (inputs > 1 and outputs <= inputs):
        raise ValueError(
            f"with inputs = {inputs}, give {inputs} rows of more than {inputs} generators, one for each"
            ' output, as [["23", "35", "0"], ["0", "5", "13"]] is for rate 2/3'
        )
    starts = range(0, len(generators), outputs)
    return tuple(text for first in starts for text in _row(generators[first:][:outputs], inputs, feedback))


def as_rows(generators: object, inputs: object) -> Sequence[Any] | None:
    """The generators, if they are written as one list for each of several inputs."""
    if not isinstance(generators, list | tuple) or not 1 < len(generators) == inputs:
        return None
    is_flat = [isinstance(row, list | tuple) and all(np.isscalar(item) for item in row) for row in generators]
    return generators if all(is_flat) else None


def _row(generators: Sequence[object], inputs: int, feedback: str | None) -> list[str]:
    texts = [_text(generator) for generator in generators]
    if inputs > 1 and any(text.startswith("-") for text in texts):
        raise ValueError('with several inputs, name the inverted outputs with invert, as invert = "001"')
    parsed = [_parse(generator, zero_allowed=inputs > 1) for generator in generators]
    if not any(taps for taps, _ in parsed):
        raise ValueError("a row of zeros would send nothing of its input; remove it, and lower inputs")
    least = int(feedback or "0", 8).bit_length()
    length = max(least, *(taps.bit_length() for taps, _ in parsed))
    numbers = [reverse(taps, length) if polynomial else taps for taps, polynomial in parsed]
    found = max(least, constraint_length(numbers))
    if found < (2 if inputs == 1 else 1) or length > limits.CONSTRAINT_LENGTH:
        binary = _as_binary(texts)
        raise ValueError(
            f"the generators have constraint length {length if length > limits.CONSTRAINT_LENGTH else found};"
            f" it must be from 2 to {limits.CONSTRAINT_LENGTH}"
            + (f". They are read as octal; for binary taps, write {binary}" if binary else "")
        )
    if feedback and least < length and (int(feedback, 8), False) in parsed:
        raise ValueError(
            f'the top bit of feedback = "{feedback}" taps the newest input, but that of the generator'
            f' "{feedback}" does not, as others are longer; for a systematic output write'
            f' "{int(feedback, 8) << (length - least):o}" for both'
        )
    signs = ["-" if text.startswith("-") else "" for text in texts]
    return [f"{sign}{number:o}" for sign, number in zip(signs, numbers, strict=True)]


def feedback_to_octal(feedback: object) -> str | None:
    """In octal, where the top bit is the constant term."""
    if feedback is None or _text(feedback) == "none":
        return None
    taps, polynomial = _parse(feedback)
    if _text(feedback).startswith("-"):
        raise ValueError("a sign inverts an output, and the feedback is none; remove the sign")
    if polynomial and not taps & 1:
        raise ValueError('a denominator needs the term 1, as "1+D^2+D^3" has')
    if taps.bit_length() > limits.CONSTRAINT_LENGTH:
        raise ValueError(
            f"it has constraint length {taps.bit_length()}, and the limit is {limits.CONSTRAINT_LENGTH}"
        )
    return f"{reverse(taps, taps.bit_length()) if polynomial else taps:o}"


def polynomials(generators: Sequence[str], inputs: int, feedback: str | None) -> list[tuple[int, list[int]]]:
    """From octal: each input's memory, and its generators in polynomial order."""
    numbers, outputs = [abs(int(generator, 8)) for generator in generators], len(generators) // inputs
    rows = [numbers[first:][:outputs] for first in range(0, len(numbers), outputs)]
    lengths = [constraint_length([*row, int(feedback or "0", 8)]) for row in rows]
    return [
        (length - 1, [reverse(number, length) for number in row])
        for length, row in zip(lengths, rows, strict=True)
    ]


def denominator(feedback: str | None) -> int:
    number = int(feedback or "1", 8)
    return reverse(number, number.bit_length())


def warn_of_binary_taps(generators: object) -> None:
    """For one list of generators or a grid of them, as the user wrote it."""
    if not isinstance(generators, list | tuple):
        return
    for row in generators:
        warn_of_binary_taps(row)
    texts = [_text(generator) for generator in generators if isinstance(generator, str)]
    if len(texts) == len(generators) and (binary := _as_binary(texts)):
        taps = max(len(text.lstrip("-0")) for text in texts)
        if 3 * taps - 2 <= limits.CONSTRAINT_LENGTH:
            warn(
                f"the generators {', '.join(texts)} are read as octal, with constraint length {3 * taps - 2};"
                f" for binary taps, with constraint length {taps}, write {binary}, and for octal"
                f" {_prefixed(texts, '0o')}"
            )


def _as_binary(texts: Sequence[str]) -> str | None:
    """How to write generators that may have been meant as binary."""
    doubtful = all(re.fullmatch("-?[01]+", text) for text in texts)
    return _prefixed(texts, "0b") if doubtful and any(len(text.lstrip("-0")) > 1 for text in texts) else None


def _prefixed(texts: Sequence[str], prefix: str) -> str:
    return shown([re.sub("^-?", rf"\g<0>{prefix}", text, count=1) for text in texts])


def constraint_length(numbers: Sequence[int]) -> int:
    return max(number.bit_length() for number in numbers)


def reverse(number: int, length: int) -> int:
    """Octal order to polynomial order, where bit d taps the input d steps back, and back."""
    return int(f"{number:0{length}b}"[::-1], 2)


def polynomial_text(taps: int) -> str:
    terms = (
        "1" if d == 0 else "D" if d == 1 else f"D^{d}" for d in range(taps.bit_length()) if taps >> d & 1
    )
    return "+".join(terms) or "0"


def common_factor(polynomials: Sequence[int]) -> int:
    """Their greatest common divisor over GF(2), less its powers of D."""
    divisor = 0
    for other in polynomials:
        while other:
            while divisor.bit_length() >= other.bit_length():
                divisor ^= other << (divisor.bit_length() - other.bit_length())
            divisor, other = other, divisor
    return divisor // (divisor & -divisor)


def _text(generator: object) -> str:
    return "".join(str(generator).lower().translate(_SPELLINGS).split())


def _parse(generator: object, zero_allowed: bool = False) -> tuple[int, bool]:
    """Its taps, and whether they are in polynomial order. A sign is passed over."""
    if isinstance(generator, int) and not isinstance(generator, bool) and 7 < abs(generator) < 1 << 64:
        as_octal = f'"{generator}" if it is octal, or ' if re.fullmatch("-?[0-7]+", str(generator)) else ""
        raise ValueError(
            f"the generator {generator} could be octal or decimal; "
            f'write {as_octal}"{generator:o}" if it is decimal'
        )
    text = _text(generator).removeprefix("-")
    if re.fullmatch("(0o)?0*[1-7][0-7]{0,20}", text):
        return int(text, 8), False
    if re.fullmatch("0b0*1[01]{0,62}", text):
        return int(text, 2), False
    if zero_allowed and re.fullmatch("(0[ob])?0+", text):
        return 0, False
    terms = [_TERM.fullmatch(term) for term in text.split("+")]
    delays = [0 if term[1] else int(term[2] or 1) for term in terms if term]
    if len(set(delays)) < len(terms):
        raise ValueError(
            f'the generator "{str(generator)[:40]}" is neither an octal number above 0, such as "133", nor a '
            'polynomial with distinct terms, such as "1+D^2+D^3"'
        )
    return sum(1 << delay for delay in delays), True
