"""Is one decoder really better than another?"""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from eccsim.analysis.comparison.pairs import Outcomes, p_value, pair_up
from eccsim.analysis.comparison.same_frames import check_same_frames, doubt_same_frames
from eccsim.analysis.points import Curve, asked_for, axis_of, curves_of
from eccsim.analysis.selection import listed
from eccsim.errors import InputError
from eccsim.reading.names import quoted, suggestion

NEEDED = ("frames", "frame_errors", "failure_frame")


def compare(dataset: xr.Dataset, first: str, second: str) -> xr.Dataset:
    """A paired, exact test of whether two decoders have the same frame error rate.

    Args:
        dataset: What `eccsim.open` gives, or a selection from it that has both decoders.
        first: A decoder's label.
        second: Another.

    Returns:
        For each code and axis value, the number of `frames` whose outcome the store knows for both decoders;
        those of them that `only_first`, `only_second` and `both` got wrong; and the two-sided `p_value` of
        McNemar's exact test. Where they share no frame, the counts are 0 and `p_value` is NaN.

    Raises:
        InputError: The decoders did not see the same frames, or share no point.
    """
    axis = axis_of(dataset)
    _check_form(dataset, axis)
    labels = [_label(dataset, name) for name in (first, second)]
    if labels[0] == labels[1]:
        raise InputError(f"both decoders are {quoted(labels[0])}; name two different ones")
    sides = [dataset.sel(decoder=label) for label in labels]
    grid = asked_for(sides[0]) & asked_for(sides[1])
    shared = np.logical_and.reduce(
        [grid.values, *(side["frames"].transpose(*grid.dims).values > 0 for side in sides)]
    )
    if not shared.any():
        raise InputError(
            f"{quoted(labels[0])} and {quoted(labels[1])} have no code and no {axis} in common at which both"
            " have run; put both into one sweep with the same code, and run it"
        )
    curves = _paired_curves(sides, grid.copy(data=shared))
    for pair in curves:
        check_same_frames(*pair)
    pairs = pair_up(*(_outcomes(side, grid.dims, shared) for side in sides))
    doubt_same_frames(curves, pairs)

    def spread(values: NDArray[Any], fill: float) -> tuple[Any, NDArray[Any]]:
        cells = np.full(shared.shape, fill, values.dtype)
        cells[shared] = values
        return grid.dims, cells

    variables = {name: spread(counts, 0) for name, counts in pairs._asdict().items()}
    p_values = np.where(pairs.frames > 0, p_value(pairs.only_first, pairs.only_second), np.nan)
    coordinates = {name: grid[name].variable for name in grid.coords if not str(name).startswith("decoder")}
    attributes = {"axis": axis, "first": labels[0], "second": labels[1]}
    return xr.Dataset({**variables, "p_value": spread(p_values, np.nan)}, coordinates, attributes)


def comparison_rows(comparison: xr.Dataset) -> list[dict[str, Any]]:
    """One row for each code and axis value at which the decoders share frames."""
    rows = comparison.reset_coords(drop=True).to_dataframe(comparison["frames"].dims).reset_index()
    return rows[rows["frames"] > 0].to_dict("records")


def _check_form(dataset: xr.Dataset, axis: str) -> None:
    if missing := [name for name in NEEDED if name not in dataset]:
        raise InputError(
            f"the dataset lacks {missing[0]}; pass eccsim.open(store), or a selection from it by sel or isel"
        )
    if "decoder" not in dataset.dims:
        raise InputError("the dataset has a single decoder; select both of those that are to be compared")
    if others := set(map(str, dataset["frames"].dims)) - {"code", "decoder", axis}:
        raise InputError(f"the dataset has the dimension {min(others)}, which no store has; select from it")


def _label(dataset: xr.Dataset, name: str) -> str:
    """A label, or the stem of a grid of which only one decoder is left."""
    labels = [str(label) for label in dataset["decoder"].values]
    if not isinstance(name, str):
        raise InputError(f"a decoder is given by its label, not as {name!r}; there are {listed(labels)}")
    if name in labels:
        return name
    asked = asked_for(dataset)
    present = asked.any([other for other in asked.dims if other != "decoder"]).values
    members = [label for label in labels if label.startswith(name + "(")]
    if not members:
        raise InputError(f"no decoder is {quoted(name)}; {suggestion(name, labels)}")
    members = [label for label in members if present[labels.index(label)]] or members
    if len(members) > 1:
        raise InputError(f"{quoted(name)} stands for several decoders; choose among {listed(members)}")
    return members[0]


def _paired_curves(sides: list[xr.Dataset], shared: xr.DataArray) -> list[tuple[Curve, Curve]]:
    status = np.where(shared.values, "done", "unused").astype(object)
    first, second = (curves_of(side.assign(status=(shared.dims, status))) for side in sides)
    return list(zip(first, second, strict=True))


def _outcomes(side: xr.Dataset, dimensions: tuple[Any, ...], shared: NDArray[np.bool_]) -> Outcomes:
    frames, errors = (side[name].transpose(*dimensions).values[shared] for name in NEEDED[:2])
    # Read first: xarray would transpose the lazy array with an index for each of its cells.
    failed = side["failure_frame"].variable.isel(failure=slice(int(errors.max()))).compute()
    numbers = failed.transpose(*dimensions, "failure").values[shared]
    return Outcomes(*(counts.astype(np.int64, copy=False) for counts in (frames, errors, numbers)))
