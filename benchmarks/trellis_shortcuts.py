"""What fixed point, max-log and early stopping cost the Viterbi and turbo decoders, on the same frames."""

import math

from tests.points import Simulation

K7 = {"type": "convolutional", "generators": ["133", "171"]}
LTE = {"type": "lte-turbo", "k": 1024}
INT8, INT16 = ({"type": "viterbi"}, {"precision": "int8"}), ({"type": "turbo"}, {"precision": "int16"})
FIXED_POINT = [
    ("K = 7, rate 1/2", K7, "awgn", 3.5, 100_000, INT8),
    ("K = 7, rate 3/4", {**K7, "puncture": ["110", "101"]}, "awgn", 4.5, 100_000, INT8),
    ("K = 7, rate 1/3", {**K7, "generators": ["133", "171", "165"]}, "awgn", 3.25, 100_000, INT8),
    ("K = 9, rate 1/2", {**K7, "generators": ["561", "753"]}, "awgn", 2.75, 40_000, INT8),
    ("K = 7, 64-QAM", {**K7, "modulation": "64qam", "interleaver": "random"}, "awgn", 9, 100_000, INT8),
    ("K = 7, Rayleigh", K7, "rayleigh", 6.5, 100_000, INT8),
    ("LTE, k = 1024", LTE, "awgn", 0.8, 40_000, INT16),
    ("LTE, k = 6144", {**LTE, "k": 6144}, "awgn", 0.5, 8_000, INT16),
    ("LTE, rate 0.9, 64-QAM", {**LTE, "n": 1140, "modulation": "64qam"}, "awgn", 11.9, 20_000, INT16),
    ("LTE, Rayleigh", LTE, "rayleigh", 1.9, 20_000, INT16),
]
TURBO = [
    {"rule": "exact"},
    {},
    {"scale": 1},
    {"early_stop": "crc"},
    {"early_stop": "stable"},
]
STEP_DB = 0.1


def print_row(*cells: object) -> None:
    texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def fixed_point() -> None:
    """The loss is read off float32's curve, whose slope comes from a second point."""
    print_row("code", "precision", "Eb/N0 (dB)", "frames", "errors in float32", "in fixed point", "loss (dB)")
    print_row(*["---"] * 7)
    for name, code, channel, ebn0_db, frames, (decoder, rounding) in FIXED_POINT:
        floating, fixed, before = (
            Simulation(code, decoder | own, ebn0_db - shift, channel).counts(frames).frame_errors
            for own, shift in (({}, 0), (rounding, 0), ({}, 2 * STEP_DB))
        )
        loss = 2 * STEP_DB * math.log(fixed / floating) / math.log(before / floating)
        print_row(name, rounding["precision"], float(ebn0_db), frames, floating, fixed, f"{loss:z.2f}")


def turbo_settings() -> None:
    print_row("settings", "frame errors", "mean iterations")
    print_row(*["---"] * 3)
    for settings in TURBO:
        code = {"type": "lte-turbo", "k": 1000, "crc": "crc24a"}
        counts = Simulation(code, {"type": "turbo", **settings}, 0.9).counts(20_000)
        name = ", ".join(f"{key} = {value}" for key, value in settings.items()) or "the defaults"
        print_row(name, counts.frame_errors, f"{counts.iterations / counts.frames:.1f}")


if __name__ == "__main__":
    fixed_point()
    print()
    turbo_settings()
