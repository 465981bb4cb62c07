import numpy as np
import pytest

from eccsim.simd.compile import kernel
from eccsim.simd.functions import cosine_and_sine, exp, log, log_ratio
from eccsim.simd.memory import load, store

ULP = 2.0**-23


@kernel
def _evaluate(x, logs, powers, cosines, sines):
    for row in range(len(x) // 16):
        store(logs, row, log(load(x, row)))
        store(powers, row, exp(load(x, row)))
        cosine, sine = cosine_and_sine(load(x, row))
        store(cosines, row, cosine)
        store(sines, row, sine)


def evaluate(x):
    """The arguments as float32 has them, and each function's values there."""
    x = np.resize(np.float32(x), -(-len(x) // 16) * 16)
    results = np.empty((4, len(x)), np.float32)
    _evaluate(x, *results)
    return x.astype(np.float64), dict(zip(["log", "exp", "cos", "sin"], results, strict=True))


@pytest.mark.parametrize(
    "x",
    [np.geomspace(1.2e-38, 3e38, 1 << 20), np.linspace(0.5, 2, 1 << 20), 1 + np.arange(-999, 999) * ULP / 2],
)
def test_log_is_good_to_two_units_in_the_last_place(x):
    x, values = evaluate(x)
    np.testing.assert_allclose(values["log"], np.log(x), rtol=2 * ULP, atol=0)


def test_exp_loses_only_what_its_argument_has_lost():
    x, values = evaluate(np.linspace(-86, 86, 1 << 20))
    assert (abs(values["exp"] / np.exp(x) - 1) <= (2 + abs(x) / 2) * ULP).all()


def test_cosine_and_sine_are_good_to_two_units_in_the_last_place_of_one():
    x, values = evaluate(np.linspace(-1, 1, 1 << 20))
    np.testing.assert_allclose(values["cos"], np.cos(x * np.pi / 2), rtol=0, atol=2 * ULP)
    np.testing.assert_allclose(values["sin"], np.sin(x * np.pi / 2), rtol=0, atol=2 * ULP)


def test_no_evidence_stays_exactly_none():
    """Sum-product relies on these for an erased bit."""
    _, values = evaluate([0.0, -0.0, 1.0])
    assert (values["exp"][0], values["exp"][1], values["log"][2]) == (1, 1, 0)


@kernel
def _ratios(a, b, logs):
    for row in range(len(a) // 16):
        store(logs, row, log_ratio(load(a, row), load(b, row)))


@pytest.mark.parametrize("spread", [1e-3, 1, 40])
def test_log_of_a_ratio_is_good_to_three_units_in_the_last_place_and_exact_at_one(spread):
    a, b = np.exp(np.random.default_rng(1).uniform(-spread, spread, (2, 1 << 20))).astype(np.float32)
    a[:100], logs = b[:100], np.empty_like(a)
    _ratios(a, b, logs)
    np.testing.assert_allclose(logs, np.log(a.astype(np.float64) / b), rtol=3 * ULP, atol=0)
