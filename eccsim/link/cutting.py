"""Shortening and puncturing of any block code."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.codes.block import BlockCode
from eccsim.codes.gf2 import multiply, pack_rows, row_reduce, unpack_rows
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from eccsim.link.keys import LinkKeys
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import Bits, Planes, planes
from eccsim.simd.rows import map_rows
from eccsim.simd.stage import Stage

Positions = NDArray[np.integer]


class CutCode(BlockCode):
    """The codewords of a mother code that are 0 in some positions, without those, and with others unsent."""

    def __init__(self, mother: BlockCode, keys: LinkKeys) -> None:
        self.mother = mother
        message = _information_set(mother)
        self.shortened = _chosen("shorten", keys.shorten_at, keys.shorten_bits, message, mother, "message")
        parity = np.setdiff1d(mother.sent, np.r_[message, self.shortened])[::-1]
        self.punctured = _chosen("puncture", keys.puncture_at, keys.puncture_bits, parity, mother, "parity")
        if (both := np.intersect1d(self.shortened, self.punctured)).size:
            raise InputError(f"position {both[0]} is both shortened and punctured; choose one")
        self.free, self.placing = _subcode(mother, self.shortened)
        self.kept = np.setdiff1d(np.arange(mother.length), self.shortened)
        """The mother's position for each of this code's."""
        self.k, self.length = self.free.size, self.kept.size
        if not self.k:
            raise InputError(f"shortening leaves none of the {mother.k:,} message bits; shorten fewer")
        sent = mother.sent[~np.isin(mother.sent, np.r_[self.shortened, self.punctured])]
        self.sent = np.searchsorted(self.kept, sent).astype(np.uint32)
        self.known = np.searchsorted(self.kept, np.setdiff1d(mother.known, self.shortened)).astype(np.uint32)
        self._refuse_twins(np.setdiff1d(message, np.r_[sent, self.shortened]).size > 0)

    def _refuse_twins(self, message_unsent: bool) -> None:
        if self.n < self.k:
            raise InputError(f"only {self.n:,} bits are sent for {self.k:,} message bits; puncture fewer")
        if not self.punctured.size or not message_unsent or self.k * self.n > limits.MATRIX_ONES:
            return
        if row_reduce(pack_rows(self.generator), self.n).size < self.k:
            raise InputError("with these bits punctured, two messages are sent alike; puncture others")

    @cached_property
    def checks(self) -> Matrix:
        whole = self.mother.checks
        kept = ~np.isin(whole.ones, self.shortened)
        columns = np.searchsorted(self.kept, whole.ones[kept])
        return Matrix.from_entries((whole.rows, self.length), whole.owners[kept], columns)

    @property
    def check_ones(self) -> int:
        """At most."""
        return self.mother.check_ones

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        whole_message, whole = planes(self.mother.k), planes(self.mother.length)
        return [
            multiply(self.placing, message, whole_message),
            *self.mother.encoder(whole_message, whole),
            copy_rows(whole, codeword, self.kept),
        ]

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        whole_message, whole = planes(self.mother.k), planes(self.mother.length)
        spread = Matrix.from_entries((self.mother.length, self.length), self.kept, np.arange(self.length))
        return [
            multiply(spread, word, whole),
            *self.mother.extractor(whole, whole_message),
            copy_rows(whole_message, message, self.free),
        ]

    def warnings(self) -> list[str]:
        return self.mother.warnings()


def _whole_generator(code: BlockCode) -> Bits:
    if code.k * code.length > limits.MATRIX_ONES:
        raise InputError(
            f"this needs the code's {code.k:,}×{code.length:,} generator, and the limit is"
            f" {limits.MATRIX_ONES:,} entries; shorten only the message positions of a systematic code"
        )
    message, word = planes(code.k), planes(code.length)
    return map_rows(code.encoder(message, word), np.eye(code.k, dtype=np.uint8), message, word)


def _information_set(code: BlockCode) -> Positions:
    """The message's positions, or for a code that is not systematic the leftmost that fix a codeword."""
    if code.message_positions is not None:
        return code.message_positions
    return row_reduce(pack_rows(_whole_generator(code)), code.length)


def _chosen(
    cut: str, listed: Sequence[int] | None, count: int, candidates: Positions, code: BlockCode, kind: str
) -> Positions:
    if count > candidates.size:
        raise InputError(f"{cut}_bits = {count:,}, but the code has only {candidates.size:,} {kind} bits")
    for position in listed or ():
        if not 0 <= position < code.length:
            raise InputError(
                f"{cut}_at: position {position} is out of range; the code's are 0 to {code.length - 1}"
            )
    positions = np.array(listed, np.intp) if listed else np.sort(candidates[:count])
    if cut == "puncture" and (unsent := np.setdiff1d(positions, code.sent)).size:
        raise InputError(f"puncture_at: the code does not send position {unsent[0]} anyway; remove it")
    return positions


def _subcode(code: BlockCode, zeros: Positions) -> tuple[Positions, Matrix]:
    """The message bits that stay free, and the matrix that makes the whole message from them."""
    if not zeros.size or (
        code.message_positions is not None and np.isin(zeros, code.message_positions).all()
    ):
        systematic = code.message_positions if zeros.size else np.arange(code.k)
        free = np.flatnonzero(~np.isin(np.asarray(systematic), zeros))
        return free, Matrix.from_entries((code.k, free.size), free, np.arange(free.size))
    conditions = pack_rows(np.ascontiguousarray(_whole_generator(code)[:, zeros].T))
    bound = row_reduce(conditions, code.k)
    free = np.setdiff1d(np.arange(code.k), bound)
    rows, columns = np.nonzero(unpack_rows(conditions[: bound.size], 0, code.k)[:, free])
    placing = Matrix.from_entries(
        (code.k, free.size), np.r_[free, bound[rows]], np.r_[np.arange(free.size), columns]
    )
    return free, placing
