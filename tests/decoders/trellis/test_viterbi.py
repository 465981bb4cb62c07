from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim.decoders.trellis.viterbi import Viterbi
from tests.codes.twins import all_messages, bits, convolve, random_bits
from tests.decoders import twins
from tests.decoders.twins import dyadic_llrs, signs
from tests.points import make_code, make_decoder

K7 = ["133", "171"]
OUTPUTS = ["best", "fixed", "majority"]
BY_LENGTH = [
    ["3", "2"],
    ["7", "5"],
    ["13", "14"],
    ["23", "35"],
    ["53", "75", "12"],
    K7,
    ["247", "371"],
    ["561", "753"],
    ["1167", "1545"],
    ["2335", "3661"],
    ["4335", "5722"],
    ["10533", "17661"],
    ["21675", "27123"],
    ["46321", "51271", "63667", "70535"],
]


def convolutional(generators, k, **parameters):
    return make_code("convolutional", generators=generators, message_bits=k, **parameters)


def noisy(code, input, frames, sigma=1.0):
    """What the decoder takes, and the same as signed values."""
    words = code.encode(random_bits(frames, code.k))
    if input == "soft":
        return (dyadic_llrs(words, sigma),) * 2
    received = words ^ random_bits(*words.shape, seed=1, p=0.15 * sigma)
    return received, signs(received)


def assert_equals_twin(generators, k, shape, frames=70, sigma=1.0, **parameters):
    code = convolutional(generators, k, **shape)
    decoder = make_decoder(code, "viterbi", **parameters)
    received, values = noisy(code, parameters["input"], frames, sigma)
    expected = twins.viterbi(values, generators, k, **shape, **parameters)
    np.testing.assert_array_equal(decoder.decode(received), expected)
    return decoder


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize("generators", BY_LENGTH, ids=lambda generators: generators[0])
def test_every_constraint_length_equals_the_twin(generators, input):
    frames = 70 if len(generators[0]) < 4 else 3
    assert_equals_twin(generators, 12, {}, frames, input=input)
    stream = {"termination": "stream", "flush_bits": 18}
    assert_equals_twin(generators, 8, stream, frames, input=input, traceback=17)


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("termination", ["zero", "stream", "tail-biting"])
def test_every_traceback_and_output_rule_equals_the_twin(termination, output, input):
    """Survivors fill a vector at 8 steps in int8 and at 32 in float32."""
    shape = {"termination": termination, "flush_bits": 40}
    for traceback in [1, 2, 3, 4, 8, 9, 32, 33, 39] + [None] * (termination != "tail-biting"):
        assert_equals_twin(["13", "15"], 40, shape, input=input, output=output, traceback=traceback)


@st.composite
def cases(draw):
    length, outputs = draw(st.integers(2, 6)), draw(st.integers(1, 4))
    numbers = [draw(st.integers(1 << length - 1, (1 << length) - 1))]
    numbers += [draw(st.integers(1, (1 << length) - 1)) for _ in range(outputs - 1)]
    termination = draw(st.sampled_from(["zero", "stream", "tail-biting"]))
    k = draw(st.integers(length if termination == "tail-biting" else 1, 20))
    shape = {"termination": termination, "flush_bits": draw(st.integers(0, 12))}
    if draw(st.booleans()):
        columns = draw(st.lists(st.integers(1, (1 << outputs) - 1), min_size=1, max_size=4))
        shape["puncture"] = ["".join(str(column >> row & 1) for column in columns) for row in range(outputs)]
    longest = {"zero": 30, "stream": shape["flush_bits"], "tail-biting": k - 1}[termination]
    parameters = {
        "input": draw(st.sampled_from(["hard", "soft"])),
        "traceback": draw(st.integers(termination == "tail-biting", longest)) or None,
        "output": draw(st.sampled_from(OUTPUTS)),
        "metric": draw(st.sampled_from(["euclidean", "weighted"])),
    }
    return [f"{number:o}" for number in draw(st.permutations(numbers))], k, shape, parameters


@settings(max_examples=250)
@given(cases())
def test_any_code_puncturing_and_options_equal_the_twin(case):
    generators, k, shape, parameters = case
    assert_equals_twin(generators, k, shape, **parameters)


