"""Layered min-sum along the circulants against frames side by side, while another thread does the same."""

from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

from eccsim.decoders.ldpc import min_sum
from eccsim.decoders.ldpc.layouts import strip_layout
from eccsim.decoders.ldpc.strips import lay_out
from tests.points import Simulation

CODES = [
    ({"type": "wifi-ldpc", "n": 1944, "rate": "1/2"}, 1.8),
    ({"type": "nr-ldpc", "k": 2080, "rate": "1/2"}, 1.6),
    ({"type": "ccsds-ldpc", "k": 4096}, 1.6),
    ({"type": "nr-ldpc", "k": 8448, "rate": "1/3"}, 1.2),
    ({"type": "dvb-s2-ldpc", "n": 64800, "rate": "9/10"}, 4.0),
]


def seconds(point: Simulation, layout) -> float:
    """New threads build new decoders."""
    with patch.object(min_sum, "strip_layout", lambda *_: layout), ThreadPoolExecutor(2) as pool:
        return min(pool.map(lambda first: point.counts(512, first).seconds, range(0, 2048, 512)))


def main() -> None:
    print("| code | edges | precision | strips' speed | chosen |\n" + "| --- " * 5 + "|")
    for code, ebn0_db in CODES:
        for precision, lanes in ("float32", 16), ("int8", 64):
            point = Simulation(code, {"type": "min-sum", "precision": precision}, ebn0_db)
            gain = seconds(point, None) / seconds(point, lay_out(point.code.circulants, lanes))
            chosen = "frames" if strip_layout(point.code, lanes) is None else "strips"
            label = ", ".join(map(str, code.values()))
            print(
                f"| {label} | {point.code.check_ones:,} | {precision} | {gain:.2f}× | {chosen} |", flush=True
            )


if __name__ == "__main__":
    main()
