from benchmarks import classic, peers
from benchmarks.rows import Row
from benchmarks.works import K7, works
from tests.points import Simulation

RSC = {"type": "convolutional", "generators": ["13", "15"], "feedback": "13", "message_bits": 1024}
BCJR = "-C RSC -K 1024 --dec-implem VERY_FAST --dec-simd INTER --dec-max MAX"
TURBO = (
    "-C TURBO --enc-std LTE --itl-type LTE -i 6 --dec-implem FAST --dec-sub-implem VERY_FAST"
    " --dec-sub-simd INTER --dec-sub-max MAX --dec-sf-type LTE_VEC"
)


def rows(options):
    work, volk, libfec = works(options.matrices), peers.volk(), peers.libfec()
    for name in "Viterbi K=7, soft", "Viterbi K=7, hard":
        yield Row(name, work[name], "VOLK's bare kernel", volk)
    int8 = Simulation(K7, {"type": "viterbi", "precision": "int8"}, 3)
    yield Row("Viterbi K=7, int8", int8, "VOLK's bare kernel", volk)
    yield Row("classic viterbi", classic.viterbi_rate, "libfec (portable C)", libfec)
    peer = peers.aff3ct(options.aff3ct, 60_000, 5, BCJR)
    yield Row("BCJR, max-log, 8 states", Simulation(RSC, {"type": "bcjr"}, 5), "AFF3CT", peer)
    for k, ebn0_db in (1024, 1.0), (6144, 0.7):
        for precision, bits in ("float32", 32), ("int16", 16):
            decoder = {"type": "turbo", "iterations": 6, "last_scale": 1, "precision": precision}
            yield Row(
                f"LTE turbo, k = {k}, {precision}",
                Simulation({"type": "lte-turbo", "k": k}, decoder, ebn0_db),
                f"AFF3CT {precision}",
                peers.aff3ct(options.aff3ct, (400 << 20) // bits // k, ebn0_db, f"{TURBO} -K {k} -p {bits}"),
            )
