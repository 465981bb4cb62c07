"""A dataset, or any selection from one, as points and as curves along the axis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from eccsim.analysis.axis import Axis
from eccsim.analysis.channels.channel import Channel
from eccsim.analysis.channels.registry import USUAL_CHANNELS, channel_from
from eccsim.errors import InputError

METRICS = ("ber", "fer")
PARAMETERS = ("code_", "decoder_")
SPECTRUM = "code_spectrum"
NO_POINTS = "not in the sweep"
NO_FRAMES = "no frames counted yet"
UNFINISHED = "fewer errors than planned"
"""What a point that is not `done` has."""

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
    skipped: tuple[float, ...] = ()
    """The axis values that a sweep's window left out."""

    @property
    def label(self) -> str:
        return ", ".join(part for part in (self.code, self.decoder) if part)

    @property
    def channel(self) -> Channel:
        return channel_from(_channel_name(self.attrs, self.axis), self.attrs)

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

    def direction(self, axis: Axis, metric: str) -> int:
        """1 if the channel improves along the axis, and −1 if it worsens. A user's axis goes by the rates."""
        if axis.improves is not None:
            return 1 if axis.improves else -1
        ranks = np.arange(self.x.size) - (self.x.size - 1) / 2
        return -1 if np.nansum(ranks * self.rates(metric)[0]) > 0 else 1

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
    names = [dataset.attrs["axis"]] if "axis" in dataset.attrs else []
    for axis in (*names, *USUAL_CHANNELS):
        if axis in dataset.coords:
            return str(axis)
    wanted = ", ".join(names or USUAL_CHANNELS)
    raise InputError(f"the dataset has none of the coordinates {wanted}; select without drop=True")


def channel_of(dataset: xr.Dataset) -> str:
    """The channel's name."""
    return _channel_name(dataset.attrs, axis_of(dataset))


def scale_of(dataset: xr.Dataset) -> Axis:
    name = axis_of(dataset)
    return channel_from(channel_of(dataset), dataset.attrs).axis(name, np.ravel(dataset[name].values))


def _channel_name(attrs: dict[Any, Any], axis: str) -> str:
    return str(attrs.get("channel", USUAL_CHANNELS.get(axis, "unknown")))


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
    """Which cells are points, and not skipped. `Dataset.where` leaves NaN as the status of what it masks."""
    grid = template(dataset)
    if "status" not in dataset:
        return grid.notnull()
    status = dataset["status"].transpose(*grid.dims)
    return status.notnull() & (status != "unused") & (status != "skipped")


def curves_asked_for(dataset: xr.Dataset) -> xr.DataArray:
    """Which pairs of a code and a decoder have a point."""
    axis, asked = axis_of(dataset), asked_for(dataset)
    return asked.any(axis) if axis in asked.dims else asked.drop_vars(axis)


def curves_of(dataset: xr.Dataset) -> list[Curve]:
    """Curves on which no frame has run are left out."""
    axis, dimensions = axis_of(dataset), curve_dimensions(dataset)
    counted = asked_for(dataset).values & template(dataset).notnull().values
    columns = columns_of(dataset, counted)
    sizes = np.asarray(counted.sum(axis=-1) if axis in dataset.dims else counted, int)
    ends = np.cumsum(sizes).reshape(sizes.shape)
    parameters = [name for name in columns if name in dimensions and name not in ("code", "decoder")]

    grid = template(dataset)
    left_out = np.zeros((*sizes.shape, dataset[axis].size), bool)
    if "status" in dataset:
        left_out = (dataset["status"].transpose(*grid.dims).values == "skipped").reshape(left_out.shape)
    values = np.ravel(dataset[axis].values)

    curves = []
    for place in map(tuple, np.argwhere(sizes)):
        first = ends[place] - sizes[place]
        rows = first + np.argsort(columns[axis][first : ends[place]])
        code, decoder = (str(columns[name][first]) if name in columns else "" for name in ("code", "decoder"))
        decoder = ", ".join([decoder, *(f"{name}={columns[name][first]}" for name in parameters)])
        own = {name: column[rows] for name, column in columns.items()}
        skipped = tuple(values[left_out[place]].tolist())
        curves.append(Curve(code, decoder, axis, own, dataset.attrs, place, skipped))
    return curves


def columns_of(dataset: xr.Dataset, wanted: NDArray[np.bool_]) -> Columns:
    sizes = dict(template(dataset).sizes)
    return {
        str(name): np.asarray(variable.set_dims(sizes).values)[wanted]
        for name, variable in dataset.variables.items()
        if set(variable.dims) <= set(sizes)
    }
