"""Any convolutional encoder as one shift register that takes a bit a step.

The b inputs of a rate-b/c encoder enter in turn, and the outputs are sent after the last of them. That is a
punctured code of one input, so its trellis is made of butterflies like any other.
"""

from collections.abc import Sequence
from typing import NamedTuple

Row = list[int]
"""Polynomials over GF(2), with Dᵈ as bit d."""


class Register(NamedTuple):
    """Taps have bit d for the bit that entered d steps ago."""

    memory: int
    taps: tuple[int, ...]
    """For each output."""
    feedback: tuple[int, ...]
    """For each step of a round of the inputs: the taps whose sum is its message bit. 1 without feedback."""
    order: tuple[int, ...]
    """Which of a round's message bits each step takes."""
    live: int
    """The bits of a state that still matter between rounds."""

    @property
    def is_recursive(self) -> bool:
        return max(self.feedback) > 1


def shift_register(generators: Sequence[tuple[int, Row]], denominator: int) -> Register:
    """For each input its memory and its numerators."""
    inputs = len(generators)
    # A row holds the message, and then the outputs, that a single 1 in one register stands for.
    if denominator == 1:
        rows = [(memory, _unit(index, inputs) + row) for index, (memory, row) in enumerate(generators)]
    else:
        rows = [(_degree(row), row) for row in _minimal_basis([row for _, row in generators], denominator)]
    rows.sort(key=lambda row: row[0])  # the longest last, which keeps the joint register short
    memories, basis = [memory for memory, _ in rows], [row for _, row in rows]

    order: list[int] = []
    for step in range(inputs):  # so that no message bit depends on a later step of its round
        for earlier, column in enumerate(order):
            if basis[step][column] & 1:
                basis[step] = _added(basis[step], basis[earlier], 0)
        order.append(next(column for column in range(inputs) if basis[step][column] & 1))

    def joint(column: int, step: int) -> int:
        return sum(
            1 << (delay * inputs + step - own)
            for own, row in enumerate(basis)
            for delay in range(row[column].bit_length())
            if row[column] >> delay & 1
        )

    last = inputs - 1
    return Register(
        max(memory * inputs + last - own for own, memory in enumerate(memories)),
        tuple(joint(column, last) for column in range(inputs, len(basis[0]))),
        tuple(joint(column, step) for step, column in enumerate(order)),
        tuple(order),
        sum(1 << (d * inputs + last - own) for own, memory in enumerate(memories) for d in range(memory)),
    )


def _minimal_basis(numerators: list[Row], denominator: int) -> list[Row]:
    """Rows (u, v) of the least degrees that span all polynomial solutions of u·G = denominator·v.

    A register for each input would be as long as the denominator, and most of their states would be alike.
    """
    inputs, outputs = len(numerators), len(numerators[0])
    system = numerators + [[denominator * one for one in _unit(index, outputs)] for index in range(outputs)]
    rows = [row + _unit(index, len(system)) for index, row in enumerate(system)]
    for column in range(outputs):  # Euclid's algorithm, until one row is left that is not 0 there
        while len(busy := sorted((row for row in rows if row[column]), key=lambda row: row[column])) > 1:
            _shorten(busy[-1], busy[0], column)
        rows.remove(busy[0])
    rows = [row[outputs:] for row in rows]
    assert len(rows) == inputs
    while True:  # until no two rows reach their degrees in the same column
        leading: dict[int, Row] = {}
        for row in sorted(rows, key=_degree):
            column = max(range(len(row)), key=[entry.bit_length() for entry in row].__getitem__)
            if leading.setdefault(column, row) is not row:
                _shorten(row, leading[column], column)
                break
        else:
            return rows


def _shorten(row: Row, by: Row, column: int) -> None:
    row[:] = _added(row, by, row[column].bit_length() - by[column].bit_length())


def _added(row: Row, other: Row, delay: int) -> Row:
    return [one ^ (two << delay) for one, two in zip(row, other, strict=True)]


def _unit(index: int, size: int) -> Row:
    return [int(place == index) for place in range(size)]


def _degree(row: Row) -> int:
    return max(row).bit_length() - 1
