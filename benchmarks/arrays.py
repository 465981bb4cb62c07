"""`eccsim.code`, `eccsim.channel` and `eccsim.decoder` on large batches, beside the same work in a sweep."""

import argparse
import time

import numpy as np

import eccsim
from benchmarks.speed import compare, millions
from benchmarks.works import K7, ours
from tests.points import Simulation

WORKS = {
    "min-sum, 5G (1000, 500)": ({"type": "nr-ldpc", "k": 500, "n": 1000}, {"type": "min-sum"}, 2),
    "min-sum in int8, Wi-Fi (1944, 972), 16-QAM": (
        {"type": "wifi-ldpc", "n": 1944, "rate": "1/2", "modulation": "16qam"},
        {"type": "min-sum", "precision": "int8"},
        4.5,
    ),
    "soft Viterbi, K=7": (K7, {"type": "viterbi"}, 3),
    "SC, polar (1024, 512)": ({"type": "polar", "n": 1024, "k": 512}, {"type": "sc"}, 2.5),
    "SCL, list 8": ({"type": "polar", "n": 1024, "k": 512, "crc": "crc16"}, {"type": "scl"}, 2),
    "turbo, LTE, K = 1024": ({"type": "lte-turbo", "k": 1024}, {"type": "turbo"}, 1),
    "RS(255, 223)": ({"type": "reed-solomon", "n": 255, "k": 223}, {"type": "algebraic"}, 6.2),
    "RM(1,5), majority": ({"type": "reed-muller", "r": 1, "m": 5}, {"type": "majority"}, 8),
}
BATCH_BITS = 1 << 22


def speeds(entry, algorithm, ebn0_db):
    """Calls that give message bits a second: of all three steps, and of `decode` alone."""
    code = eccsim.code(**entry)
    channel, decoder = eccsim.channel("awgn", code, ebn0_db=ebn0_db), eccsim.decoder(code=code, **algorithm)
    messages = np.random.default_rng(1).integers(0, 2, (BATCH_BITS // code.n // 512 * 512, code.k), np.uint8)
    received = channel.send(code.encode(messages), seed=1)
    received = received < 0 if decoder.input == "hard" else received

    def timed(work):
        def run():
            began = time.thread_time()
            work()
            return messages.size / (time.thread_time() - began)

        work()
        return run

    return timed(lambda: decoder.decode(channel.send(code.encode(messages)))), timed(
        lambda: decoder.decode(received)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    print(
        "| work | a sweep's chain | `decode` alone | `encode`, `send` and `decode` |\n" + "| --- " * 4 + "|"
    )
    for name, work in WORKS.items():
        chain = ours(Simulation(*work), seconds=0.1)
        (_, speed, whole), (_, _, alone) = (compare(part, chain, rounds) for part in speeds(*work))
        print(f"| {name} | {millions(speed)} Mb/s | {alone:.2f}× | {whole:.2f}× |", flush=True)


if __name__ == "__main__":
    main()
