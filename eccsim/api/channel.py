"""`eccsim.channel`."""

import secrets
import threading
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eccsim.api.entries import as_coder, table
from eccsim.chain.loop import Section, run_frames
from eccsim.channels.streams import stream_key
from eccsim.codes.code import as_bits, as_frames
from eccsim.codes.uncoded import Uncoded
from eccsim.errors import InputError
from eccsim.link.coder import Coder, as_array
from eccsim.link.keys import ReceiverKeys
from eccsim.link.passage import Passage
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment
from eccsim.reading.validation import at, validated
from eccsim.simd.memory import vectors
from eccsim.simd.planes import FLOAT_LANES, planes
from eccsim.simd.transposing import lanes_to_rows, rows_to_planes
from eccsim.sweep.channel_table import read_channel
from eccsim.sweep.suitability import channel_misfit
from eccsim.worker.build import build_channel


def channel(type: str, code: Coder, **parameters: Any) -> "ArrayChannel":
    """A channel for a code's words, with the keys of a sweep file's [channel] and one value of its axis.

    `send(words, seed=…)` maps (frames, n) bits to (frames, n) LLRs, as float32 and positive for 0. They pass
    through the code's modulation, and the `demapper` that is given here. Threads may share the channel.

    >>> import eccsim
    >>> hamming = eccsim.code("hamming", m=3)
    >>> words = hamming.encode([[1, 0, 1, 1], [0, 0, 1, 0]])
    >>> llrs = channel("awgn", hamming, ebn0_db=15).send(words, seed=1)
    >>> llrs.shape, bool(((llrs < 0) == words).all())
    ((2, 7), True)

    Raises:
        InputError: A parameter is wrong. `send` raises it for another shape, or a value other than 0 or 1.
    """
    coder, given = as_coder(code), table("channel", type, parameters)
    with at("channel"):
        demapper = validated(ReceiverKeys, {"demapper": given.pop("demapper", None)}).demapper
        read = read_channel(given, Path.cwd())
        found = read.read_axis(read.table, 10_000)
        if [len(values) for values in found.values()] != [1]:
            names = " or ".join(axis.name for axis in read.axes)
            raise InputError(f"it needs one value of {names}; for several, use a Sweep")
        ((axis, (value,)),) = found.items()
        experiment = Experiment(0, read.type, axis, channel_definition=read.definition)
        if reason := channel_misfit(experiment, coder._link):
            raise InputError(reason)
    return ArrayChannel(coder, experiment, value, demapper, read.files)


class ArrayChannel:
    def __init__(
        self, code: Coder, experiment: Experiment, value: float, demapper: str, files: Files
    ) -> None:
        self._code, self._experiment, self._value, self._files = code, experiment, value, files
        self._demapper, self._local = demapper, threading.local()

    def __repr__(self) -> str:
        return f"<channel {self._experiment.channel} {self._experiment.axis}={self._value:g}>"

    def send(self, words: ArrayLike, seed: int | None = None) -> NDArray[np.float32]:
        """(frames, n) bits to (frames, n) LLRs, positive for 0. (n,) gives (n,).

        With a seed, row i gets the noise of frame i in a sweep of that seed, so give each call its own.
        Without one, the noise is new each time.
        """
        seed = secrets.randbits(63) if seed is None else seed
        if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 1 << 63:
            raise InputError(f"seed is {seed!r}; it must be a whole number from 0 to 2⁶³ − 1")
        given, link = as_array(words, "a word"), self._code._link
        rows = np.ascontiguousarray(as_bits(as_frames(given, link.n, "a word"), "a word"))
        if not hasattr(self._local, "line"):
            self._local.line = self._line()
        passage, line, llrs = self._local.line
        medium = build_channel(self._experiment, self._value, link, self._files)
        key = stream_key(int(seed), self._code._digest, self._value)
        received, sections, start = np.zeros(rows.shape, np.float32), [], 0
        for block, order in enumerate(link.orders):
            once, each_group = passage.stages(medium, key, block)
            sections += [
                Section([rows_to_planes(rows, start, np.arange(order.size), line), *once]),
                Section([*each_group, lanes_to_rows(llrs, order.size, received, start)], FLOAT_LANES),
            ]
            start += order.size
        run_frames(sections, len(rows))
        return received[0] if given.ndim == 1 else received

    def _line(self) -> tuple[Passage, Any, Any]:
        """A passage for bits that are already in their order."""
        link = self._code._link
        most = max(order.size for order in link.orders)
        orders = tuple(np.arange(order.size, dtype=np.uint32) for order in link.orders)
        straight = replace(link, code=Uncoded(Uncoded.Parameters(message_bits=most)), orders=orders)
        line, llrs = planes(most), vectors(most, np.float32)[None]
        return Passage(straight, self._demapper, line, planes(most), llrs), line, llrs
