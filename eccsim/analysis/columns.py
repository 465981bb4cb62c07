"""The order of a table's columns. Programs read them by position, so one that was there never moves.

The columns of version 0.1 come first, and all that were added since follow them.
"""

from collections.abc import Iterable

import numpy as np
import xarray as xr

LEADING = (
    *("frames", "frame_errors", "bits", "bit_errors"),
    *("ber", "ber_low", "ber_high", "fer", "fer_low", "fer_high", "status"),
)
FIRST_RESULTS = ("bit_errors_squared", "effective_samples", "flag", "seconds", "mean_iterations", "estimator")
FIRST_COORDINATES = ("code_type", "code_n", "code_k", "code_rate", "decoder_type")
FIRST_PARAMETERS = {
    "code": {
        "reed-muller": ("m", "r"),
        "convolutional": (
            "flush_bits",
            "generators",
            "message_bits",
            "puncture",
            "tail_energy",
            "termination",
        ),
        "ldpc": ("column_weight", "matrix", "row_weight", "seed"),
        "linear": ("generator", "parity_check"),
        "hamming": ("m",),
        "golay": ("extended",),
        "uncoded": ("message_bits",),
    },
    "decoder": {
        "ml": ("input",),
        "viterbi": ("input", "metric", "output", "traceback"),
        "bit-flip": ("iterations",),
        "min-sum": ("iterations", "offset", "precision", "scale", "schedule"),
        "sum-product": ("iterations", "schedule"),
    },
}
"""By type: a name that one type had from the start may be new to another."""
BULKY = ("code_spectrum", "code_points")
"""Coordinates that are neither columns nor parameters."""


def first_columns(dataset: xr.Dataset, axis: str) -> set[str]:
    """Those that version 0.1 has for these codes and decoders."""
    names = {"code", "decoder", axis, *LEADING, *FIRST_RESULTS, *FIRST_COORDINATES}
    for entry, parameters in FIRST_PARAMETERS.items():
        if f"{entry}_type" in dataset.coords:
            kinds = set(np.ravel(dataset[f"{entry}_type"].values))
            names |= {f"{entry}_{name}" for kind in kinds for name in parameters.get(kind, ())}
    return names | set(_parameters_of_own_decoders(dataset))


def _parameters_of_own_decoders(dataset: xr.Dataset) -> Iterable[str]:
    if "decoder_type" in dataset.coords:
        kinds = dataset["decoder_type"].variable
        own = kinds.copy(data=np.char.find(kinds.values.astype(str), ":") >= 0)
        for name in map(str, dataset.coords) if own.values.any() else ():
            values = dataset[name].variable
            if name.startswith("decoder_") and (own & values.notnull() & (values != "")).any():
                yield name
