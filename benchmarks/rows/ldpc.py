from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import peers
from benchmarks.rows import Row
from benchmarks.works import LONG_LDPC, MACKAY, works

LAYERED = "--dec-type BP_HORIZONTAL_LAYERED --dec-simd INTER"
FLOODING = "--dec-type BP_FLOODING --dec-implem SPA --dec-simd"
OFFSET = {
    "float32": ("AFF3CT float32", "--dec-implem OMS --dec-off 0.45"),
    "int8": ("AFF3CT int16", "--dec-implem OMS --dec-off 4 -p 16 --qnt-bits 8 --qnt-dec 3"),
}
"""On the long codes it needs fewer iterations with an offset than with a scale."""

_folder = cache(TemporaryDirectory)


def rows(options):
    work, matrix = works(options.matrices), options.matrices / MACKAY

    def aff3ct(frames, settings):
        code = f"-C LDPC --enc-type AZCW --dec-h-path '{matrix}' -i 20"
        return peers.aff3ct(options.aff3ct if matrix.exists() else None, frames, 2.5, f"{code} {settings}")

    scaled = f"{LAYERED} --dec-implem NMS --dec-norm"
    for name, peer_name, peer in [
        ("min-sum float32", "AFF3CT float32", aff3ct(60_000, f"{scaled} 0.825")),
        ("min-sum int8", "AFF3CT int16", aff3ct(100_000, f"{scaled} 0.875 -p 16")),
        ("sum-product, flooding", "AFF3CT, edges in lanes", aff3ct(4_000, f"{FLOODING} INTRA")),
        (
            "sum-product, flooding",
            "AFF3CT built with aligned new, frames in lanes",
            _if_it_runs(aff3ct(6_000, f"{FLOODING} INTER")),
        ),
    ]:
        yield Row(name, work[name], peer_name, peer)
    for title, (_, ebn0_db, iterations) in LONG_LDPC.items():
        for precision, (peer_name, rule) in OFFSET.items():
            name = f"min-sum {precision}, {title}"
            code = work[name].code
            settings = f"{same_code(code)} -i {iterations} {LAYERED} {rule}"
            peer = peers.aff3ct(options.aff3ct, 32 * (250_000 // code.k), ebn0_db, settings)
            yield Row(name, work[name], peer_name, peer)
    flipping = work["bit flipping"]
    yield Row(
        "bit flipping", flipping, "the SciPy loop", peers.scipy_bit_flip(flipping.code.checks, 0.02), "frames"
    )


def _if_it_runs(peer):
    try:
        return peer if peer and peer() else None
    except RuntimeError:
        return None


@cache
def same_code(code):
    """AFF3CT's options for a named code, with our order of rows."""
    path = Path(_folder().name) / f"{code.checks.digest}.alist"
    path.write_text(padded_alist(code.checks))
    options = f"-C LDPC --enc-type AZCW --dec-h-path '{path}' -K {code.k}"
    if code.n == code.length:
        return options
    sent = np.isin(np.arange(0, code.length, code.circulants.z), code.sent).astype(int)
    return f"{options} -N {code.n} --pct-type LDPC --pct-pattern {','.join(map(str, sent))}"


def padded_alist(checks):
    sides = checks.transposed(), checks
    weights = [side.row_weights.tolist() for side in sides]
    lines = [checks.shape[::-1], map(max, weights), *weights]
    for side, most in zip(sides, map(max, weights), strict=True):
        lines += [[*(side.row(row) + 1).tolist(), *[0] * most][:most] for row in range(side.rows)]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
