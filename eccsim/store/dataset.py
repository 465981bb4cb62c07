"""A snapshot as an xarray Dataset."""

from collections.abc import Mapping

import xarray as xr
from xarray.core.indexing import CopyOnWriteArray, LazilyIndexedArray, MemoryCachedArray

from eccsim.store.arrays import arrays_of
from eccsim.store.catalog import Catalog
from eccsim.store.failures import FailureArray, FailureSource
from eccsim.sweep.counts import Progress


def dataset_of(address: str, catalog: Catalog, digest: str, progress: Mapping[int, Progress]) -> xr.Dataset:
    """`digest` is that of the catalog's file."""
    arrays = arrays_of(catalog, progress)
    dimensions, frame_errors = arrays.variables["frame_errors"]
    source = FailureSource(address, catalog, digest, arrays.numbers, frame_errors.copy())
    variables = {name: xr.Variable(*array) for name, array in arrays.variables.items()}
    for field in ("frame", "bit_errors"):
        lazy = MemoryCachedArray(CopyOnWriteArray(LazilyIndexedArray(FailureArray(source, field))))
        variables[f"failure_{field}"] = xr.Variable((*dimensions, "failure"), lazy)
    return xr.Dataset(variables, arrays.coordinates, arrays.attributes)
