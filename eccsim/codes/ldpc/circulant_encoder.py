"""A systematic encoder for a quasi-cyclic matrix, which works on whole blocks.

Once a few parity blocks, the gap, are known, each block row gives one more (Richardson and Urbanke, 2001).
The block rows that are left over give the gap, by Cramer's rule over the polynomials modulo x^z + 1.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from eccsim.codes.ldpc.circulants import Circulants
from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.moves import copy_rows, fill_rows
from eccsim.simd.operations import short_loop, splat
from eccsim.simd.planes import Array, Planes, planes
from eccsim.simd.stage import Stage

Polynomial = list[int]
"""A sum of circulants, as their shifts."""
Terms = list[tuple[int, int]]
"""A sum of shifted blocks of bits, as the number and the shift of each."""
Sums = dict[int, Terms]
"""Blocks to be computed, in this order."""


class CirculantEncoder:
    """The message takes the first positions. What it leaves of the message's blocks is 0."""

    def __init__(self, circulants: Circulants, gap: Sequence[int]) -> None:
        self._z = z = circulants.z
        self._gap, self._message_blocks = gap, circulants.shape[1] - circulants.shape[0]
        self._steps, left_over = _substitutions(circulants, {*range(self._message_blocks), *gap})
        self._left_over = dict(enumerate(left_over))
        self._needed = _needed_for(left_over, self._steps)

        effects = [self._syndrome_of(block) for block in gap]
        self._solution: list[Sums] = [
            {
                unknown: [
                    (row, s)
                    for row in range(len(gap))
                    for s in _determinant(_minor(effects, unknown, row), z)
                ]
                for unknown in range(len(gap))
            }
        ]
        for factor in _inverse_factors(_determinant(effects, z), z):
            self._solution.append({block: [(block, s) for s in factor] for block in range(len(gap))})
        self._solution[-1] = dict(zip(gap, self._solution[-1].values(), strict=True))

    def _syndrome_of(self, block: int) -> list[Polynomial]:
        """What a block of the gap adds to each row that is left over."""
        shares = {block: [0]}

        def share(terms: Terms) -> Polynomial:
            return _reduced((s + t for source, s in terms for t in shares.get(source, ())), self._z)

        for target, terms in self._needed.items():
            shares[target] = share(terms)
        return [share(terms) for terms in self._left_over.values()]

    def stages(self, message: Planes, codeword: Planes) -> list[Stage]:
        spare = [planes(len(self._gap) * self._z) for _ in range(2)]
        stages = [
            copy_rows(message, codeword),
            fill_rows(codeword[len(message) : self._message_blocks * self._z], 0),
            self._stage({**{block: [] for block in self._gap}, **self._needed}, codeword, codeword),
            self._stage(self._left_over, codeword, spare[0]),
        ]
        for sums in self._solution[:-1]:
            stages.append(self._stage(sums, *spare))
            spare.reverse()
        last = self._stage(self._solution[-1], spare[0], codeword)
        return [*stages, last, self._stage(self._steps, codeword, codeword)]

    def _stage(self, sums: Sums, source: Planes, target: Planes) -> Stage:
        terms = np.array([term for terms in sums.values() for term in terms], np.int64).reshape(-1, 2)
        if max(sums, default=0) >= len(target) // self._z or (terms[:, 0] >= len(source) // self._z).any():
            raise ValueError("the blocks do not fit the planes")
        starts = np.cumsum([0, *map(len, sums.values())])
        firsts, shifts = terms[:, 0] * self._z, terms[:, 1] % self._z
        return Stage(
            _add_shifted, self._z, starts, firsts, shifts, source, np.array(list(sums), np.int64), target
        )


def _substitutions(circulants: Circulants, known: set[int]) -> tuple[Sums, list[Terms]]:
    """The parity blocks that follow from the known ones, and the block rows that give none."""
    steps: Sums = {}
    left_over = []
    waiting = [[(column, shift) for column, shift in row.tolist()] for row in circulants.block_rows()]
    while waiting:
        row = next(row for row in waiting if sum(column not in known for column, _ in row) <= 1)
        waiting.remove(row)
        if unknown := [term for term in row if term[0] not in known]:
            block, own_shift = unknown[0]
            steps[block] = [(column, shift - own_shift) for column, shift in row if column != block]
            known.add(block)
        else:
            left_over.append(row)
    return steps, left_over


def _needed_for(rows: list[Terms], steps: Sums) -> Sums:
    needed = {block for row in rows for block, _ in row}
    for target, terms in reversed(steps.items()):
        if target in needed:
            needed.update(block for block, _ in terms)
    return {target: terms for target, terms in steps.items() if target in needed}


def _reduced(shifts: Iterable[int], z: int) -> Polynomial:
    return [shift for shift, count in Counter(shift % z for shift in shifts).items() if count % 2]


def _minor(matrix: list[list[Polynomial]], row: int, column: int) -> list[list[Polynomial]]:
    return [line[:column] + line[column + 1 :] for line in matrix[:row] + matrix[row + 1 :]]


def _determinant(matrix: list[list[Polynomial]], z: int) -> Polynomial:
    if not matrix:
        return [0]
    pairs = [(entry, _determinant(_minor(matrix, 0, column), z)) for column, entry in enumerate(matrix[0])]
    return _reduced((s + t for entry, rest in pairs for s in entry for t in rest), z)


def _inverse_factors(polynomial: Polynomial, z: int) -> list[Polynomial]:
    """1/d = d · d² · d⁴ ⋯ / (the first power that is a single shift). A square has no more terms than d.

    There is such a power if d is a single shift itself, or if z is a power of 2 and d has an inverse.
    """
    factors: list[Polynomial] = []
    while len(polynomial) != 1:
        if len(factors) > z.bit_length():
            raise ValueError("the gap cannot be solved for")
        factors.append(polynomial)
        polynomial = _reduced((2 * shift for shift in polynomial), z)
    return [*factors, [-polynomial[0]]]


@kernel
def _add_shifted(
    _: int, z: int, starts: Array, firsts: Array, shifts: Array, source: Planes, blocks: Array, target: Planes
) -> None:
    for number in range(len(blocks)):
        for row in range(z):
            total = splat(0, source)
            for term in range(starts[number], starts[number + 1]):
                short_loop()
                place = row + item(shifts, term)
                total ^= load(source, item(firsts, term) + (place - z if place >= z else place))
            store(target, blocks[number] * z + row, total)
