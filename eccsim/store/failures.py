"""The failed frames of a store as arrays that are read only when, and as far as, they are used."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from eccsim import limits
from eccsim.errors import InputError
from eccsim.store.backend import Backend
from eccsim.store.catalog import Catalog
from eccsim.store.commit import Contents
from eccsim.store.layout import digest_of
from eccsim.store.location import backend_for
from eccsim.store.records import decode_failures
from eccsim.store.snapshot import Damage, read_data, with_contents


@dataclass(frozen=True)
class FailureSource:
    """A store as it was opened.

    A run may have merged and deleted that commit's files since. But a point's failed frames are only
    ever added to, so the first so many in the newest commit are the same ones.
    """

    address: str
    catalog: Catalog
    catalog_digest: str
    numbers: NDArray[np.int64]
    frame_errors: NDArray[np.int64]

    def read(self, field: str, numbers: NDArray[np.int64], frame_errors: NDArray[np.int64]) -> NDArray[Any]:
        """One row for each point. `numbers` are in rising order."""
        backend = backend_for(self.address)
        recorded = np.minimum(frame_errors, limits.RECORDED_FAILURES)

        def gather(contents: Contents) -> NDArray[np.int64]:
            self._check_same(backend, contents, numbers)
            table = np.full((len(numbers), limits.RECORDED_FAILURES), -1, np.int64)
            damage = None
            for name in contents.failures:
                try:
                    data = read_data(backend, name)
                except Damage as error:
                    damage = error
                    continue
                rows = decode_failures(data)
                place = np.searchsorted(numbers, rows["point"]).clip(max=len(numbers) - 1)
                wanted = (numbers[place] == rows["point"]) & (rows["failure"] < recorded[place])
                table[place[wanted], rows["failure"][wanted]] = rows[field][wanted]
            if damage and ((table >= 0).sum(axis=1) < recorded).any():
                raise damage
            return table

        return with_contents(backend, gather)

    def _check_same(self, backend: Backend, contents: Contents, numbers: NDArray[np.int64]) -> None:
        if contents.catalog and digest_of(contents.catalog) == self.catalog_digest:
            return
        now = contents.catalog and Catalog.from_bytes(read_data(backend, contents.catalog))
        if not now or _meaning(now, numbers) != _meaning(self.catalog, numbers):
            raise InputError(
                f"{self.address}: the store has been replaced since it was opened; open it again"
            )


def _meaning(catalog: Catalog, numbers: NDArray[np.int64]) -> list[object]:
    keys = [catalog.points[number] if number < len(catalog.points) else None for number in numbers]
    return [
        catalog.experiment,
        *(
            key and (catalog.codes[key[0]].definition, catalog.decoders[key[1]].definition, key[2])
            for key in keys
        ),
    ]


class FailureArray(BackendArray):
    def __init__(self, source: FailureSource, field: str) -> None:
        self.source, self.field = source, field
        self.shape = (*source.numbers.shape, limits.RECORDED_FAILURES)
        self.dtype = np.dtype(np.int64)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> NDArray[np.int64]:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._get)

    def _get(self, key: tuple[Any, ...]) -> NDArray[np.int64]:
        numbers = np.asarray(self.source.numbers[key[:3]])
        frame_errors = np.asarray(self.source.frame_errors[key[:3]])
        columns = np.arange(limits.RECORDED_FAILURES)[key[3]]
        values = np.full((numbers.size, *columns.shape), -1, np.int64)
        cells = np.flatnonzero(frame_errors > 0)
        if cells.size and columns.size:
            cells = cells[np.argsort(numbers.flat[cells])]
            table = self.source.read(self.field, numbers.flat[cells], frame_errors.flat[cells])
            values[cells] = table[:, key[3]]
        return values.reshape(numbers.shape + columns.shape)
