"""Datasets of a store's form, whose counts follow given curves instead of a simulation."""

import json

import numpy as np
import xarray as xr
from scipy import stats

from eccsim.analysis.intervals import ber_interval, fer_interval
from eccsim.link.constellation import named_constellation

BITS = 100
BURST = 4
"""Every frame has BITS bits, and every failed one has BURST wrong."""


def bpsk(db):
    return stats.norm.sf(np.sqrt(2 * 10 ** (np.asarray(db, float) / 10)))


def from_counts(
    frames, errors, x, codes=("c",), decoders=("d",), axis="ebn0_db", bits=BITS, burst=BURST, **attrs
):
    """`frames` and `errors` are broadcast to (code, decoder, axis). A cell with no frames is unused."""
    shape, dims = (len(codes), len(decoders), len(x)), ("code", "decoder", axis)
    frames, errors = (
        np.broadcast_to(np.asarray(count, np.int64), shape).copy() for count in (frames, errors)
    )
    values = {"frames": frames, "frame_errors": errors, "bits": frames * bits, "bit_errors": errors * burst}
    with np.errstate(invalid="ignore"):
        values |= {"fer": errors / frames, "ber": errors * burst / (frames * bits)}
    values["fer_low"], values["fer_high"] = fer_interval(frames, errors)
    values["ber_low"], values["ber_high"] = ber_interval(
        frames, errors, frames * bits, errors * burst, errors * burst**2
    )
    values["status"] = np.where(frames > 0, "done", "unused").astype(object)
    coords = {
        "code": np.array(list(codes), object),
        "decoder": np.array(list(decoders), object),
        axis: np.array(x, float),
        "code_k": ("code", [bits] * len(codes)),
        "code_n": ("code", [2 * bits] * len(codes)),
        "code_rate": ("code", [0.5] * len(codes)),
    }
    attrs = {"channel": "bsc" if axis == "p" else "awgn", "estimator": "monte-carlo", "plot": "ber"} | attrs
    return xr.Dataset({name: (dims, array) for name, array in values.items()}, coords, attrs)


def from_fers(fers, x, errors=100, **options):
    return from_counts(np.round(errors / np.asarray(fers)), errors, x, **options)


def waterfalls(codes=("c",), decoders=("d",), x=(0, 1, 2, 3, 4, 5, 6), cap=10**6):
    """Each curve is better than the one before. Its points stop at 100 errors or at the cap."""
    count = len(codes) * len(decoders)
    gains = np.linspace(1.5, 6.5, count + 1)[1:].reshape(len(codes), len(decoders), 1)
    fers = 1 - (1 - bpsk(np.array(x) + gains)) ** 12
    frames = np.minimum(np.round(100 / np.maximum(fers, 1e-30)), cap)
    errors = np.where(frames < cap, 100, np.round(fers * cap))
    dataset = from_counts(frames, errors, x, codes, decoders)
    dataset["status"].values[errors < 100] = "capped"

    ranks = np.arange(100)
    recorded = ranks < errors[..., None]
    numbers = (ranks + 1) * frames[..., None] // np.maximum(errors[..., None], 1) - 1
    dims = (*dataset["frames"].dims, "failure")
    dataset["failure_frame"] = dims, np.where(recorded, numbers, -1).astype(np.int64)
    dataset["failure_bit_errors"] = dims, np.where(recorded, BURST, -1)
    return dataset


def tracebacks(lengths=(8, 16, 32), outputs=("best", "fixed"), codes=("k7",)):
    """A grid of decoders, as a sweep file with two lists gives."""
    grid = [(output, length) for output in outputs for length in lengths]
    dataset = waterfalls(codes, [f"soft(output={output},traceback={length})" for output, length in grid])
    return dataset.assign_coords(
        decoder_output=("decoder", np.array([output for output, _ in grid], object)),
        decoder_traceback=("decoder", [float(length) for _, length in grid]),
        decoder_type=("decoder", np.array(["viterbi"] * len(grid), object)),
        code_type=("code", np.array(["convolutional"] * len(codes), object)),
    )


def weighted(x=(6, 8, 10, 12, 14), flagged=(14,)):
    """A store made by importance sampling: its rates owe nothing to its raw counts."""
    dataset = from_counts(1000, 400, x, estimator="importance")
    fer = 12 * bpsk(np.array(x) + 4.5).reshape(1, 1, -1)
    dims = dataset["frames"].dims
    for metric, rate in (("fer", fer), ("ber", fer * BURST / BITS)):
        for end, factor in (("", 1), ("_low", 0.95), ("_high", 1.05)):
            dataset[metric + end] = dims, rate * factor
    dataset["effective_samples"] = dims, np.full(fer.shape, 321.5)
    flags = ["a few weights dominate" if value in flagged else "" for value in x]
    dataset["flag"] = dims, np.array(flags, object).reshape(fer.shape)
    return dataset


def points_of(modulation):
    """As a store has them in `code_points`."""
    return "" if modulation == "bpsk" else json.dumps(named_constellation(modulation).points.tolist())


def on_link(dataset, modulation="bpsk", n=2 * BITS, k=BITS, **attrs):
    """The dataset with one code's size and modulation for all of its codes."""
    given = {"modulation": modulation, "points": points_of(modulation), "n": n, "k": k, "rate": k / n}
    coordinates = {f"code_{name}": ("code", [value] * dataset.sizes["code"]) for name, value in given.items()}
    return dataset.assign_coords(coordinates).assign_attrs(attrs)


def with_rate(dataset, name, share):
    """Adds `uer` or `ml_fer`: this share of the frame errors is of its kind."""
    errors = np.floor(dataset["frame_errors"] * share)
    low, high = fer_interval(dataset["frames"].values, errors.values)
    return dataset.assign(
        {
            name: errors / dataset["frames"],
            f"{name}_low": (errors.dims, low),
            f"{name}_high": (errors.dims, high),
        }
    )


def tunings(scales=(0.6, 0.7, 0.8, 0.9, 1), iterations=(2, 5, 10, 20), codes=("ldpc",)):
    """A grid of decoders whose FER is 10^−(x − `needs`(scale, iterations) + 1)."""
    grid, x = [(scale, most) for most in iterations for scale in scales], np.arange(2.0, 7)
    fers = [10 ** (needs(*tuning) - 1 - x) for tuning in grid]
    labels = [f"min-sum(iterations={most},scale={scale})" for scale, most in grid]
    return from_fers(fers, x, errors=10**4, codes=codes, decoders=labels).assign_coords(
        decoder_scale=("decoder", [float(scale) for scale, _ in grid]),
        decoder_iterations=("decoder", [float(most) for _, most in grid]),
        decoder_type=("decoder", np.array(["min-sum"] * len(grid), object)),
    )


def needs(scale, iterations):
    return 1 + 8 * (scale - 0.8) ** 2 + 2 / iterations
