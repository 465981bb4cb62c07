"""Feedback, several inputs and inverted outputs."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

import eccsim
from eccsim.errors import InputError
from eccsim.sweep.loading import plan_with_codes
from tests.codes.trellis.twins import filtered, terminated
from tests.codes.twins import all_messages, bits, random_bits, times
from tests.points import Simulation, make_code

TWO_THIRDS = [["23", "35", "0"], ["0", "5", "13"]]
DUOBINARY = {"generators": [["15", "0", "13"], ["0", "15", "17"]], "inputs": 2, "feedback": "15"}


def convolutional(generators, k=12, **parameters):
    return make_code("convolutional", generators=generators, message_bits=k, **parameters)


def planned(**code):
    sweep = {"channel": {"type": "awgn", "ebn0_db": 3}, "decoder": {"type": "viterbi"}}
    return plan_with_codes(eccsim.Sweep(**sweep, code={"type": "convolutional", **code}))


@pytest.mark.parametrize(
    "spelling",
    [
        {"generators": ["13", "15"], "feedback": "13"},
        {"generators": ["1+D^2+D^3", "0b1101"], "feedback": "1+D²+D³"},
    ],
)
def test_the_tail_of_a_recursive_encoder_cancels_its_feedback(spelling):
    systematic, parity = convolutional(k=4, **spelling).encode(bits("1101")).reshape(-1, 2).T
    assert (systematic.tolist(), parity.tolist()) == (bits("1101 001").tolist(), bits("1001 011").tolist())


@pytest.mark.parametrize(
    ("generators", "feedback"), [(["3", "2"], "3"), (["5", "3"], "13"), (["23", "33", "25"], "23")]
)
def test_a_recursive_encoder_equals_its_twin(generators, feedback):
    messages = random_bits(512 + 9, 20)
    expected = terminated(messages, generators, feedback).reshape(len(messages), -1)
    np.testing.assert_array_equal(convolutional(generators, 20, feedback=feedback).encode(messages), expected)


@st.composite
def encoders(draw):
    inputs = draw(st.integers(1, 3))
    outputs, feedback = inputs + draw(st.integers(1, 2)), draw(st.sampled_from(["1", "3", "5", "7", "13"]))
    row = st.lists(st.integers(int(inputs == 1), 7), min_size=outputs, max_size=outputs).filter(any)
    rows = [[f"{number:o}" for number in draw(row)] for _ in range(inputs)]
    return rows, feedback


def drawn(rows, feedback, k, **parameters):
    flat = [generator for row in rows for generator in row]
    try:
        return convolutional(flat, k, inputs=len(rows), feedback=feedback, **parameters)
    except (ValidationError, InputError):
        assume(False)


@settings(max_examples=100)
@given(encoders())
def test_any_encoder_is_its_transfer_function_and_its_tail_brings_it_to_rest(encoder):
    rows, feedback = encoder
    messages, outputs = random_bits(20, 12), len(rows[0])
    code = drawn(rows, feedback, 12)
    words = code.encode(messages).reshape(20, -1, outputs)
    np.testing.assert_array_equal(words[:, : 12 // len(rows)], filtered(messages, rows, feedback))
    tails = all_messages(words.shape[1] * len(rows) - 12)
    trials = np.hstack([np.tile(messages[0], (len(tails), 1)), tails, np.zeros((len(tails), 18), np.uint8)])
    expected = np.pad(words[0], ((0, 18 // len(rows)), (0, 0)))
    assert (filtered(trials, rows, feedback) == expected).all(axis=(1, 2)).any()


@settings(max_examples=100)
@given(encoders(), st.integers(5, 9))
def test_a_tail_biting_word_is_the_response_to_the_message_repeated_for_ever(encoder, steps):
    """feedback·v = u·G, as circular convolutions."""
    rows, feedback = encoder
    code = drawn(rows, feedback, steps * len(rows), termination="tail-biting")
    messages = random_bits(20, code.k)
    words = code.encode(messages).reshape(20, steps, -1)
    taps = np.flatnonzero(bits(f"{int(feedback, 8):b}"))
    left, right = (
        sum(np.roll(signal, delay, axis=1) for delay in taps) % 2
        for signal in (words, filtered(np.tile(messages, 3), rows, feedback))
    )
    np.testing.assert_array_equal(left, right[:, -steps:])


def test_tail_biting_is_refused_at_a_multiple_of_the_period_of_the_feedback():
    with pytest.raises(InputError, match=r"14 bits has no single state.*add 1 to message_bits"):
        convolutional(["13", "15"], 14, feedback="13", termination="tail-biting")
    with pytest.raises(InputError, match='termination = "zero"'):
        convolutional(["5", "7"], 14, feedback="5", termination="tail-biting")


def test_inputs_that_share_a_feedback_share_its_states():
    code = convolutional(k=100, **DUOBINARY)
    assert code.register.live.bit_count() == 3
    assert (code.n, code.warnings()) == (3 * 52, [])


def test_feedback_keeps_the_error_events_and_changes_their_message_bits():
    spectrum = convolutional(["7", "5"], 1, feedback="7").spectrum()
    assert (spectrum.distances[:4], spectrum.words[:4]) == ((5, 6, 7, 8), (1, 2, 4, 8))
    assert spectrum.message_bits[:4] == (3, 6, 14, 32)


def test_a_punctured_code_written_with_two_inputs_has_the_same_spectrum():
    """From twice the free distance on, two events within one step would count as one."""
    one = convolutional(["7", "5"], puncture=["11", "10"])
    two = convolutional([["3", "3", "2"], ["1", "0", "3"]], inputs=2)
    np.testing.assert_array_equal(one.generator, two.generator)
    for part in "distances", "words", "message_bits":
        assert getattr(one.spectrum(), part)[:3] == getattr(two.spectrum(), part)[:3]


@pytest.mark.parametrize(
    "parameters",
    [
        {"generators": ["7", "5"], "feedback": "7", "puncture": ["11", "10"]},
        {"generators": TWO_THIRDS, "inputs": 2},
        DUOBINARY,
    ],
)
def test_the_first_term_of_the_spectrum_is_what_a_longer_frame_adds(parameters):
    """Two more message bits add the lightest words that start in them."""

    def lightest(k):
        weights = times(all_messages(k)[1:], convolutional(k=k, **parameters).generator).sum(axis=1)
        return weights.min(), (weights == weights.min()).sum()

    (distance, fewer), (_, more) = lightest(14), lightest(16)
    code = convolutional(k=2, **parameters)
    assert (code.distance(), code.spectrum().words[0]) == (distance, more - fewer)


def test_catastrophic_means_endless_message_errors():
    parity_only = convolutional(["13", "15"], feedback="13", puncture=["0", "1"])
    assert "because of its puncturing" in parity_only.warnings()[0]
    uncoded = convolutional(["13", "15"], feedback="13", puncture=["1", "0"])
    assert (uncoded.warnings(), uncoded.spectrum()) == ([], None)
    twice = convolutional([["3", "3", "0"], ["0", "3", "3"]], inputs=2)
    assert "because of its generators" in twice.warnings()[0]


@pytest.mark.parametrize(
    "spelling", [{"generators": ["171", "-133"]}, {"generators": ["171", "133"], "invert": "01"}]
)
def test_the_second_output_of_ccsds_is_inverted(spelling):
    code = convolutional(k=1, **spelling)
    np.testing.assert_array_equal(code.encode([1]), bits("10 11 10 10 01 00 10"))
    np.testing.assert_array_equal(code.generator, [bits("11 10 11 11 00 01 11")])
    assert (code.distance(), code.properties()["inverted outputs"]) == (10, "2 of 2")


def test_a_coset_is_never_sent_as_zeros():
    code = {"type": "convolutional", "generators": ["7", "5"], "message_bits": 20, "invert": "01"}
    random, zeros = (
        Simulation(code, {"type": "viterbi"}, 3, source=source).counts(2000) for source in ("random", "zeros")
    )
    assert 0 < zeros.frame_errors == random.frame_errors < 200


def test_binary_taps_get_both_readings():
    plan, (code,) = planned(generators=["111", "101"])
    (warning,) = plan.warnings
    assert (
        'octal, with constraint length 7; for binary taps, with constraint length 3, write ["0b111", "0b101"]'
        in warning
    )
    assert code.entry.n == 2012
    for generators, n in (["0b111", "0b101"], 2004), (["0o111", "0o101"], 2012), (["13", "11"], 2006):
        plan, (code,) = planned(generators=generators)
        assert (code.entry.n, list(plan.warnings)) == (n, [])
    with pytest.raises(InputError, match=r'constraint length 19.*\["0b1111001", "0b1011011"\]'):
        planned(generators=["1111001", "1011011"])


def test_a_list_for_each_input_is_a_matrix_and_a_list_of_those_a_grid():
    _, (code,) = planned(generators=TWO_THIRDS, inputs=2)
    assert (code.entry.n, code.built.properties()["constraint length"]) == (3 * 504, "5, 4")
    _, codes = planned(generators=[TWO_THIRDS, DUOBINARY["generators"]], inputs=2)
    assert [code.entry.n for code in codes] == [3 * 504, 3 * 503]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"generators": ["7", "5"], "inputs": 2}, "2 rows of more than 2"),
        ({"generators": [["7", "5", "1"], ["0", "0", "0"]], "inputs": 2}, "a row of zeros"),
        ({"generators": [["7", "5", "1", "3"], ["3", "1"]], "inputs": 2}, "of one length"),
        ({"generators": TWO_THIRDS, "inputs": 2, "message_bits": 7}, "add 1 to it"),
        ({"generators": [["777", "5", "1"], ["3", "1", "7"]], "inputs": 2}, r"2\^16 states"),
        ({"generators": TWO_THIRDS, "inputs": 2, "puncture": ["10", "01", "10"]}, "3 bits for 4"),
        ({"generators": ["7", "5"], "feedback": "D+D^2"}, "needs the term 1"),
        ({"generators": ["7", "7"], "feedback": "7"}, "no memory"),
        ({"generators": ["3", "7"], "feedback": "3"}, 'write "6" for both'),
        ({"generators": ["13", "15"], "feedback": 13}, "octal or decimal"),
        ({"generators": ["7", "5"], "invert": "1"}, 'such as "01"'),
        ({"generators": ["7", "-5"], "invert": "01"}, "remove the sign"),
    ],
)
def test_impossible_encoders_are_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        planned(**parameters)
