"""Polynomials over GF(2), as integers whose bit j is the coefficient of xʲ."""

import re
from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from eccsim import limits
from eccsim.simd.planes import Bits

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_FORMS = 'write a polynomial with its top term, as "0x13", "0o23", "0b10011" or "x^4 + x + 1"'


def _spelling(given: object) -> str | None:
    """One spelling for each polynomial, in hexadecimal, so that equal codes have equal fingerprints."""
    if given is None:
        return None
    if isinstance(given, int | np.integer) and not isinstance(given, bool):
        polynomial = int(given)
    elif isinstance(given, str):
        polynomial = _parsed("".join(given.lower().split()))
    else:
        raise ValueError(_FORMS)
    if polynomial < 2:
        raise ValueError(f"its degree must be at least 1; {_FORMS}")
    return f"{polynomial:#x}"


def _parsed(text: str) -> int:
    if re.fullmatch("0x[0-9a-f]+|0o[0-7]+|0b[01]+", text):
        return int(text, 0)
    if text.isdigit():
        raise ValueError(f"these digits could be binary, octal or decimal; {_FORMS}")
    polynomial = 0
    for term in text.translate(_SUPERSCRIPTS).split("+"):
        found = re.fullmatch(r"1|[xd](?:(?:\^|\*\*)?([0-9]{1,9}))?", term)
        if not found:
            raise ValueError(_FORMS)
        power = 0 if term == "1" else int(found[1] or 1)
        if power > limits.BLOCK_LENGTH:
            raise ValueError(f"its degree is at most {limits.BLOCK_LENGTH:,}")
        if polynomial >> power & 1:
            raise ValueError(f"it has the term {term} twice; remove one")
        polynomial |= 1 << power
    return polynomial


Polynomial = Annotated[str, BeforeValidator(_spelling)]
OptionalPolynomial = Annotated[str | None, BeforeValidator(_spelling)]


def degree(polynomial: int) -> int:
    return polynomial.bit_length() - 1


def written(polynomial: int) -> str:
    """Its terms if they are few, and else its hexadecimal digits, cut short if they are many."""
    if polynomial.bit_count() > 9:
        digits = f"{polynomial:#x}"
        return digits if len(digits) <= 66 else f"{digits[:34]}… (degree {degree(polynomial):,})"
    powers = np.flatnonzero(coefficients(polynomial, polynomial.bit_length())[::-1])[::-1].tolist()
    return " + ".join({0: "1", 1: "x"}.get(power, f"x^{power}") for power in powers)


def coefficients(polynomial: int, count: int) -> Bits:
    """The lowest `count` of them, the highest power first."""
    return np.unpackbits(np.frombuffer(polynomial.to_bytes(count // 8 + 1), np.uint8))[-count:]


def product(long: int, short: int) -> int:
    total = 0
    for power in range(short.bit_length()):
        if short >> power & 1:
            total ^= long << power
    return total


def powers_of_x(modulus: int) -> Iterator[int]:
    """1, x, x², … modulo a polynomial, without end."""
    remainder, top = 1, degree(modulus)
    while True:
        yield remainder
        remainder <<= 1
        if remainder >> top:
            remainder ^= modulus


def other_reading(polynomial: int, fits: Callable[[int], bool]) -> str:
    """A hint, if the number would fit had its digits been meant otherwise, or its top term left out."""
    if polynomial.bit_length() > 1024:
        return ""
    digits = str(polynomial)
    for prefix, base, name in ("0b", 2, "binary"), ("0o", 8, "octal"):
        if len(digits) > 2 and int(max(digits)) < base and fits(int(digits, base)):
            return f' (for {digits} in {name}, write "{prefix}{digits}")'
    for top in range(polynomial.bit_length(), polynomial.bit_length() + 16):
        if fits(polynomial | 1 << top):
            return f' (if a top term x^{top} was left out, write "{polynomial | 1 << top:#x}")'
    return ""
