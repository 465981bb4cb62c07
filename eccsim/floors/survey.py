"""The trapping sets of a store's chosen points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import xarray as xr

from eccsim.analysis.points import asked_for
from eccsim.analysis.selection import listed
from eccsim.codes.block import BlockCode
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from eccsim.floors.census import Row, census
from eccsim.floors.endings import endings
from eccsim.plan.counts import Failures
from eccsim.plan.definition import Files
from eccsim.plan.plan import STREAM_VERSION, Experiment, Point
from eccsim.reading.doubts import warn
from eccsim.store.catalog import Catalog, file_digests
from eccsim.store.location import backend_for
from eccsim.store.reader import read_definitions
from eccsim.store.snapshot import read_data, with_contents
from eccsim.sweep.trust import Trusted
from eccsim.worker.build import build_link
from eccsim.worker.chunk import chain_of

_transposed = lru_cache(maxsize=4)(Matrix.transposed)


@dataclass(frozen=True)
class Survey:
    experiment: Experiment
    failures: list[tuple[Point, Failures]]
    files: Files

    def rows(self, largest: int) -> Iterator[list[Row]]:
        """Each point's, as soon as its frames have been decoded."""
        for point, failures in self.failures:
            code = chain_of(self.experiment, point, self.files).code
            assert isinstance(code, BlockCode)
            place = dict(zip(("code", "decoder", self.experiment.axis), point.key, strict=True))
            ends = endings(self.experiment, point, failures, self.files)
            found = census(_transposed(code.checks), ends, largest)
            yield [{**place, "replayed": len(failures), **row} for row in found]


def survey_of(store: str, selection: xr.Dataset, most_failures: int, sweep: Path | None) -> Survey:
    """`selection` is the store's dataset, in which filters may have marked points as unused."""
    backend = backend_for(store)
    catalog = with_contents(backend, lambda now: Catalog.from_bytes(read_data(backend, now.catalog or "")))
    experiment = catalog.experiment
    if experiment.stream_version != STREAM_VERSION:
        raise InputError(
            f"{store}: its frames are those of stream version {experiment.stream_version}, which this eccsim"
            " cannot make again; use the release that made the store"
        )
    codes, decoders, values = (selection[name].values.tolist() for name in selection["frames"].dims)
    points = {
        (i, j, k): Point(catalog.codes[codes[i]], catalog.decoders[decoders[j]], values[k])
        for i, j, k in np.argwhere(asked_for(selection).values).tolist()
    }
    if not points:
        return Survey(experiment, [], {})

    fitting = {cell: point for cell, point in points.items() if _iterates(point)}
    digests = file_digests(experiment, [entry for p in fitting.values() for entry in (p.code, p.decoder)])
    files = with_contents(backend, lambda contents: read_definitions(backend, contents, digests))
    if fitting:
        trusted = Trusted(sweep)
        experiment, files = trusted.experiment(experiment), {**files, **trusted.files}
        fitting = {cell: trusted.point(point) for cell, point in fitting.items()}
    fitting = {cell: point for cell, point in fitting.items() if _has_checks(point, files)}
    if not fitting:
        raise InputError(
            f"{store}: trapping sets are those of a built-in decoder that iterates on a parity-check matrix,"
            f" and these points have only {listed(point.decoder.label for point in points.values())}; run a"
            " block code with min-sum, sum-product or bit-flip"
        )
    errors = selection["frame_errors"].values
    failed = {cell: point for cell, point in fitting.items() if errors[cell]}
    if not failed:
        raise InputError(f"{store}: no frame of these points has failed; run more frames or a worse channel")
    if experiment.estimator == "importance":
        warn(
            "these failures are from the biased channel of importance sampling, so their counts and shares"
            " are not those of the true channel"
        )
    recorded = _recorded(selection, list(failed), most_failures)
    return Survey(experiment, list(zip(failed.values(), recorded, strict=True)), files)


def _iterates(point: Point) -> bool:
    return point.decoder.builtin and point.decoder.iterative


def _has_checks(point: Point, files: Files) -> bool:
    return isinstance(build_link(point.code.definition, files).code, BlockCode)


def _recorded(selection: xr.Dataset, cells: list[tuple[int, int, int]], most: int) -> list[Failures]:
    """Only the box around the cells is read."""
    low, high = np.min(cells, axis=0), np.max(cells, axis=0)
    box = (*map(slice, low, high + 1), slice(most))
    within = tuple((np.array(cells) - low).T)
    fields = [selection[f"failure_{name}"].variable[box].values[within] for name in ("frame", "bit_errors")]
    return [rows[rows[:, 0] >= 0] for rows in np.stack(fields, axis=-1)]
