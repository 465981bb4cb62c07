"""Plans and made-up counts that need no kernels, and a run that feeds them to a writer."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from eccsim.plan.counts import Counts, Progress
from eccsim.plan.definition import Definition, fingerprint
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment, Plan, Point
from eccsim.plan.stop import StopRule
from eccsim.store import view
from eccsim.store.reader import open_store
from eccsim.store.writer import Writer

BITS = 4
MATRIX = b"the bytes of a matrix"
EDITED = b"the bytes of another matrix"
FILES = {hashlib.sha256(data).hexdigest(): data for data in (MATRIX, EDITED)}


def define(kind, parameters, files):
    digests = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    return Definition(fingerprint(kind, parameters, digests), kind, parameters, digests)


def code(label="h7", kind="ldpc", matrix=MATRIX, **parameters):
    files = {"matrix": matrix} if matrix else {}
    return CodeEntry(label, define(kind, parameters, files), 7, BITS, BITS / 7, BITS)


def decoder(label="flip", kind="bit-flip", files=None, iterative=True, **parameters):
    return DecoderEntry(label, define(kind, parameters, files or {}), iterative)


def make_plan(codes=None, decoders=None, values=(1.0, 2.0), frames=20, stop=None, **experiment):
    points = tuple(
        Point(c, d, value) for c in codes or [code()] for d in decoders or [decoder()] for value in values
    )
    return Plan(
        Experiment(**{"seed": 1, "channel": "awgn", "axis": "ebn0_db", **experiment}),
        stop or StopRule(min_frames=frames, max_frames=frames),
        points,
        FILES,
    )


def failures_of(point, first, end):
    """Every (value + 2)th frame fails, with 1 to 3 bit errors."""
    period = int(point.value) + 2
    return np.array([(f, 1 + f % 3) for f in range(first, end) if f % period == 1], np.int64).reshape(-1, 2)


def advance(writer, plan, point, frames):
    counted = writer.progress(point).counted
    failures = failures_of(point, counted.frames, counted.frames + frames)
    errors = failures[:, 1].tolist()
    counted += Counts(
        frames,
        len(errors),
        frames * BITS,
        sum(errors),
        sum(e * e for e in errors),
        2 * frames,
        {},
        frames / 8,
    )
    writer.update(point, Progress(counted, (), plan.stop.status(counted, BITS)), failures)


def finish(writer, plan, step=10, after_checkpoint=lambda: None):
    while left := [point for point in plan.points if writer.progress(point).status in ("pending", "partial")]:
        for point in left:
            advance(
                writer, plan, point, min(step, plan.stop.cap(BITS) - writer.progress(point).counted.frames)
            )
        writer.checkpoint()
        after_checkpoint()


def run(store, plan, step=10):
    with Writer(store, plan) as writer:
        finish(writer, plan, step)
    return open_store(store).load()


def assert_true_counts(dataset, plan):
    """Each point holds exactly the failures of its first `frames` frames."""
    codes, decoders, values = (list(dataset[name].values) for name in dataset["frames"].dims)
    arrays = {name: variable.values for name, variable in dataset.data_vars.items()}
    for point in plan.points:
        if point.code.label in codes and point.decoder.label in decoders and point.value in values:
            cell = (
                codes.index(point.code.label),
                decoders.index(point.decoder.label),
                values.index(point.value),
            )
            expected = failures_of(point, 0, arrays["frames"][cell])
            assert arrays["frames"][cell] >= 0
            assert arrays["frame_errors"][cell] == len(expected)
            assert arrays["bit_errors"][cell] == expected[:, 1].sum()
            if "failure_frame" in arrays:
                padded = np.vstack([expected, np.full((1000, 2), -1)])[:1000]
                assert (arrays["failure_frame"][cell] == padded[:, 0]).all()
                assert (arrays["failure_bit_errors"][cell] == padded[:, 1]).all()


def assert_view_is_current(store):
    import xarray as xr

    plain = xr.open_zarr(store, consolidated=False).load()
    del plain.attrs["view_sha256"]
    truth = open_store(store).drop_dims("failure")
    xr.testing.assert_identical(plain.sortby(["code", "decoder"]), truth.sortby(["code", "decoder"]))
    return plain


def shorten_view(monkeypatch, *arrays):
    """Spare a test that runs dozens of sweeps most of the view's sixty files."""
    real = view.arrays_of

    def arrays_of(catalog, progress):
        whole = real(catalog, progress)
        return replace(whole, coordinates={}, variables={name: whole.variables[name] for name in arrays})

    monkeypatch.setattr(view, "arrays_of", arrays_of)


def tree(folder):
    """Every file's bytes and every folder's name."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in sorted(Path(folder).rglob("*"))
    }


def assert_has_the_view(dataset, view):
    """The view is one that an earlier release wrote. Intervals may differ in their last digits."""
    for name, values in view.variables.items():
        was, now = values.values, dataset[name].values
        if name in view.coords:  # A type may have gained a parameter that only others had.
            known = was != "" if was.dtype.kind in "OT" else ~np.isnan(was)
            was, now = was[known], now[known]
        if was.dtype.kind == "f":
            np.testing.assert_allclose(now, was, rtol=1e-9, err_msg=name)
        else:
            assert now.tolist() == was.tolist(), name
    assert ((dataset["failure_frame"] >= 0).sum("failure") == dataset["frame_errors"]).all()
