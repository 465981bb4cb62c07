from benchmarks import peers
from benchmarks.rows import Row
from benchmarks.works import MACKAY, works

LAYERED = "--dec-type BP_HORIZONTAL_LAYERED --dec-implem NMS --dec-simd INTER"
FLOODING = "--dec-type BP_FLOODING --dec-implem SPA --dec-simd INTRA"


def rows(options):
    work, matrix = works(options.matrices), options.matrices / MACKAY

    def aff3ct(frames, settings):
        code = f"-C LDPC --enc-type AZCW --dec-h-path '{matrix}' -i 20"
        return peers.aff3ct(options.aff3ct if matrix.exists() else None, frames, 2.5, f"{code} {settings}")

    for name, peer_name, peer in [
        ("min-sum float32", "AFF3CT float32", aff3ct(30_000, f"{LAYERED} --dec-norm 0.825")),
        ("min-sum int8", "AFF3CT int16", aff3ct(50_000, f"{LAYERED} --dec-norm 0.875 -p 16")),
        ("sum-product, flooding", "AFF3CT", aff3ct(3_000, FLOODING)),
    ]:
        yield Row(name, work[name], peer_name, peer)
    flipping = work["bit flipping"]
    yield Row(
        "bit flipping", flipping, "the SciPy loop", peers.scipy_bit_flip(flipping.code.checks, 0.02), "frames"
    )
