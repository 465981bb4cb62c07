import numpy as np
import pytest
from pydantic import ValidationError

from eccsim.decoders.trellis.quantiser import largest_level
from eccsim.decoders.trellis.viterbi import Viterbi
from tests.codes.twins import random_bits
from tests.decoders.trellis.encoders import ENCODERS, TERMINATIONS, short_code
from tests.decoders.trellis.twins import noisy_llrs
from tests.decoders.twins import signs
from tests.points import Simulation, make_code, make_decoder

K7 = {"generators": ["133", "171"]}


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("name", ENCODERS)
def test_it_decides_as_float32_does_on_the_rounded_llrs(name, termination):
    """Clean words, their complements and random signs at the highest level spread the metrics the most."""
    code = short_code(name, termination, 60)
    clean = 100 * signs(code.encode(random_bits(30, 60)))
    llrs = np.vstack([noisy_llrs(code, 50, 0.8), clean, -clean, 100 * signs(random_bits(60, code.n))])
    levels = np.sign(llrs) * np.minimum(np.floor(np.abs(llrs) * 2 + 0.5), largest_level(code.trellis))
    for traceback in None, *([20] if termination != "stream" else []):
        decoder = make_decoder(code, "viterbi", precision="int8", llr_step=0.5, traceback=traceback)
        expected = make_decoder(code, "viterbi", traceback=traceback).decode(levels)
        np.testing.assert_array_equal(decoder.decode(llrs), expected)


def test_each_frame_sets_its_own_step():
    code = make_code("convolutional", **K7, message_bits=300, puncture=["11", "10"])
    llrs, decoder = noisy_llrs(code, 70, 0.7), make_decoder(code, "viterbi", precision="int8")
    gains = 2.0 ** np.random.default_rng(0).integers(-20, 20, (70, 1))
    assert (decoder.decode(llrs * gains) != decoder.decode(llrs)).any(axis=1).sum() <= 1  # a float's last bit
    assert not decoder.decode(0 * llrs).any()


def test_codes_with_little_room_get_a_warning_or_are_refused():
    int8 = Viterbi.Parameters(precision="int8")
    assert Viterbi.warnings(make_code("convolutional", **K7), int8) == []
    long = make_code("convolutional", generators=["46321", "51271", "63667", "70535"])
    assert "over 0.1 dB" in Viterbi.warnings(long, int8)[0]
    assert "float32" in Viterbi.misfit(make_code("convolutional", generators=["46321", "51271"] * 16), int8)
    with pytest.raises(ValidationError, match="llr_step is for fixed point"):
        Viterbi.Parameters(llr_step=0.5)
    with pytest.raises(ValidationError, match="weighted metric"):
        Viterbi.Parameters(precision="int8", metric="weighted")


@pytest.mark.parametrize(
    "generators", [["3", "2"], ["7", "7", "5"], ["133", "171"], ["561", "753"], ["133", "171"] * 8]
)
@pytest.mark.parametrize("traceback", [None, 40])
def test_the_highest_levels_saturate_no_survivor(generators, traceback):
    """A burst of errors in a clean word first spreads the metrics, and then favours the worst states."""
    code = make_code("convolutional", generators=generators, message_bits=100)
    start, length = np.random.default_rng(0).integers(0, 40, (2, 128, 1)) * len(generators)
    burst = (start <= np.arange(code.n)) & (np.arange(code.n) < start + length)
    others = np.vstack([code.encode(random_bits(64, 100, seed=1)), random_bits(64, code.n, seed=2)])
    received = np.where(burst, others, code.encode(random_bits(128, 100)))
    decoder = make_decoder(code, "viterbi", precision="int8", llr_step=1, traceback=traceback)
    expected = make_decoder(code, "viterbi", traceback=traceback).decode(signs(received))
    np.testing.assert_array_equal(decoder.decode(1000 * signs(received)), expected)


@pytest.mark.parametrize(
    ("shape", "channel", "ebn0_db"),
    [({}, "awgn", 3), ({"puncture": ["110", "101"]}, "awgn", 4), ({}, "rayleigh", 5.5)],
)
def test_it_is_within_a_tenth_of_a_db_of_float32(shape, channel, ebn0_db):
    code = {"type": "convolutional", **K7, **shape}
    floating, fixed = (
        Simulation(code, {"type": "viterbi", "precision": precision}, value, channel).counts(60_000)
        for precision, value in (("float32", ebn0_db), ("int8", ebn0_db + 0.1))
    )
    assert 1000 < fixed.frame_errors < floating.frame_errors
