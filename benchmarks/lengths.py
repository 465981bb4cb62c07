"""The cost of a bit in long frames, against short ones."""

from benchmarks.speed import compare
from benchmarks.works import K7, MACKAY, MIN_SUM, arguments, ldpc, ours
from tests.points import Simulation


def main() -> None:
    matrices = arguments(__doc__).parse_args().matrices
    codes = ldpc(matrices / MACKAY, 1008), ldpc(matrices / "MACKAY_4000_8000.alist", 8000)
    frames = K7, {**K7, "message_bits": 100_000}
    # At −1 dB no frame converges, so both lengths run all their iterations.
    rows = [
        ("min-sum float32, 8,000 against 1,008 bits", codes, {**MIN_SUM, "iterations": 8}, -1),
        ("min-sum int8, the same", codes, {**MIN_SUM, "iterations": 8, "precision": "int8"}, -1),
        ("sum-product, the same", codes, {"type": "sum-product", "iterations": 8}, -1),
        ("soft Viterbi, 100,000 against 1,000 bits", frames, {"type": "viterbi"}, 3),
        ("hard Viterbi, the same", frames, {"type": "viterbi", "input": "hard"}, 5),
    ]
    print("| work | cost of a bit |\n| --- | --- |")
    for name, pair, decoder, value in rows:
        *_, ratio = compare(*(ours(Simulation(code, decoder, value)) for code in pair), rounds=5)
        print(f"| {name} | {ratio:.2f}× |", flush=True)


if __name__ == "__main__":
    main()
