"""A dataset, or any selection from one, as rows of points and as curves along the axis."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from eccsim.errors import InputError

AXES = ("ebn0_db", "esn0_db", "p")
METRICS = ("ber", "fer")
PARAMETERS = ("code_", "decoder_")
SPECTRUM = "code_spectrum"
LEADING = (
    *("frames", "frame_errors", "bits", "bit_errors"),
    *("ber", "ber_low", "ber_high", "fer", "fer_low", "fer_high", "status"),
)

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Curve:
    """The points of one code and one decoder that have counted frames, by rising axis value."""

    code: str
    decoder: str
    axis: str
    columns: Columns
    attrs: dict[str, Any]
    place: tuple[int, ...]
    """Its index along each of `curve_dimensions`."""

    @property
    def label(self) -> str:
        return ", ".join(part for part in (self.code, self.decoder) if part)

    @property
    def weighted(self) -> bool:
        return self.attrs.get("estimator") == "importance"

    @property
    def x(self) -> NDArray[np.float64]:
        return self.columns[self.axis].astype(float)

    @property
    def flagged(self) -> NDArray[np.bool_]:
        return self.texts("flag", "") != ""

    @property
    def unfinished(self) -> NDArray[np.bool_]:
        return self.texts("status", "done") != "done"

    def rates(self, metric: str) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """The estimate and its bounds, which are NaN if the dataset has none."""
        unknown = np.full(self.x.shape, np.nan)
        rate, low, high = (self.columns.get(metric + end, unknown) for end in ("", "_low", "_high"))
        return rate.astype(float), low.astype(float), high.astype(float)

    def texts(self, name: str, default: str) -> NDArray[np.object_]:
        return self.columns.get(name, np.full(self.x.shape, default)).astype(object)

    def constant(self, name: str, default: Any = None) -> Any:
        """A coordinate of the code or the decoder."""
        return self.columns[name][0] if name in self.columns else default


def axis_of(dataset: xr.Dataset) -> str:
    if not isinstance(dataset, xr.Dataset):
        raise InputError(
            f"expected a Dataset, not a {type(dataset).__name__}; pass eccsim.open(store) or a selection"
            ' from it, such as dataset.sel(code="k7")'
        )
    for axis in AXES:
        if axis in dataset.coords:
            return axis
    raise InputError(f"the dataset has none of the coordinates {', '.join(AXES)}; select without drop=True")


def channel_of(dataset: xr.Dataset) -> str:
    return str(dataset.attrs.get("channel", "bsc" if axis_of(dataset) == "p" else "awgn"))


def estimator_of(dataset: xr.Dataset) -> str:
    return str(dataset.attrs.get("estimator", "monte-carlo"))


def template(dataset: xr.Dataset) -> xr.DataArray:
    """A variable that has one value a point, with the axis as its last dimension."""
    axis = axis_of(dataset)
    for metric in METRICS:
        if metric in dataset:
            first = [name for name in ("code", "decoder") if name in dataset[metric].dims]
            return dataset[metric].transpose(*first, ..., *({axis} & set(dataset[metric].dims)))
    raise InputError("the dataset has neither ber nor fer; pass eccsim.open(store) or a selection from it")


def curve_dimensions(dataset: xr.Dataset) -> tuple[str, ...]:
    return tuple(str(name) for name in template(dataset).dims if name != axis_of(dataset))


def asked_for(dataset: xr.Dataset) -> xr.DataArray:
    """Which cells are points. `Dataset.where` leaves NaN as the status of those that it masks."""
    grid = template(dataset)
    if "status" not in dataset:
        return grid.notnull()
    status = dataset["status"].transpose(*grid.dims)
    return status.notnull() & (status != "unused")


def point_rows(dataset: xr.Dataset, keys: Collection[str] | None = None) -> list[dict[str, Any]]:
    """One row for each point that a sweep asked for: its place, its results and its parameters."""
    columns = _columns(dataset, asked_for(dataset).values)
    columns["estimator"] = np.full(columns[axis_of(dataset)].shape, estimator_of(dataset))
    results = (name for name in columns if name not in dataset.coords)
    order = dict.fromkeys(("code", "decoder", axis_of(dataset), *LEADING, *results, *columns))
    names = [
        name for name in order if name in columns and name != SPECTRUM and (keys is None or name in keys)
    ]
    values = [_listed(columns[name], name.startswith(PARAMETERS)) for name in names]
    return [dict(zip(names, row, strict=True)) for row in zip(*values, strict=True)]


def curves_of(dataset: xr.Dataset) -> list[Curve]:
    """Curves on which no frame has run are left out."""
    axis, dimensions = axis_of(dataset), curve_dimensions(dataset)
    counted = asked_for(dataset).values & template(dataset).notnull().values
    columns = _columns(dataset, counted)
    sizes = np.asarray(counted.sum(axis=-1) if axis in dataset.dims else counted, int)
    ends = np.cumsum(sizes).reshape(sizes.shape)
    parameters = [name for name in columns if name in dimensions and name not in ("code", "decoder")]

    curves = []
    for place in map(tuple, np.argwhere(sizes)):
        first = ends[place] - sizes[place]
        rows = first + np.argsort(columns[axis][first : ends[place]])
        code, decoder = (str(columns[name][first]) if name in columns else "" for name in ("code", "decoder"))
        decoder = ", ".join([decoder, *(f"{name}={columns[name][first]}" for name in parameters)])
        own = {name: column[rows] for name, column in columns.items()}
        curves.append(Curve(code, decoder, axis, own, dataset.attrs, place))
    return curves


def _columns(dataset: xr.Dataset, wanted: NDArray[np.bool_]) -> Columns:
    sizes = dict(template(dataset).sizes)
    return {
        str(name): np.asarray(variable.set_dims(sizes).values)[wanted]
        for name, variable in dataset.variables.items()
        if set(variable.dims) <= set(sizes)
    }


def _listed(column: NDArray[Any], parameter: bool) -> list[Any]:
    """None stands for NaN, and a whole parameter is an int, as its sweep file had it."""
    if column.dtype.kind != "f":
        return column.tolist()
    values = column.astype(object)
    if parameter:
        whole = (column == np.round(column)) & (np.abs(column) < 2**53)
        values[whole] = column[whole].astype(np.int64).tolist()
    values[np.isnan(column)] = None
    return values.tolist()
