"""eccsim's whole chain on one thread beside its peers, alternating, as medians. `make bench` runs this."""

import statistics
from pathlib import Path

from benchmarks import classic, engine, peers
from benchmarks.peers import Timed
from benchmarks.works import MACKAY, arguments, ours, works

LAYERED = "--dec-type BP_HORIZONTAL_LAYERED --dec-implem NMS --dec-simd INTER"
FLOODING = "--dec-type BP_FLOODING --dec-implem SPA --dec-simd INTRA"
UNITS = {"bits": "Mb/s", "frames": "M frames/s"}


def compare(one: Timed, other: Timed, rounds: int) -> tuple[float, float, float]:
    """Both medians, and the median ratio of neighbours in time."""
    pairs = [(one(), other()) for _ in range(rounds)]
    ones, others = zip(*pairs, strict=True)
    return statistics.median(ones), statistics.median(others), statistics.median(a / b for a, b in pairs)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--aff3ct", type=Path, help="the path of an AFF3CT binary")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--engine-seconds", type=float, default=60, help="0 leaves out the engine's row")
    options = parser.parse_args()
    work = works(options.matrices)

    def aff3ct(frames: int, settings: str) -> Timed | None:
        return peers.aff3ct(options.aff3ct, options.matrices / MACKAY, frames, settings)

    volk, libfec, komm = peers.volk(), peers.libfec(), peers.komm_reed()
    scipy = peers.scipy_bit_flip(work["bit flipping"].code.checks, 0.02)
    rows = [
        ("min-sum float32", "bits", "AFF3CT float32", aff3ct(60_000, f"{LAYERED} --dec-norm 0.825"), 3),
        ("min-sum int8", "bits", "AFF3CT int16", aff3ct(100_000, f"{LAYERED} --dec-norm 0.875 -p 16"), 2.5),
        ("sum-product, flooding", "bits", "AFF3CT", aff3ct(6_000, FLOODING), 5),
        ("Viterbi K=7, soft", "bits", "VOLK's bare kernel", volk, 1),
        ("Viterbi K=7, soft", "bits", "libfec (portable C)", libfec, 15),
        ("Viterbi K=7, hard", "bits", "VOLK's bare kernel", volk, 2),
        ("RM(1,5), majority", "frames", "komm", komm, 150),
        ("RM(1,5), hard ML", "frames", "komm", komm, 150),
        ("bit flipping", "frames", "the SciPy loop", scipy, 100),
        ("classic reed-muller", "frames", "komm", komm, 4),
        ("classic viterbi", "bits", "libfec (portable C)", libfec, 0.33),
    ]
    programs = {"classic reed-muller": classic.reed_muller_rate, "classic viterbi": classic.viterbi_rate}

    print("| work | eccsim | peer | its speed | ratio | target |\n| --- | --- | --- | --- | --- | --- |")
    for name, unit, peer_name, peer, target in rows:
        if peer is not None:
            own, other, ratio = compare(programs.get(name) or ours(work[name], unit), peer, options.rounds)
            speeds = [f"{speed / 1e6:.3g} {UNITS[unit]}" for speed in (own, other)]
            print(
                f"| {name} | {speeds[0]} | {peer_name} | {speeds[1]} | {ratio:.3g}× | {target}× |", flush=True
            )
    if options.engine_seconds:
        speeds = engine.efficiency(options.engine_seconds)
        own, bare = speeds["whole"], speeds["bare"]
        print(f"| `eccsim run --workers 2` | {own:.3g} Mb/s | two bare threads | {bare:.3g} Mb/s ", end="")
        print(f"| {own / bare:.2f}× | 0.9× |")
    if absent := sorted({peer_name for _, _, peer_name, peer, _ in rows if peer is None}):
        print(f"\nAbsent, and left out: {', '.join(absent)}.")


if __name__ == "__main__":
    main()
