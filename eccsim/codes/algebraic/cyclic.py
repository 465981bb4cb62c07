"""Binary cyclic codes, from any generator polynomial."""

from itertools import islice

from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.algebraic.polynomial_code import BinaryPolynomialCode
from eccsim.codes.algebraic.polynomials import Polynomial, degree, other_reading, powers_of_x, written
from eccsim.errors import InputError


class Cyclic(BinaryPolynomialCode):
    """The binary cyclic code of length n whose words are the multiples of a polynomial.

    Bit i is the coefficient of xⁿ⁻¹⁻ⁱ, and the message comes first.
    """

    class Parameters(parameters.Parameters):
        n: int = Field(ge=2, le=limits.BLOCK_LENGTH, description="the length")
        generator: Polynomial = Field(description='g(x), which divides x^n − 1, as "0xb" or "x^3 + x + 1"')

    def __init__(self, parameters: Parameters) -> None:
        n, polynomial = parameters.n, int(parameters.generator, 16)
        if not _generates(polynomial, n):
            raise InputError(f"generator = {written(polynomial)} {_why_not(polynomial, n)}")
        self._generate(n, polynomial)


def _generates(polynomial: int, n: int) -> bool:
    return 0 < degree(polynomial) < n and next(islice(powers_of_x(polynomial), n, None)) == 1


def _why_not(polynomial: int, n: int) -> str:
    hint = other_reading(polynomial, lambda other: _generates(other, n))
    if degree(polynomial) >= n:
        return f"leaves no message bits in n = {n:,}; its degree must be below n{hint}"
    rests = islice(powers_of_x(polynomial), 1, limits.BLOCK_LENGTH + 1)
    period = next((power for power, rest in enumerate(rests, 1) if rest == 1), None)
    if period is None:
        lengths = f"it divides no x^n − 1 with n up to {limits.BLOCK_LENGTH:,}"
    elif period > n:
        lengths = f"set n = {period:,}, with shorten_bits = {period - n} to keep the length"
    else:
        lengths = f"n must be a multiple of {period:,}"
    return f"does not divide x^{n} − 1, so its code is not cyclic; {lengths}{hint}"
