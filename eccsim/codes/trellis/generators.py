"""The generators of a convolutional code, as users write them."""

import re
from collections.abc import Sequence

from eccsim import limits

_TERM = re.compile(r"(1)|[dx](?:(?:\^|\*\*)?(\d{1,4}))?")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def to_octal(generators: object) -> tuple[str, ...]:
    """Each generator in octal, where the top bit of the longest taps the newest input."""
    if not isinstance(generators, list | tuple) or not 1 <= len(generators) <= limits.GENERATORS:
        raise ValueError(f'give a list of 1 to {limits.GENERATORS} generators, such as ["133", "171"]')
    parsed = [_parse(generator) for generator in generators]
    length = max(taps.bit_length() for taps, _ in parsed)
    numbers = [reverse(taps, length) if polynomial else taps for taps, polynomial in parsed]
    if not 2 <= constraint_length(numbers) <= length <= limits.CONSTRAINT_LENGTH:
        raise ValueError(
            f"the generators have constraint length {length if length > 15 else constraint_length(numbers)}; "
            f"it must be from 2 to {limits.CONSTRAINT_LENGTH}"
        )
    return tuple(f"{number:o}" for number in numbers)


def constraint_length(numbers: Sequence[int]) -> int:
    return max(number.bit_length() for number in numbers)


def reverse(number: int, length: int) -> int:
    """Octal order to polynomial order, where bit d taps the input d steps back, and back."""
    return int(f"{number:0{length}b}"[::-1], 2)


def polynomial_text(taps: int) -> str:
    terms = (
        "1" if d == 0 else "D" if d == 1 else f"D^{d}" for d in range(taps.bit_length()) if taps >> d & 1
    )
    return "+".join(terms)


def common_factor(polynomials: Sequence[int]) -> int:
    """Their greatest common divisor over GF(2), less its powers of D."""
    divisor = 0
    for other in polynomials:
        while other:
            while divisor.bit_length() >= other.bit_length():
                divisor ^= other << (divisor.bit_length() - other.bit_length())
            divisor, other = other, divisor
    return divisor // (divisor & -divisor)


def _parse(generator: object) -> tuple[int, bool]:
    """Its taps, and whether they are in polynomial order."""
    if isinstance(generator, int) and not isinstance(generator, bool) and 7 < generator < 1 << 64:
        as_octal = f'"{generator}" if it is octal, or ' if re.fullmatch("[0-7]+", str(generator)) else ""
        raise ValueError(
            f"the generator {generator} could be octal or decimal; "
            f'write {as_octal}"{generator:o}" if it is decimal'
        )
    text = "".join(str(generator).lower().translate(_SUPERSCRIPTS).split())
    if re.fullmatch("(0o)?0*[1-7][0-7]{0,20}", text):
        return int(text, 8), False
    terms = [_TERM.fullmatch(term) for term in text.split("+")]
    delays = [0 if term[1] else int(term[2] or 1) for term in terms if term]
    if len(set(delays)) < len(terms):
        raise ValueError(
            f'the generator "{str(generator)[:40]}" is neither an octal number above 0, such as "133", nor a '
            'polynomial with distinct terms, such as "1+D^2+D^3"'
        )
    return sum(1 << delay for delay in delays), True
