import numpy as np
import pytest

import eccsim
from eccsim.engine.locations import store_location
from eccsim.plan.window import Window
from eccsim.sweep.loading import make_plan

AWGN = {"type": "awgn", "ebn0_db": "0:10"}


def sweep(window, channel=AWGN, **keys):
    return eccsim.Sweep(
        channel=channel, window=window, code={"type": "hamming", "m": 3}, decoder={"type": "ml"}, **keys
    )


@pytest.mark.parametrize(
    ("given", "window"),
    [
        ({"fer": [1e-3, 0.5]}, Window("fer", 1e-3, 0.5)),
        ({"fer": [0.5, 1e-3]}, Window("fer", 1e-3, 0.5)),
        ({"fer": np.array([1e-3, 1])}, Window("fer", 1e-3, 1)),
        ({"ber": 1e-5}, Window("ber", 1e-5, 1)),
        ({"BER": ["1e-5"]}, Window("ber", 1e-5, 1)),
    ],
)
def test_one_edge_or_two(given, window):
    plan = make_plan(sweep(given))
    assert (plan.window, plan.warnings) == (window, ())


def test_error_rates_rise_with_a_probability():
    assert make_plan(sweep({"fer": 0.1}, {"type": "bec", "p": 0.1})).window.falls is False


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({}, "names no error rates"),
        ({"fer": 0.1, "ber": 0.1}, "both fer and ber"),
        ({"fer": [0, 0.5]}, "fer = 0"),
        ({"fer": [1e-3, 50]}, "fer = 50"),
        ({"fer": float("nan")}, "fer"),
        ({"fer": True}, "fer"),
        ({"fer": 1}, "the low edge must be below 1"),
        ({"fer": []}, "give the low edge, or both edges"),
        ({"fer": [1e-3, 1e-2, 0.1]}, "give the low edge, or both edges"),
        ({"frame_errors": 100}, r"belongs under \[stop\]"),
        ([1e-3, 0.5], ""),
    ],
)
def test_a_wrong_window_is_refused_with_its_place(given, reason):
    with pytest.raises(eccsim.InputError, match=f"^Sweep: window: .*{reason}"):
        sweep(given)


def test_a_rate_under_the_stop_rule_is_sent_to_the_window():
    with pytest.raises(eccsim.InputError, match=r"belongs under \[window\]"):
        sweep(None, stop={"fer": 1e-3})


def test_a_low_edge_that_the_cap_cannot_show_gives_a_warning():
    (warning,) = make_plan(sweep({"fer": 1e-6}, stop={"max_frames": 1000})).warnings
    assert warning.startswith("Sweep: window: the stop rule ends a point after 1,000 frames")


def test_each_window_has_a_default_store_of_its_own():
    sweeps = [sweep(window) for window in (None, {"fer": 0.1}, {"ber": 0.1}, {"fer": [0.1, 0.5]})]
    assert len({store_location(one, None, make_plan(one)) for one in sweeps}) == 4
