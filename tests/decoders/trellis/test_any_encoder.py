"""Viterbi on recursive, rate-b/c and inverted codes."""

import numpy as np
import pytest

from tests.codes.twins import all_messages, random_bits
from tests.decoders.trellis.encoders import ENCODERS, TERMINATIONS, short_code
from tests.decoders.twins import dyadic_llrs, signs
from tests.importance.estimates import assert_agrees_with_counts, estimate, union_bound
from tests.points import Simulation, make_code, make_decoder


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", ENCODERS)
def test_a_whole_frame_is_as_close_as_exhaustive_ml(name, termination, input):
    code = short_code(name, termination)
    values = dyadic_llrs(code.encode(random_bits(100, code.k)), 1.2)
    values = values if input == "soft" else signs(values < 0)
    decoded = make_decoder(code, "viterbi", input=input).decode(values if input == "soft" else values < 0)
    best = (values @ signs(code.encode(all_messages(code.k))).T).max(axis=1)
    np.testing.assert_array_equal((values * signs(code.encode(decoded))).sum(axis=1), best)


@pytest.mark.parametrize("name", ENCODERS)
@pytest.mark.parametrize(
    ("termination", "traceback"), [("zero", 100), ("stream", 100), ("tail-biting", 100), ("stream", None)]
)
def test_long_survivors_give_the_message_of_the_whole_frame(name, termination, traceback):
    code = make_code("convolutional", **ENCODERS[name], message_bits=240, termination=termination)
    llrs = signs(code.encode(random_bits(16, 240))) + np.random.default_rng(0).normal(0, 0.45, (16, code.n))
    whole = make_decoder(code, "viterbi").decode(llrs)
    for output in "best", "fixed", "majority":
        decoder = make_decoder(code, "viterbi", traceback=traceback, output=output)
        np.testing.assert_array_equal(decoder.decode(llrs), whole)


def test_a_short_window_of_a_recursive_code_holds_message_bits():
    """With a window of one step on a systematic code, a lone certain bit decides itself and no other."""
    code = make_code("convolutional", generators=["13", "15"], feedback="13", message_bits=50)
    llrs = np.random.default_rng(0).normal(0, 1, (16, code.n))
    llrs[:, 1::2] = 0
    decoded = make_decoder(code, "viterbi", traceback=1).decode(llrs)
    np.testing.assert_array_equal(decoded, llrs[:, :100:2] < 0)


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", ["not systematic", "two inputs", "three inputs"])
def test_importance_sampling_agrees_with_counting(name, termination):
    code = {"type": "convolutional", **ENCODERS[name], "message_bits": 12, "termination": termination}
    code["flush_bits"] = 6
    counts = Simulation(code, {"type": "viterbi"}, 4.5).counts(200_000)
    assert_agrees_with_counts(estimate(code, {"type": "viterbi"}, 4.5), counts)


@pytest.mark.parametrize("name", ["systematic", "not systematic", "two inputs", "three inputs"])
def test_the_union_bound_is_met_at_a_high_snr(name):
    """The bound leaves out the frame's ends, which are a hundredth of it."""
    code = {"type": "convolutional", **ENCODERS[name], "message_bits": 1200}
    built, rates = make_code(**code), estimate(code, {"type": "viterbi"}, 9)
    spectrum = built.spectrum()
    frames, bits = union_bound((spectrum.distances, spectrum.words, spectrum.message_bits), built.rate, 9)
    assert rates.fer_low * 0.95 < frames < rates.fer_high * 1.05
    assert rates.ber_low * 0.95 < bits / built.k < rates.ber_high * 1.05
