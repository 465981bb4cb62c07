"""AFF3CT's .qc format: a table of cyclic shifts.

Block columns, block rows and the block size Z; then a row of shifts for each block row, where −1 is a
zero block and s the identity shifted right by s; then, optionally, a flag for each block column, 0 if
its bits are not transmitted.
"""

import numpy as np

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size
from eccsim.codes.matrix_files.cursor import Cursor


def parse_quasi_cyclic(cursor: Cursor) -> Matrix:
    width, height, size = cursor.take("the block columns, the block rows and the block size", 3)
    if min(width, height, size) < 1:
        raise cursor.error("the block columns, the block rows and the block size must be at least 1")
    shape = height * size, width * size
    check_size(cursor.place, *shape)

    blocks: list[tuple[int, int, int]] = []
    for row in range(height):
        shifts = cursor.take(f"the shifts of block row {row + 1}", width)
        if wrong := [shift for shift in shifts if not -1 <= shift < size]:
            raise cursor.error(
                f"a shift is {wrong[0]}; it must be from 0 to {size - 1}, or -1 for a zero block. Reduce the"
                " shifts to this block size as the code's standard says"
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
