"""How a word's decoding went."""

from dataclasses import dataclass

from eccsim.simd.planes import Array, Bits


@dataclass(frozen=True)
class Outcome:
    word: Bits
    """The bits that are sent."""
    message: Bits
    iterations: int | None
    failed_checks: int | None
    """None where the verdict is not that of a parity-check matrix."""
    converged: bool | None
    """Whether the receiver takes it for right. None if a user's decoder does not tell."""


@dataclass(frozen=True)
class Step:
    """One iteration. Its arrays have all the codeword's positions, sent or not."""

    word: Bits
    flipped: Array
    failed_checks: int | None
    """After the iteration."""
    counts: Array | None
    """Each bit's failed checks before the iteration."""
    beliefs: Array | None
    """The LLRs after it, if the decoder keeps any. Behind a link, those of the message."""
