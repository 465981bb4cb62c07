import numpy as np
import pytest

import eccsim
from eccsim.decoders.trellis.turbo import TurboDecoder
from eccsim.received.link_decoding import LinkDecoder
from tests.codes.twins import random_bits
from tests.decoders.trellis import twins
from tests.decoders.trellis.twins import noisy_llrs, soft_output
from tests.decoders.twins import signs
from tests.points import Simulation, make_code, make_decoder, make_link, send

LTE = ["13", "15"]
PRECISIONS = ["float32", "int16"]


@pytest.mark.parametrize(
    ("settings", "rule", "scale"),
    [({}, "max-log", 0.75), ({"scale": 0.6}, "max-log", 0.6), ({"rule": "exact"}, "exact", 1)],
)
@pytest.mark.parametrize(
    ("generators", "puncture"), [(LTE, None), (["15", "17"], ["11", "10", "01"]), (["23", "33", "25"], None)]
)
def test_the_llrs_equal_the_twin(generators, puncture, settings, rule, scale):
    code = make_code("turbo", k=70, generators=generators, puncture=puncture)
    llrs = np.zeros((16, code.length))
    llrs[:, code.sent] = noisy_llrs(code, 16, 1.3)
    expected = twins.turbo(llrs, code.permutation, generators, 3, rule, scale)[-1]
    found = soft_output(make_decoder(code, "turbo", iterations=3, **settings), llrs[:, code.sent])
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_the_last_scale_acts_once_and_a_trace_shows_the_iterations_before_it_unchanged():
    code, entry = eccsim.code("lte-turbo", k=40), {"type": "turbo", "iterations": 4, "last_scale": 1}
    llrs, permutation = noisy_llrs(code, 1, 1.3), make_code("lte-turbo", k=40).permutation
    steps = LinkDecoder(code, entry, "soft").trace(llrs[0], 4)
    expected = twins.turbo(llrs, permutation, LTE, 4, "max-log", 0.75, last_scale=1)[:, 0]
    np.testing.assert_allclose([step.beliefs for step in steps], expected, atol=1e-3)


def test_int16_is_exact_where_nothing_is_rounded_or_clipped():
    code = make_code("lte-turbo", k=104)
    llrs = np.round(noisy_llrs(code, 32, 1.5) * 32) / 32
    found = soft_output(make_decoder(code, "turbo", iterations=1, scale=1, precision="int16"), llrs)
    np.testing.assert_array_equal(found, twins.turbo(llrs, code.permutation, LTE, 1, "max-log", 1)[0])


def test_the_exact_rule_in_int16_is_ten_times_nearer_to_the_twin_than_max_log():
    code = make_code("lte-turbo", k=104)
    llrs = np.round(noisy_llrs(code, 32, 1.5) * 32) / 32
    found = soft_output(make_decoder(code, "turbo", iterations=1, rule="exact", precision="int16"), llrs)
    exact, max_log = (
        twins.turbo(llrs, code.permutation, LTE, 1, rule, 1)[0] for rule in ("exact", "max-log")
    )
    assert np.abs(found - exact).mean() < np.abs(max_log - exact).mean() / 10


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("early_stop", ["crc", "stable"])
def test_a_frame_stops_at_the_first_iteration_that_meets_the_rule(early_stop, precision):
    link = make_link("lte-turbo", k=88, crc="crc16")
    code, sigma = link.code, 1.15
    words = send(link, random_bits(32, 88))[: 16 if precision == "float32" else 32]
    llrs = 2 * (signs(words) + np.random.default_rng(0).normal(0, sigma, words.shape)) / sigma**2
    fixed = [make_decoder(code, "turbo", iterations=count, precision=precision) for count in range(1, 7)]
    soft = np.array([soft_output(decoder, llrs) for decoder in fixed])
    hard = soft < 0
    if early_stop == "crc":
        met = np.array([(send(link, bits[:, :88])[:, : 3 * 104 : 3] == bits).all(axis=1) for bits in hard])
    else:
        met = np.vstack([np.zeros(len(llrs), bool), (hard[1:] == hard[:-1]).all(axis=2)])
    met[-1] = True
    stops, frames = met.argmax(axis=0), np.arange(len(llrs))
    assert len(set(stops)) > 2
    decoder = make_decoder(code, "turbo", iterations=6, precision=precision, early_stop=early_stop)
    decoded = decoder.decode_fully(llrs)
    np.testing.assert_array_equal(decoded.iterations, stops + 1)
    np.testing.assert_array_equal(decoded.messages, hard[stops, frames])
    np.testing.assert_array_equal(soft_output(decoder, llrs), soft[stops, frames])


def test_stopping_on_a_crc_needs_one():
    reason = TurboDecoder.misfit(make_code("lte-turbo", k=40), TurboDecoder.Parameters(early_stop="crc"))
    assert 'crc = "crc24a"' in reason


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("generators", [LTE, ["23", "33", "25", "37"]])
def test_certain_llrs_with_wrong_ones_among_them_overflow_nothing(generators, precision):
    code, messages = make_code("turbo", k=500, generators=generators), random_bits(32, 500)
    llrs = 1e9 * signs(code.encode(messages) ^ random_bits(32, code.n, seed=1, p=0.04))
    decoder = make_decoder(code, "turbo", iterations=40, scale=1, precision=precision)
    np.testing.assert_array_equal(decoder.decode(llrs), messages)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_repeated_bits_and_qam_reach_the_decoder(precision):
    """Sending every bit twice at one Eb/N0 changes nothing, so the frames are as good as without."""
    decoder = {"type": "turbo", "precision": precision}
    once, twice = (
        Simulation({"type": "lte-turbo", "k": 104, "n": n, "modulation": "qpsk"}, decoder, 1)
        .counts(3000)
        .frame_errors
        for n in (324, 648)
    )
    assert once > 200
    assert abs(once - twice) < 4 * np.sqrt(once + twice)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_erased_bits_do_not_favour_the_all_zero_word(precision):
    code = {"type": "turbo", "k": 40, "puncture": ["0", "1", "1"]}
    counts = Simulation(code, {"type": "turbo", "precision": precision}, -20, source="zeros").counts(500)
    assert counts.frame_errors == 500


def test_replay_gives_a_frame_its_iterations():
    point = Simulation({"type": "lte-turbo", "k": 40}, {"type": "turbo", "early_stop": "stable"}, 1)
    iterations = [point.replay(frame).iterations for frame in range(20)]
    assert len(set(iterations)) > 1
    assert sum(iterations) == point.counts(20).iterations


def test_int16_is_within_a_tenth_of_a_db_of_float32():
    code = {"type": "lte-turbo", "k": 1024}
    floating, fixed = (
        Simulation(code, {"type": "turbo", "precision": precision}, value).counts(3000)
        for precision, value in (("float32", 0.6), ("int16", 0.7))
    )
    assert 50 < fixed.frame_errors < floating.frame_errors
