"""AFF3CT's .qc format: a table of cyclic shifts.

Block columns, block rows and the block size Z; then a row of shifts for each block row, where −1 or - is a
zero block and s the identity shifted right by s; then, optionally, a flag for each block column, 0 if
its bits are not transmitted.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size
from eccsim.codes.matrix_files.cursor import Cursor
from eccsim.reading.doubts import warn
from eccsim.reading.numbers import Row


def parse_quasi_cyclic(rows: Iterator[Row], place: str) -> Matrix:
    rows = (row._replace(cells=["-1" if cell == "-" else cell for cell in row.cells]) for row in rows)
    cursor = Cursor(_with_header(rows), place)
    width, height, size = cursor.take("the block columns, the block rows and the block size", 3)
    if min(width, height, size) < 1:
        raise cursor.error("the block columns, the block rows and the block size must be at least 1")
    shape = height * size, width * size
    check_size(cursor.place, *shape)

    blocks: list[tuple[int, int, int]] = []
    reduced = False
    for row in range(height):
        shifts = cursor.take(f"the shifts of block row {row + 1}", width)
        if min(shifts) < -1:
            raise cursor.error(
                f"a shift is {min(shifts)}; it must be from 0 to {size - 1}, or -1 for a zero block"
            )
        if max(shifts) >= size and not reduced:
            reduced = True
            warn(
                f"{cursor.place}: the shift {max(shifts)} is not below the block size {size}, so all are"
                " taken modulo it, as AFF3CT and 5G do. WiMAX scales most of its shifts instead; to leave no"
                f" doubt, write shifts from 0 to {size - 1}"
            )
        blocks += [(row, column, shift) for column, shift in enumerate(shifts) if shift >= 0]
        check_size(cursor.place, *shape, len(blocks) * size)

    sent = [1] * width
    if cursor.next is not None:
        sent = cursor.take("a flag for each block column", width)
        if not set(sent) <= {0, 1} or not any(sent):
            raise cursor.error(
                f"after the {height} rows of shifts come only flags: 1 for a transmitted block column, of"
                " which there must be one, and 0 for the others"
            )
    cursor.finish()

    inside = np.arange(size)
    block_rows, block_columns, block_shifts = np.array(blocks, np.int64).reshape(-1, 3).T[:, :, None]
    return Matrix.from_entries(
        shape,
        (block_rows * size + inside).ravel(),
        (block_columns * size + (inside + block_shifts) % size).ravel(),
        np.flatnonzero(np.repeat(sent, size) == 0),
    )


def _with_header(rows: Iterator[Row]) -> Iterator[Row]:
    """Standards print the shifts alone, and give Z in their text."""
    head = list(itertools.islice(rows, 2))
    if head and (len(head[0].cells) > 3 or (len(head[0].cells) == len(head[-1].cells) == 3)):
        first = head[0].integers()
        if len(first) > 3 or (first[0] != 3 and len(head) > 1):
            height = len(head) + sum(1 for _ in rows)
            raise head[0].error(
                f'the header is missing; above this line add "{len(first)} {height} Z": the block'
                " columns, the block rows, and in place of Z the block size"
            )
    return itertools.chain(head, rows)
