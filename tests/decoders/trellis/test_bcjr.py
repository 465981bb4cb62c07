import numpy as np
import pytest

from eccsim.decoders.trellis import forward_backward
from eccsim.decoders.trellis.bcjr import Bcjr
from tests.codes.twins import random_bits
from tests.decoders.trellis import twins
from tests.decoders.trellis.encoders import ENCODERS, TERMINATIONS, short_code
from tests.decoders.trellis.twins import noisy_llrs, soft_output
from tests.decoders.twins import signs
from tests.points import make_code, make_decoder

RULES = ["max-log", "exact"]


@pytest.mark.parametrize(
    ("rule", "factor", "expected"),
    [
        ("exact", 1, [-4.2737, -1.9561, -2.8215]),
        ("max-log", 1, [-5, -2.5, -3]),
        ("exact", 1000, [-5000, -2500, -3000]),
        ("max-log", 1000, [-5000, -2500, -3000]),
    ],
)
def test_a_code_need_not_be_systematic(rule, factor, expected):
    decoder = make_decoder(
        make_code("convolutional", generators=["7", "5"], message_bits=3), "bcjr", rule=rule
    )
    llrs = factor * np.array([-1, -2, 0.5, 1, -1.5, 2, 1, -0.5, -2, 1])
    assert soft_output(decoder, llrs)[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", ENCODERS)
def test_the_llrs_are_those_of_listing_all_codewords(name, termination, rule):
    code = short_code(name, termination)
    llrs = noisy_llrs(code, 16, 1.0)
    found = soft_output(make_decoder(code, "bcjr", rule=rule), llrs)
    np.testing.assert_allclose(found, twins.enumerated(code, llrs, rule), atol=1e-4)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("k", [28, 29, 30, 150])
def test_frames_of_several_windows_equal_the_twin(k, rule):
    code = make_code("convolutional", **ENCODERS["systematic"], message_bits=k)
    llrs = noisy_llrs(code, 16, 1.0)
    expected = twins.bcjr(llrs.reshape(16, -1, 2), ["13", "15"], rule)
    np.testing.assert_allclose(soft_output(make_decoder(code, "bcjr", rule=rule), llrs), expected, atol=1e-4)


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", ENCODERS)
def test_max_log_makes_the_decisions_of_soft_viterbi(name, termination):
    code = short_code(name, termination, 150)
    llrs = noisy_llrs(code, 32, 1.0)
    np.testing.assert_array_equal(*(make_decoder(code, kind).decode(llrs) for kind in ("bcjr", "viterbi")))


@pytest.mark.parametrize(
    "generators",
    [
        ["13", "15"],
        *(pytest.param(pair, marks=pytest.mark.slow) for pair in (["7", "5"], ["23", "33"], ["37", "21"])),
    ],
)
def test_a_built_in_trellis_gives_the_bits_of_the_general_kernel(generators, monkeypatch):
    code = make_code("convolutional", generators=generators, feedback=generators[0], message_bits=100)
    own = make_decoder(code, "bcjr")
    monkeypatch.setattr(forward_backward, "BUILT_IN", set())
    monkeypatch.setattr(forward_backward, "IN_REGISTERS", ())
    general, llrs = make_decoder(code, "bcjr"), noisy_llrs(code, 16, 1.0)
    assert own.each_group[0].kernel is not general.each_group[0].kernel
    np.testing.assert_array_equal(soft_output(own, llrs), soft_output(general, llrs))


@pytest.mark.parametrize("rule", RULES)
def test_the_end_of_a_long_frame_is_as_precise_as_its_start(rule):
    tenth, code = 10_000, make_code("convolutional", generators=["7", "5"], message_bits=100_000)
    noise = np.resize(np.random.default_rng(3).normal(0, 0.9, 2 * tenth), code.n)
    llrs = 2.5 * (signs(code.encode(np.tile(random_bits(tenth), 10))) + noise)
    found = soft_output(make_decoder(code, "bcjr", rule=rule), llrs).reshape(10, -1)[:, 200:-200]
    assert np.abs(found).mean() > 2
    np.testing.assert_allclose(found[0], found[-1], atol=1e-4)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("termination", TERMINATIONS)
def test_a_certain_bit_costs_the_others_no_precision(termination, rule):
    code = short_code("systematic", termination)
    large = noisy_llrs(code, 16, 1.0)
    certain = large.copy()
    large[:, 8], certain[:, 8] = -1000, -np.inf
    found = soft_output(make_decoder(code, "bcjr", rule=rule), certain)
    others = np.arange(code.k) != 4
    np.testing.assert_allclose(found[:, others], twins.enumerated(code, large, rule)[:, others], atol=1e-4)
    assert (found[:, 4] < -1e11).all()


def test_too_many_states_and_steps_are_refused():
    code = make_code("convolutional", generators=["46321", "51271"], message_bits=100_000)
    assert "lower message_bits" in Bcjr.misfit(code, Bcjr.Parameters())