@pytest.mark.parametrize("input", ["hard", "soft"])
def test_frames_past_a_batch_equal_the_twin(input):
    assert_equals_twin(["7", "5"], 10, {}, 512 + 67, input=input)
    assert_equals_twin(["7", "5"], 10, {}, 512 + 67, input=input, traceback=5)


@pytest.mark.parametrize(
    ("generators", "lanes"),
    [
        (["7"] * 25, 64),
        (["7"] * 26, 16),
        (["7", "5"] * 12 + ["4"], 64),
        (["17"] * 18, 64),
        (["17"] * 19, 16),
        (["177", "133", "171"] * 3, 64),
        (["177", "133"] * 5, 16),
    ],
)
@pytest.mark.parametrize("traceback", [None, 6])
def test_hard_metrics_are_exact_on_both_sides_of_the_int8_limit(generators, lanes, traceback):
    """Clean words and their complements spread the metrics the most."""
    code = convolutional(generators, 30)
    words = code.encode(np.vstack([random_bits(30, 30), np.zeros((1, 30), int), np.ones((1, 30), int)]))
    received = np.vstack([words, 1 - words, random_bits(20, code.n)])
    decoder = make_decoder(code, "viterbi", input="hard", traceback=traceback)
    assert decoder.lanes == lanes
    expected = twins.viterbi(signs(received), generators, 30, traceback=traceback)
    np.testing.assert_array_equal(decoder.decode(received), expected)


@pytest.mark.parametrize("generators", [K7, ["247", "371"], ["561", "753"]], ids=["64", "128", "256"])
@pytest.mark.parametrize("traceback", [None, 30])
def test_the_vote_of_many_states_does_not_overflow(generators, traceback):
    shape = {"termination": "stream", "flush_bits": 30}
    assert_equals_twin(generators, 20, shape, sigma=0.5, input="hard", output="majority", traceback=traceback)


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize("termination", ["zero", "tail-biting"])
@pytest.mark.parametrize("puncture", [None, ["110", "101"]])
@pytest.mark.parametrize("generators", [["3", "1"], ["13", "14"], ["6", "5"], K7])
def test_a_whole_frame_is_as_close_as_exhaustive_ml(generators, puncture, termination, input):
    code = convolutional(generators, 10, termination=termination, puncture=puncture)
    received, values = noisy(code, input, 300, sigma=1.3)
    decoded = make_decoder(code, "viterbi", input=input).decode(received)
    best = (values @ signs(convolve(all_messages(10), generators, termination, puncture)).T).max(axis=1)
    reached = (values * signs(convolve(decoded, generators, termination, puncture))).sum(axis=1)
    np.testing.assert_array_equal(reached, best)


def test_tail_biting_is_ml_on_unquantised_llrs_and_a_traceback_comes_close():
    code = convolutional(["13", "15"], 14, termination="tail-biting")
    messages = random_bits(1000, 14)
    llrs = signs(code.encode(messages)) + np.random.default_rng(2).normal(0, 0.8, (1000, 28))
    best = twins.ml(llrs, convolve(np.eye(14, dtype=np.uint8), ["13", "15"], "tail-biting"))
    np.testing.assert_array_equal(make_decoder(code, "viterbi").decode(llrs), best)
    windowed = make_decoder(code, "viterbi", traceback=13).decode(llrs)
    exact, approximate = ((decoded != messages).any(axis=1).sum() for decoded in (best, windowed))
    assert 0 < exact < approximate < 2 * exact


def test_a_tail_biting_tie_does_not_depend_on_the_other_lanes():
    code = convolutional(["13", "15"], 12, termination="tail-biting")
    decoder, received = make_decoder(code, "viterbi", input="hard"), random_bits(100, 24)
    np.testing.assert_array_equal(decoder.decode(received), [decoder.decode(word) for word in received])


@pytest.mark.parametrize("input", ["hard", "soft"])
def test_all_66_double_errors_are_corrected(input):
    code = convolutional(["7", "5"], 4)
    errors = np.array([np.isin(np.arange(12), pair) for pair in combinations(range(12), 2)])
    received = code.encode(bits("1011")) ^ errors
    decoder = make_decoder(code, "viterbi", input=input)
    assert decoder.decode(received if input == "hard" else signs(received)).tolist() == [[1, 0, 1, 1]] * 66


