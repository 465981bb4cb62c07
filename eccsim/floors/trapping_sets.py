"""What a set of wrong bits is in a code's graph."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix


@dataclass(frozen=True)
class TrappingSet:
    bits: tuple[int, ...]
    """The wrong bits, as columns of H. There are a of them."""
    checks: tuple[int, ...]
    """The checks that they leave unmet, as rows of H. There are b of them."""
    absorbing: bool
    """Whether each wrong bit has more checks that are met than unmet, so that flipping it does not help."""

    @property
    def kind(self) -> str:
        return "codeword" if not self.checks else "absorbing" if self.absorbing else "other"


def trapping_set(checks_of_bits: Matrix, wrong: NDArray[np.integer]) -> TrappingSet:
    """`checks_of_bits` is H transposed."""
    edges = checks_of_bits.take(wrong)
    touched, check, degrees = np.unique(edges.ones, return_inverse=True, return_counts=True)
    odd = degrees % 2 == 1
    unmet = np.bincount(edges.owners, odd[check], minlength=wrong.size)
    absorbing = bool((2 * unmet < edges.row_weights).all())
    return TrappingSet(tuple(wrong.tolist()), tuple(touched[odd].tolist()), absorbing)
