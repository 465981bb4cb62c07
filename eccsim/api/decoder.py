"""`eccsim.decoder`."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eccsim.api.entries import as_coder, one_entry
from eccsim.api.reception import Decoded, Reception
from eccsim.codes.code import as_frames
from eccsim.decoders.registry import DECODERS
from eccsim.errors import InputError
from eccsim.link.coder import Coder, as_array
from eccsim.reading.doubts import warn
from eccsim.reading.validation import at
from eccsim.simd.planes import Array, Bits
from eccsim.sweep.entries import define_decoder
from eccsim.worker.build import build_decoder, fitted


def decoder(type: str, code: Coder, **parameters: Any) -> "ArrayDecoder":
    """A decoder of a code, with the keys of a sweep file's [[decoder]]. Threads may share it.

    `decode(received)` maps (frames, n) LLRs, positive for 0 and in the order sent, to (frames, k) message
    bits. A hard decoder takes integers as bits, and of floats the signs. `decode_fully(received)` gives
    `messages`, `words`, `iterations`, `accepted` and `llrs`.

    >>> import eccsim
    >>> hamming = eccsim.code("hamming", m=3)
    >>> llrs = 4.0 - 8.0 * hamming.encode([1, 0, 1, 1])
    >>> llrs[0] = 1.0  # a weak and wrong bit
    >>> decoder("ml", hamming).decode(llrs)
    array([1, 0, 1, 1], dtype=uint8)
    >>> result = decoder("min-sum", hamming).decode_fully([llrs])
    >>> result.iterations.tolist(), result.accepted.tolist()
    ([1], [True])

    Raises:
        InputError: A parameter is wrong, or the decoder does not fit. `decode` raises it for another shape,
            for NaN, and for bits where it needs LLRs.
    """
    link, grid = as_coder(code)._link, one_entry("decoder", type, parameters, DECODERS)
    with at(grid.type):
        (variant,) = grid.variants(Path.cwd())
        if grid.model and "demapper" in grid.choices:
            raise InputError("the channel makes the LLRs here; give demapper to eccsim.channel")
        definition, files = define_decoder(grid, variant, Path.cwd())
        if grid.model:
            view, reason = fitted(DECODERS[grid.type], variant.parameters, link)
            if reason:
                raise InputError(f"it does not fit {code!r}: {reason}")
            for warning in DECODERS[grid.type].warnings(view.code, variant.parameters):
                warn(warning)
        return ArrayDecoder(variant.label, link.n, lambda: Reception(*build_decoder(definition, link, files)))


class ArrayDecoder:
    """Its `input` is "soft" or "hard"."""

    def __init__(self, label: str, n: int, build: Callable[[], Reception]) -> None:
        self._label, self._n, self._build, self._local = label, n, build, threading.local()
        self.input = self._reception().decoder.input

    def __repr__(self) -> str:
        return f"<decoder {self._label}>"

    def decode(self, received: ArrayLike) -> Bits:
        """(frames, n) LLRs or bits to (frames, k) message bits. (n,) gives (k,)."""
        given = as_array(received, "a received word")
        messages = self._reception().messages(self._rows(given))
        return messages[0] if given.ndim == 1 else messages

    def decode_fully(self, received: ArrayLike) -> Decoded:
        """All that the decoder knows at its end, one frame a row. One word gives arrays without that axis."""
        given = as_array(received, "a received word")
        return self._reception().everything(self._rows(given), self._reception, given.ndim == 1)

    def _rows(self, given: Array) -> Array:
        return np.ascontiguousarray(as_frames(given, self._n, "a received word"))

    def _reception(self) -> Reception:
        if not hasattr(self._local, "reception"):
            self._local.reception = self._build()
        return self._local.reception
