"""What a point's estimate was after each of its recorded failures."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from eccsim.analysis.intervals import ber_interval, fer_interval
from eccsim.analysis.points import Curve, curve_dimensions


class History(NamedTuple):
    errors: NDArray[np.float64]
    """Frame errors counted."""
    rate: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


def histories(dataset: xr.Dataset, curve: Curve, metric: str) -> dict[float, History]:
    """By axis value, for the points with an error. Each ends on the point's present estimate."""
    place = dict(zip(curve_dimensions(dataset), curve.place, strict=True))
    failures = dataset[["failure_frame", "failure_bit_errors"]].isel(place).load()
    found = {}
    for index in np.flatnonzero(curve.columns["frame_errors"]):
        value = float(curve.x[index])
        point = failures.sel({curve.axis: value}) if curve.axis in failures.dims else failures
        numbers, bit_errors = (point[name].values for name in ("failure_frame", "failure_bit_errors"))
        frames, bits, errors = (curve.columns[name][index] for name in ("frames", "bits", "frame_errors"))
        earlier = (numbers >= 0) & (numbers < frames - 1)
        past = _running(numbers[earlier] + 1.0, bit_errors[earlier].astype(float), bits / frames, metric)
        present = (errors, *(column[index] for column in curve.rates(metric)))
        found[value] = History(*(np.append(*pair) for pair in zip(past, present, strict=True)))
    return found


def _running(frames: np.ndarray, bursts: np.ndarray, bits_per_frame: float, metric: str) -> History:
    errors = np.arange(1.0, frames.size + 1)
    if metric == "fer":
        return History(errors, errors / frames, *fer_interval(frames, errors))
    bits, bit_errors = frames * bits_per_frame, np.cumsum(bursts)
    return History(
        errors, bit_errors / bits, *ber_interval(frames, errors, bits, bit_errors, np.cumsum(bursts**2))
    )
