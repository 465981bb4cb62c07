"""What the LDPC codes of the standards share."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.block import BlockCode
from eccsim.codes.ldpc.circulant_encoder import CirculantEncoder
from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.general import weight_properties
from eccsim.codes.matrix import Matrix
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import Planes
from eccsim.simd.stage import Stage


class StandardLdpc(BlockCode):
    """A quasi-cyclic code whose words start with the message."""

    def __init__(self, circulants: Circulants, k: int) -> None:
        self.circulants, self.k, self.length = circulants, k, circulants.positions.size
        self.sent = np.arange(self.length, dtype=np.uint32)

    @property
    def gap(self) -> Sequence[int]:
        """The block columns of the parity from which the others follow one by one."""
        rows, columns = self.circulants.shape
        return [columns - rows]

    @cached_property
    def checks(self) -> Matrix:
        return self.circulants.matrix()

    @cached_property
    def message_positions(self) -> NDArray[np.intp]:
        return np.arange(self.k)

    @cached_property
    def _encoder(self) -> CirculantEncoder:
        return CirculantEncoder(self.circulants, self.gap)

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        return self._encoder.stages(message[: self.k], codeword)

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        return [copy_rows(word[: self.k], message)]

    def properties(self) -> dict[str, str]:
        (rows, columns), z = self.circulants.shape, self.circulants.z
        unsent = self.length - self.n - self.known.size
        return {
            "checks": f"{rows * z}, as {rows} × {columns} blocks of size {z}",
            **weight_properties(self.checks),
            **({"columns not sent": str(unsent)} if unsent else {}),
        }
