"""A writer falls asleep before one of its writes, another finishes the sweep, and the first wakes."""

import itertools

import pytest

from eccsim.errors import RunError
from eccsim.store import lease
from eccsim.store.reader import open_store
from eccsim.store.writer import Writer
from tests.store.plans import advance, assert_true_counts, make_plan, run, shorten_view

PLAN = make_plan(values=[1.0], frames=40)


def overtake_at_every_step(monkeypatch, backend_type, store_for, contents_of):
    """For each write of a checkpoint, a view and a spare: the files that the sleeper adds, and changes."""
    monkeypatch.setattr(lease, "LEASE", 1e6)
    monkeypatch.setattr(lease, "await_vacancy", lambda *arguments, **keywords: True)
    shorten_view(monkeypatch, "frames", "status")
    for step in itertools.count():
        store = store_for(step)
        last, left = _overtake(monkeypatch, backend_type, store, step, contents_of)
        dataset = open_store(store)
        assert dataset["frames"].item() == 40
        assert dataset["status"].item() == "done"
        assert_true_counts(dataset, PLAN)
        now = contents_of(store)
        yield now.keys() - left.keys(), {name for name in left if now.get(name, "gone") != left[name]}
        if last:
            return


def _overtake(monkeypatch, backend_type, store, step, contents_of):
    run(store, make_plan(values=[1.0], frames=5))
    writer = Writer(store, PLAN).__enter__()
    advance(writer, PLAN, PLAN.points[0], 5)
    writer.checkpoint()
    countdown, outcome = itertools.count(step, -1), []

    def sleepy(write):
        def method(backend, name, *data):
            if not outcome and next(countdown) == 0:
                outcome.append(bool(data) and name.startswith("truth/spare/"))
                run(store, PLAN, step=40)
                outcome.append(contents_of(store))
            return write(backend, name, *data)

        return method

    with monkeypatch.context() as patch:
        for method in ("create", "replace", "delete"):
            patch.setattr(backend_type, method, sleepy(getattr(backend_type, method)))
        advance(writer, PLAN, PLAN.points[0], 5)
        with pytest.raises(RunError, match="lost its lock"):
            writer.__exit__(None, None, None)
    return outcome
