import pytest

from eccsim import InputError
from eccsim.plan.plan import Experiment
from eccsim.plan.stop import StopRule
from eccsim.sweep.settings import read_stop
from tests.sweep.plans import plan_of


def test_defaults():
    plan = plan_of()
    assert plan.experiment == Experiment(1, "awgn", "ebn0_db", "random", "message", "monte-carlo")
    assert (plan.stop, plan.plot) == (StopRule(frame_errors=100, max_bits=10**10), "ber")


def test_names_are_forgiven_their_spelling():
    plan = plan_of(seed="7", source="Zeros", plot="FER", channel={"Type": "AWGN", "EsN0_dB": 2})
    assert (plan.experiment, plan.plot) == (Experiment(7, "awgn", "esn0_db", "zeros"), "fer")


@pytest.mark.parametrize(
    ("table", "rule"),
    [
        ({"frames": 1e4}, StopRule(min_frames=10_000, max_frames=10_000)),
        ({"bit_errors": 5}, StopRule(bit_errors=5, max_bits=10**10)),
        ({"min_frames": 5}, StopRule(min_frames=5, max_bits=10**10)),
        ({"relative_error": "0,05"}, StopRule(relative_error=0.05, max_bits=10**10)),
        ({"max_frames": 1e9}, StopRule(frame_errors=100, max_frames=10**9)),
        ({"max-bits": 1.1e18}, StopRule(frame_errors=100, max_bits=11 * 10**17)),
        ({"max_frames": 2**53 + 1}, StopRule(frame_errors=100, max_frames=2**53 + 1)),
    ],
)
def test_stop_rules(table, rule):
    assert plan_of(stop=table).stop == rule


def test_importance_sampling_stops_on_precision():
    assert read_stop({}, "importance") == StopRule(relative_error=0.1, max_bits=10**10)
    assert read_stop({"frames": 9}, "importance") == StopRule(min_frames=9, max_frames=9)
    for target in ("frame_errors", "bit_errors"):
        with pytest.raises(InputError, match=f"{target} says nothing .* relative_error"):
            read_stop({target: 100}, "importance")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sed": 1}, 'unknown key "sed"; did you mean "seed"'),
        ({"seed": -1}, "seed = -1: it must be at least 0"),
        ({"seed": 1.5}, "seed = 1.5: it must be a whole number"),
        ({"seed": True}, "seed = true: it must be a number"),
        ({"source": "zero"}, 'unknown source "zero"; did you mean "zeros"'),
        ({"frames": 1}, r'unknown key "frames"; it belongs under \[stop\]'),
        ({"channel": None}, "there is no channel"),
        ({"channel": "awgn"}, 'channel: "awgn" is not a table'),
        ({"channel": {"p": 0.1}}, "channel: type is missing"),
        ({"channel": {"type": "optical"}}, 'channel: unknown type "optical"; the choices are "awgn"'),
        ({"channel": {"type": "bsc"}}, "channel: it has no values; add, say, p ="),
        ({"channel": {"type": "bsc", "ebn0_db": 1}}, "channel: the bsc channel has no axis ebn0_db; use p"),
        ({"channel": {"type": "bec", "p": 2}}, "channel: p: 2 is out of range"),
        ({"channel": {"type": "awgn", "ebn0_db": 1, "esn0_db": 1}}, "channel: both ebn0_db and esn0_db"),
        ({"stop": {"seed": 2}}, 'stop: unknown key "seed"; it belongs at the top'),
        ({"stop": {"frames": 5, "frame_errors": 1}}, "stop: frames is an exact number"),
        ({"stop": {"frames": 0}}, "stop: frames = 0: it must be at least 1"),
        ({"stop": {"frames": "10,000"}}, 'stop: frames = "10,000": it must be a number'),
        ({"stop": {"frames": 1, "Frames": 2}}, "stop: frames is given twice"),
        ({"stop": {"max_bits": 1e30}}, r"stop: max_bits = 1e\+30: it must be at most"),
        ({"stop": {"max_bits": float("inf")}}, "stop: max_bits = inf: it must be a finite number"),
        ({"stop": {"min_frames": 9, "max_frames": 8}}, "stop: min_frames = 9 is above max_frames = 8"),
        ({"stop": {"relative_error": 5}}, "stop: relative_error = 5: it must be below 1"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=f"^Sweep: {message}"):
        plan_of(**keys)
