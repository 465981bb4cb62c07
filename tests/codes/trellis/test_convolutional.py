import numpy as np
import pytest
from pydantic import ValidationError

from tests.codes.twins import all_messages, bits, convolve, random_bits
from tests.points import make_code


def convolutional(generators, k=100, **parameters):
    return make_code("convolutional", generators=generators, message_bits=k, **parameters)


@pytest.mark.parametrize(
    ("generators", "word"),
    [
        (["171", "133"], "11 10 11 11 00 01 11"),
        (["1+D+D^2+D^3+D^6", "1 + D² + D³ + D⁵ + D⁶"], "11 10 11 11 00 01 11"),
        (["13", "15"], "11 01 10 11"),
        (["1+D^2+D^3", "15"], "11 01 10 11"),
        (["1+D^2+D^3", "1+D"], "11 01 10 10"),
        (["13", "3"], "10 00 11 11"),
        ([7, 5], "11 10 11"),
    ],
)
def test_the_top_bit_taps_the_newest_input(generators, word):
    np.testing.assert_array_equal(convolutional(generators, 1).encode([1]), bits(word))


def test_an_ambiguous_integer_is_refused_with_both_spellings():
    with pytest.raises(ValidationError, match='"133" if it is octal, or "205" if it is decimal'):
        convolutional([133, 171])


@pytest.mark.parametrize(
    ("generators", "parameters", "message"),
    [
        (["1", "1"], {}, "constraint length 1"),
        (["100001", "5"], {}, "constraint length 16"),
        (["19", "5"], {}, "neither an octal number"),
        (["0", "5"], {}, "neither an octal number"),
        (["1+D+D", "5"], {}, "distinct terms"),
        ([], {}, "a list of 1 to 32"),
        (["7", "5"], {"puncture": ["110"]}, "2 rows"),
        (["7", "5"], {"puncture": ["110", "10"]}, "one length"),
        (["7", "5"], {"puncture": ["100", "010"]}, "2 bits for 3 message bits"),
        (["7", "5"], {"k": 2, "termination": "tail-biting"}, "at least 3"),
        (["7", "5"], {"k": 10**7}, "the limit is 10,000,000"),
    ],
)
def test_impossible_codes_are_refused(generators, parameters, message):
    with pytest.raises(ValidationError, match=message):
        convolutional(generators, **parameters)


@pytest.mark.parametrize("termination", ["zero", "stream", "tail-biting"])
@pytest.mark.parametrize(
    ("generators", "puncture"),
    [
        (["3", "1"], None),
        (["13", "14"], None),
        (["133", "171"], ["110", "101"]),
        (["25", "33", "37"], ["10", "01", "11"]),
        (["46321", "51271", "63667", "70535"], None),
    ],
)
def test_the_encoder_equals_a_shift_register(generators, puncture, termination):
    code = convolutional(generators, 17, termination=termination, puncture=puncture, flush_bits=5)
    messages = random_bits(512 + 37, 17)
    inputs = np.pad(messages, ((0, 0), (0, 5 * (termination == "stream"))))
    np.testing.assert_array_equal(code.encode(messages), convolve(inputs, generators, termination, puncture))


def test_the_rate_counts_the_bits_that_puncturing_leaves():
    code = convolutional(["7", "5"], 4, puncture=["101", "110"])
    np.testing.assert_array_equal(code.encode(bits("1011")), bits("11000111"))
    assert (code.n, code.rate) == (8, 4 / 8)


@pytest.mark.parametrize(
    ("parameters", "n", "rate"),
    [
        ({}, 204, 100 / 204),
        ({"tail_energy": "free"}, 204, 1 / 2),
        ({"termination": "stream"}, 712, 1 / 2),
        ({"termination": "tail-biting"}, 200, 1 / 2),
        ({"tail_energy": "free", "puncture": ["110", "101"]}, 136, 3 / 4),
    ],
)
def test_who_pays_for_the_tail(parameters, n, rate):
    code = convolutional(["7", "5"], **parameters)
    assert (code.k, code.n, code.rate) == (100, n, rate)


def test_a_catastrophic_encoder_gets_a_warning_that_says_why():
    (warning,) = convolutional(["6", "5"]).warnings()
    assert "catastrophic because its generators share the factor 1+D:" in warning
    (warning,) = convolutional(["7", "5"], puncture=["00", "11"]).warnings()
    assert "catastrophic because of its puncturing" in warning
    assert convolutional(["6", "5"]).spectrum() is None


def test_an_encoder_is_catastrophic_just_if_its_generators_share_a_factor():
    """Massey and Sain. Polynomials of degree 3 can share only these irreducible factors, D apart."""

    def divides(factor, number):
        while number.bit_length() >= factor.bit_length():
            number ^= factor << (number.bit_length() - factor.bit_length())
        return number == 0

    for one in range(8, 16):
        for other in range(1, 16):
            shared = any(divides(factor, one) and divides(factor, other) for factor in (3, 7, 11, 13))
            assert bool(convolutional([f"{one:o}", f"{other:o}"]).warnings()) == shared, (one, other)


@pytest.mark.parametrize(
    ("generators", "puncture", "distance"),
    [
        (["7", "5"], None, 5),
        (["15", "17"], None, 6),
        (["23", "35"], None, 7),
        (["53", "75"], None, 8),
        (["133", "171"], None, 10),
        (["247", "371"], None, 10),
        (["561", "753"], None, 12),
        (["133", "171", "165"], None, 15),
        (["557", "663", "711"], None, 18),
        (["46321", "51271", "63667", "70535"], None, 35),
        (["171", "133"], ["10", "11"], 6),
        (["171", "133"], ["101", "110"], 5),
        (["171", "133"], ["10101", "11010"], 4),
        (["171", "133"], ["1000101", "1111010"], 3),
    ],
)
def test_free_distances_of_the_standard_codes(generators, puncture, distance):
    code = convolutional(generators, puncture=puncture)
    assert (code.distance(), code.warnings()) == (distance, [])


@pytest.mark.parametrize(
    ("generators", "puncture", "distances", "words", "message_bits"),
    [
        (["7", "5"], None, (5, 6, 7, 8), (1, 2, 4, 8), (1, 4, 12, 32)),
        (["133", "171"], None, (10, 12, 14, 16), (11, 38, 193, 1331), (36, 211, 1404, 11633)),
        (["133", "171"], ["11", "10"], (6, 7, 8, 9), (1, 16, 48, 158), (3, 70, 285, 1276)),
        (["133", "171"], ["110", "101"], (5, 6, 7, 8), (8, 31, 160, 892), (42, 201, 1492, 10469)),
    ],
)
def test_spectra_of_the_standard_codes(generators, puncture, distances, words, message_bits):
    """The tables count the events that start within one period of the puncturing."""
    spectrum = convolutional(generators, 60, puncture=puncture).spectrum()
    periods = 60 / (len(puncture[0]) if puncture else 1)
    assert spectrum.distances[:4] == distances
    assert np.divide(spectrum.words[:4], periods) == pytest.approx(words)
    assert np.divide(spectrum.message_bits[:4], periods) == pytest.approx(message_bits)


@pytest.mark.parametrize("generators", [["3", "2"], ["13", "14"], ["13", "3"], ["25", "33", "37"]])
def test_the_free_distance_is_the_least_weight_of_a_terminated_word(generators):
    weights = convolve(all_messages(12)[1:], generators).sum(axis=1)
    assert convolutional(generators).distance() == weights.min()
