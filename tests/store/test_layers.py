import random

from eccsim.store import layers
from eccsim.store.reader import open_store
from eccsim.store.writer import Writer
from tests.store.plans import advance, assert_true_counts, make_plan, run, tree


def test_only_the_first_thousand_failures_are_kept(tmp_path):
    plan = make_plan(frames=3500)
    dataset = run(tmp_path, plan, step=1600)
    assert dataset["frame_errors"].values.tolist() == [[[1167, 875]]]
    assert_true_counts(dataset, plan)


def test_many_checkpoints_and_runs_leave_few_files_and_the_right_counts(tmp_path, monkeypatch):
    for name, size in {"FEW_POINTS": 1, "FEW_BYTES": 1, "FULL_BYTES": 4000}.items():
        monkeypatch.setattr(layers, name, size)
    plan = make_plan(values=[i / 64 for i in range(64)], frames=10**6)
    frames = dict.fromkeys(plan.points, 0)
    choice = random.Random(1)
    for _ in range(3):
        with Writer(tmp_path, plan) as writer:
            for _ in range(50):
                for point in choice.sample(plan.points, choice.choice([1, 1, 2, 9])):
                    advance(writer, plan, point, step := choice.randrange(1, 9))
                    frames[point] += step
                writer.checkpoint()
                assert len(tree(tmp_path / "truth/data")) < 25
        dataset = open_store(tmp_path)
        assert dataset["frames"].values.ravel().tolist() == list(frames.values())
        assert_true_counts(dataset, plan)


def test_a_checkpoint_writes_what_changed_and_not_the_whole_store(tmp_path):
    plan = make_plan(values=[i / 1000 for i in range(2000)], frames=100)
    with Writer(tmp_path, plan) as writer:
        for point in plan.points:
            advance(writer, plan, point, 10)
        writer.checkpoint()
        before = tree(tmp_path / "truth/data")
        writer.checkpoint()
        assert tree(tmp_path / "truth/data") == before
        advance(writer, plan, plan.points[5], 10)
        writer.checkpoint()
        written = [data for name, data in tree(tmp_path / "truth/data").items() if name not in before]
        assert 0 < sum(map(len, written)) < 200
