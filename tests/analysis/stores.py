"""Stores of real frames that are made in this thread, for tests that need many and ask nothing of Dask."""

import shlex

from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app
from eccsim.plan.counts import Counts, Progress
from eccsim.store.writer import Writer
from eccsim.sweep.loading import make_plan
from eccsim.worker.chunk import run_chunk


def write_store(store, sweep=None, **keys):
    """`sweep` is a file, or else the keys are those of one. The stop rule must have a cap, and be counts."""
    plan = make_plan(sweep or eccsim.Sweep(**{"seed": 1, **keys}))
    with Writer(store, plan) as writer:
        for point in plan.points:
            bits = point.code.bits_per_frame
            span = run_chunk(
                plan.experiment, point, 0, plan.stop.cap(bits), plan.stop.budget(Counts()), plan.files
            )
            writer.update(
                point, Progress(span.counts, status=plan.stop.status(span.counts, bits)), span.failures
            )
    return eccsim.open(store)


def command(line, *more):
    return CliRunner().invoke(app, [*shlex.split(line), *map(str, more)])
