"""`eccsim.code`."""

from pathlib import Path
from typing import Any

from eccsim.api.entries import one_entry
from eccsim.codes.registry import CODES
from eccsim.link.coder import Coder
from eccsim.reading.doubts import warn
from eccsim.reading.validation import at
from eccsim.sweep.entries import define_code
from eccsim.worker.build import build_link


def code(type: str, **parameters: Any) -> Coder:
    """A code, with the keys of a sweep file's [[code]]. Threads may share it.

    It has `n`, `k`, `rate` and `encode(messages)`, which maps (frames, k) bits to (frames, n) bits, as uint8,
    in the order in which they are sent. A block code also has `generator`, `parity_check`,
    `sparse_parity_check`, `message_positions` and `sent`.

    >>> hamming = code("hamming", m=3)
    >>> hamming.n, hamming.k
    (7, 4)
    >>> word = hamming.encode([1, 0, 1, 1])
    >>> word[hamming.message_positions]
    array([1, 0, 1, 1], dtype=uint8)
    >>> hamming.parity_check @ word % 2
    array([0, 0, 0], dtype=uint8)

    Raises:
        InputError: A parameter is wrong. `encode` raises it for another shape, or a value other than 0 or 1.
    """
    grid = one_entry("code", type, parameters, CODES)
    with at(grid.type):
        (variant,) = grid.variants(Path.cwd())
        definition, files = define_code(grid, variant, Path.cwd())
        link = build_link(definition, files)
        for warning in link.warnings():
            warn(warning)
    return Coder(link, variant.label, definition.digest)