@pytest.mark.parametrize(
    ("shape", "word"),
    [
        ({"termination": "stream", "flush_bits": 0}, "00 00 11 01 10 01 10 00"),
        ({"termination": "tail-biting"}, "01 00 01 01 10 01 10 00"),
    ],
)
def test_a_generator_without_its_last_taps_goes_there_and_back(shape, word):
    code = convolutional(["13", "14"], 8, **shape)
    np.testing.assert_array_equal(code.encode(bits("00100111")), bits(word))
    decoder = make_decoder(code, "viterbi", input="hard")
    np.testing.assert_array_equal(decoder.decode(bits(word)), bits("00100111"))


@pytest.mark.parametrize("outputs", [9, 32])
@pytest.mark.parametrize("input", ["hard", "soft"])
def test_more_than_eight_outputs_a_step(outputs, input):
    assert_equals_twin([f"{number:o}" for number in range(32, 32 + outputs)], 9, {}, 20, 3.0, input=input)
    code, messages = convolutional(["25", "27", "33"] * (outputs // 3), 40), random_bits(5, 40)
    words = code.encode(messages)
    decoded = make_decoder(code, "viterbi", input=input).decode(words if input == "hard" else signs(words))
    np.testing.assert_array_equal(decoded, messages)


@pytest.mark.parametrize("termination", ["zero", "tail-biting"])
def test_a_traceback_longer_than_the_frame_is_the_whole_frame(termination):
    code = convolutional(K7, 20, termination=termination)
    llrs, _ = noisy(code, "soft", 100)
    long = make_decoder(code, "viterbi", traceback=10**6, output="majority")
    np.testing.assert_array_equal(long.decode(llrs), make_decoder(code, "viterbi").decode(llrs))


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize("traceback", [None, 24])
def test_metrics_do_not_overflow_in_a_million_bits(input, traceback):
    """A frame that repeats its first tenth must repeat that tenth's errors, away from the seams."""
    tenth, code = 100_000, convolutional(["7", "5"], 1_000_000)
    message = np.tile(random_bits(tenth), 10)
    noise = np.resize(np.random.default_rng(3).normal(0, 0.9, 2 * tenth), code.n)
    llrs = signs(code.encode(message)) + noise
    decoder = make_decoder(code, "viterbi", input=input, traceback=traceback)
    wrong = (decoder.decode(llrs < 0 if input == "hard" else llrs) != message).reshape(10, -1)[:, 200:-200]
    assert 0.01 < wrong[0].mean() < 0.2
    np.testing.assert_array_equal(wrong[0], wrong[-1])


def test_misfits_give_the_way_out():
    stream = convolutional(K7, 100, termination="stream", flush_bits=32)
    assert Viterbi.misfit(stream, Viterbi.Parameters(traceback=32)) is None
    assert "flush_bits = 32" in Viterbi.misfit(stream, Viterbi.Parameters(traceback=33))
    huge = convolutional(BY_LENGTH[-1], 100_000)
    assert "short traceback" in Viterbi.misfit(huge, Viterbi.Parameters())
    assert Viterbi.misfit(huge, Viterbi.Parameters(traceback=100)) is None


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize("termination", ["zero", "stream"])
@pytest.mark.parametrize("generators", [["3", "2"], ["6", "5"], K7])
def test_tracing_back_in_pieces_changes_no_bit(generators, termination, input, monkeypatch):
    """Pieces this short often end before the survivors meet, and those of 6, 5 need never do."""
    code = convolutional(generators, 301, termination=termination, flush_bits=6)
    received, _ = noisy(code, input, 70, sigma=0.6)
    whole = make_decoder(code, "viterbi", input=input).decode(received)
    for piece in 4, 32, 100:
        monkeypatch.setattr("eccsim.decoders.trellis.viterbi._PIECE", piece)
        np.testing.assert_array_equal(make_decoder(code, "viterbi", input=input).decode(received), whole)
