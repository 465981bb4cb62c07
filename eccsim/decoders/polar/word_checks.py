"""A CRC as checks on the codeword, so that a list decoder need not recover each path's message."""

import numpy as np

from eccsim.codes.block import BlockCode
from eccsim.decoders.polar.paths import WORD
from eccsim.simd.planes import BATCH, Array, pack, planes, unpack


def word_checks(code: BlockCode) -> Array:
    """A row for each bit of the CRC: the positions that it sums, packed like a path's, and then their sum."""
    words = -(-code.length // WORD)
    if code.crc is None:
        return np.zeros((0, words + 1), np.int32)
    columns, constant, size = code.crc
    covers = [columns >> bit & 1 == 1 for bit in range(size)]
    word, message = planes(code.length), planes(code.k)
    extractor, summed = code.extractor(word, message), np.zeros((size, words * WORD), np.uint8)
    for first in range(0, code.length, BATCH):  # The message is linear in the word: try each position alone.
        count = min(BATCH, code.length - first)
        word[:] = 0
        pack(np.eye(count, dtype=np.uint8), word[first : first + count])
        for stage in extractor:
            stage(0)
        sums = np.array([np.bitwise_xor.reduce(message[covered]) for covered in covers])
        summed[:, first : first + count] = unpack(sums, 0, count).T
    wanted = [constant >> bit & 1 for bit in range(size)]
    return np.column_stack([np.packbits(summed, axis=1).view(">i4"), wanted]).astype(np.int32)
