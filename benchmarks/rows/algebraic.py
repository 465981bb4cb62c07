from benchmarks import peers
from benchmarks.rows import Row
from tests.points import Simulation

ALGEBRAIC = {"type": "algebraic"}


def rows(options):
    for n, k, t, frames in (255, 215, 5, 300_000), (1023, 923, 10, 50_000):
        settings = f"-C BCH -N {n} -K {k} -T {t} -D ALGEBRAIC --dec-implem FAST -p 16"
        ours = Simulation({"type": "bch", "n": n, "k": k}, ALGEBRAIC, 6.1)
        yield Row(f"BCH({n}, {k})", ours, "AFF3CT int16", peers.aff3ct(options.aff3ct, frames, 6.1, settings))
    settings = "-C RS -N 255 -K 223 -T 16 -D ALGEBRAIC"
    ours = Simulation({"type": "reed-solomon", "n": 255, "k": 223}, ALGEBRAIC, 6.2)
    yield Row("RS(255, 223)", ours, "AFF3CT", peers.aff3ct(options.aff3ct, 20_000, 6.2, settings, "RAND"))
