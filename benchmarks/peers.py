"""Other simulators and decoders, each as a call that works for a moment and gives its speed.

A maker returns None if its peer is not installed.
"""

import ctypes
import ctypes.util
import re
import resource
import shlex
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np
from scipy import sparse

from eccsim.codes.matrix import Matrix
from eccsim.simd.memory import vectors

Timed = Callable[[], float]

FRAME = 1000
RANDOM = np.random.default_rng(1)


class Speed(float):
    """A speed with the frame error rate of the same run, so that a fast wrong decoder shows."""

    fer: float

    def __new__(cls, speed: float, fer: float) -> "Speed":
        self = super().__new__(cls, speed)
        self.fer = fer
        return self


def rate(work: Callable[[], object], amount: float) -> float:
    began = time.thread_time()
    work()
    return amount / (time.thread_time() - began)


def _function(library: str, name: str, result: object, *arguments: object) -> Callable[..., object] | None:
    path = ctypes.util.find_library(library)
    if path is None:
        return None
    function = getattr(ctypes.CDLL(path), name)
    function.restype, function.argtypes = result, arguments
    return function


def volk() -> Timed | None:
    """Bits a second of the bare 8-bit add-compare-select: no channel and no traceback."""
    pointer, unsigned = ctypes.c_void_p, ctypes.c_uint
    step = _function(
        "volk", "volk_8u_x4_conv_k7_r2_8u_manual", None, *[pointer] * 4, unsigned, unsigned, pointer, pointer
    )
    if step is None:
        return None
    new, old, symbols, choices, branches = (vectors(rows, np.uint8) for rows in (1, 1, 32, 128, 1))
    symbols[:] = RANDOM.integers(0, 256, symbols.shape)
    branches[0] = 255 * (np.bitwise_count(2 * np.arange(32) & np.array([[79], [109]])) & 1).ravel()
    name = np.frombuffer(b"spiral\0", np.uint8)

    @numba.njit
    def loop(frames, new, old, symbols, choices, branches, name):
        for _ in range(frames):
            step(
                new.ctypes, old.ctypes, symbols.ctypes, choices.ctypes, FRAME, 6, branches.ctypes, name.ctypes
            )

    loop(1, new, old, symbols, choices, branches, name)
    return lambda: rate(lambda: loop(50_000, new, old, symbols, choices, branches, name), 50_000 * FRAME)


def libfec() -> Timed | None:
    """Bits a second of `viterbi27` alone, without a channel."""
    pointer, integer = ctypes.c_void_p, ctypes.c_int
    create = _function("fec", "create_viterbi27", pointer, integer)
    start = _function("fec", "init_viterbi27", integer, pointer, integer)
    update = _function("fec", "update_viterbi27_blk", integer, pointer, pointer, integer)
    trace = _function("fec", "chainback_viterbi27", integer, pointer, pointer, integer, integer)
    if create is None:
        return None
    decoder, message = create(FRAME), np.zeros(FRAME // 8, np.uint8)
    noise = RANDOM.normal(0, 0.7, (2000, 2 * (FRAME + 6)))
    frames = np.clip(127.5 + 32 * (noise - 1), 0, 255).astype(np.uint8)

    def work() -> None:
        for symbols in frames:
            start(decoder, 0)
            update(decoder, symbols.ctypes.data, FRAME + 6)
            trace(decoder, message.ctypes.data, FRAME, 0)

    return lambda: rate(work, len(frames) * FRAME)


def komm_reed() -> Timed | None:
    """Frames a second of Reed's decoder alone on RM(1,5), in batches."""
    try:
        import komm
    except ImportError:
        return None
    decoder = komm.ReedDecoder(komm.ReedMullerCode(1, 5))
    batches = (RANDOM.random((40, 4000, 32)) < 0.06).astype(int)
    return lambda: rate(lambda: [decoder.decode(batch) for batch in batches], 40 * 4000)


def scipy_bit_flip(checks: Matrix, p: float) -> Timed:
    """Frames a second of the usual script: a loop over frames, with a sparse H."""
    rows = sparse.csr_array((np.ones(checks.ones.size, np.int32), checks.ones, checks.starts), checks.shape)
    columns = rows.T.tocsr()

    def work() -> None:
        for _ in range(2500):
            word = (RANDOM.random(checks.columns) < p).astype(np.int32)
            for _ in range(25):
                syndrome = rows @ word & 1
                if not syndrome.any():
                    break
                failed = columns @ syndrome
                word ^= failed == failed.max()

    return lambda: rate(work, 2500)


def aff3ct(
    binary: Path | None, frames: int, ebn0_db: float, settings: str, source: str = "AZCW"
) -> Timed | None:
    """Bits a second as AFF3CT reports them, at its fastest: all-zero words, FAST channel and modem.

    `settings` start with the code's family, as in "-C LDPC", and win over those. Time in which the process
    waited for a core is taken off.
    """
    if binary is None:
        return None
    common = {"-m": ebn0_db, "-M": ebn0_db, "-n": frames, "-t": 1, "-e": 10**9, "--ter-freq": 0}
    common |= {"--src-type": source, "--chn-implem": "FAST", "--mdm-implem": "FAST"}
    if source == "RAND":
        common["--src-implem"] = "FAST"
    if re.search(r"-p (8|16)\b", settings):
        common["--qnt-implem"] = "FAST"
    words = shlex.split(settings)
    defaults = [str(word) for pair in common.items() if pair[0] not in words for word in pair]
    command = [binary, *words, *defaults]

    def run() -> Speed:
        began, spent = time.perf_counter(), _children_seconds()
        done = subprocess.run(command, capture_output=True, text=True)
        share = min((_children_seconds() - spent) / (time.perf_counter() - began), 1)
        rows = [line.split("||") for line in done.stdout.splitlines() if "||" in line and line[0] != "#"]
        if not rows:
            raise RuntimeError(f"{shlex.join(map(str, command))} failed:\n{done.stderr}")
        done_frames, _, errors = map(float, rows[0][1].split("|")[:3])  # Its FER column counts 0 errors as 1.
        return Speed(float(rows[0][-1].split("|")[0]) * 1e6 / share, errors / done_frames)

    return run


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
