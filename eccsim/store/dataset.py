"""A snapshot as an xarray Dataset."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr
from xarray.core import indexing
from xarray.indexes import PandasIndex

from eccsim.plan.counts import Progress
from eccsim.store.arrays import arrays_of
from eccsim.store.catalog import Catalog
from eccsim.store.failures import FailureArray, FailureSource


def dataset_of(address: str, catalog: Catalog, digest: str, progress: Mapping[int, Progress]) -> xr.Dataset:
    """`digest` is that of the catalog's file."""
    arrays = arrays_of(catalog, progress)
    dimensions, frame_errors = arrays.variables["frame_errors"]
    source = FailureSource(address, catalog, digest, arrays.numbers, frame_errors.copy())
    variables = {name: _variable(*array) for name, array in arrays.variables.items()}
    for field in ("frame", "bit_errors"):
        lazy: Any = indexing.LazilyIndexedArray(FailureArray(source, field))
        cached = indexing.MemoryCachedArray(indexing.CopyOnWriteArray(lazy))
        variables[f"failure_{field}"] = _variable((*dimensions, "failure"), cached)

    coordinates: dict[Any, xr.Variable] = {}
    indexes = {}
    for name, (along, values) in arrays.coordinates.items():
        if name in dimensions:
            indexes[name] = PandasIndex(pd.Index(values, dtype=values.dtype), name, values.dtype)
            coordinates.update(indexes[name].create_variables())
        else:
            coordinates[name] = _variable(along, values)
    dataset = xr.Dataset(variables, xr.Coordinates(coordinates, indexes), arrays.attributes)
    dataset.encoding.update(source=address, stop=dict(catalog.stop))  # of the store, and not of its counts
    return dataset


def _variable(dimensions: tuple[str, ...], values: Any) -> xr.Variable:
    # xarray's check of the values would import dask.array, which takes as long as all the rest.
    return xr.Variable(dimensions, values, fastpath=True)
