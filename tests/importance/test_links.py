"""Every kind of code and link either gives the rates of plain counting and of its spectrum, or is refused."""

import pytest

from eccsim import InputError
from eccsim.plan.stop import Budget
from tests.importance.estimates import (
    HARD_ML,
    assert_agrees,
    assert_agrees_with_counts,
    estimate,
    union_bound,
)
from tests.points import Simulation, make_link
from tests.sweep.plans import plan_of

ML, VITERBI = {"type": "ml"}, {"type": "viterbi"}
HARD_VITERBI = VITERBI | {"input": "hard"}
TRELLIS = {"type": "convolutional", "generators": ["7", "5"], "message_bits": 12}
BCH = {"type": "bch", "n": 15, "k": 7}
WITH_CRC = BCH | {"k": 4, "crc": "0xB"}
POLAR = {"type": "polar", "n": 32, "k": 8}
OUTER = TRELLIS | {"message_bits": 9, "outer": {"type": "reed-solomon", "n": 7, "k": 3}}
CONVOLUTIONAL = {
    "recursive": TRELLIS | {"feedback": "7"},
    "inverted": TRELLIS | {"invert": "01"},
    "inverted and tail-biting": TRELLIS | {"invert": "01", "termination": "tail-biting"},
    "two inputs": TRELLIS | {"inputs": 2, "generators": ["3", "1", "3", "1", "2", "2"]},
    "a crc": TRELLIS | {"crc": "crc6", "interleaver": "random"},
}
BLOCK = {
    "polar": POLAR,
    "pac": POLAR | {"precoder": "133"},
    "systematic polar": POLAR | {"systematic": True},
    "shortened and punctured": BCH | {"shorten_bits": 2, "puncture_bits": 3},
    "reed-solomon": {"type": "reed-solomon", "n": 7, "k": 3},
    "nr-ldpc": {"type": "nr-ldpc", "k": 12, "n": 30},
}
POINTS = {
    **{name: (code, VITERBI, 5, "awgn") for name, code in CONVOLUTIONAL.items()},
    **{f"{name}, hard": (code, HARD_VITERBI, 0.01, "bsc") for name, code in CONVOLUTIONAL.items()},
    **{name: (code, ML, 4.5, "awgn") for name, code in BLOCK.items()},
    **{f"{name}, erasures": (code, ML, 0.25, "bec") for name, code in BLOCK.items()},
    "a crc on a block code": (WITH_CRC, ML, 8, "awgn"),
    "punctured, hard": (BLOCK["shortened and punctured"], HARD_ML, 0.01, "bsc"),
    "punctured, algebraic": (BLOCK["shortened and punctured"], {"type": "algebraic"}, 0.01, "bsc"),
    "bcjr": (CONVOLUTIONAL["recursive"], {"type": "bcjr"}, 5, "awgn"),
    "outer": (OUTER, HARD_VITERBI, 0.04, "bsc"),
    "scl": (POLAR | {"crc": "crc6"}, {"type": "scl", "list_size": 4}, 0.04, "bsc"),
    "turbo": ({"type": "lte-turbo", "k": 40}, {"type": "turbo"}, 0.1, "bsc"),
}


@pytest.mark.slow
@pytest.mark.parametrize("point", POINTS.values(), ids=POINTS)
def test_against_counting(point):
    counts = Simulation(*point).counts(10**8, budget=Budget(1000))
    assert_agrees_with_counts(estimate(*point), counts)


@pytest.mark.parametrize("name", [*BLOCK, "recursive", "inverted", "two inputs"])
def test_the_union_bound_is_met_on_a_good_channel(name):
    """A convolutional code's spectrum ignores the frame's ends, so its frame is long."""
    code, decoder = (
        (BLOCK[name], ML) if name in BLOCK else (CONVOLUTIONAL[name] | {"message_bits": 400}, VITERBI)
    )
    link, rates = make_link(**code), estimate(code, decoder, 12)
    spectrum = link.spectrum()
    frames, bits = union_bound((spectrum.distances, spectrum.words, spectrum.message_bits), link.rate, 12)
    assert_agrees(rates, frames)
    assert_agrees(rates, bits / link.k, "ber")


@pytest.mark.parametrize("code", [WITH_CRC, OUTER, {"type": "nr-ldpc", "k": 12, "n": 300}], ids=str)
def test_a_link_whose_words_are_not_the_codes_has_no_spectrum(code):
    assert make_link(**code).spectrum() is None


@pytest.mark.parametrize(
    ("code", "decoder", "channel", "reason"),
    [
        (BCH, ML, "rayleigh", "no bias for this channel"),
        (BCH | {"modulation": "16qam"}, HARD_ML, "awgn", "BPSK, and not 16qam"),
        ({"type": "nr-ldpc", "k": 12, "n": 300}, ML, "awgn", "none of whose bits is repeated"),
        (OUTER, VITERBI, "awgn", "outer code fails only on several"),
        (POLAR, {"type": "scl"}, "awgn", "only for maximum-likelihood"),
        (BCH, {"type": "osd"}, "awgn", "only for maximum-likelihood"),
        (BCH, {"type": "chase"}, "awgn", "only for maximum-likelihood"),
        (TRELLIS, VITERBI | {"precision": "int8"}, "awgn", "only for maximum-likelihood"),
        (TRELLIS, {"type": "bcjr", "rule": "exact"}, "awgn", "only for maximum-likelihood"),
        ({"type": "lte-turbo", "k": 40}, {"type": "turbo"}, "awgn", "only for maximum-likelihood"),
    ],
)
def test_refusals(code, decoder, channel, reason):
    with pytest.raises(InputError, match=reason):
        plan_of(estimator="importance", code=code, decoder=decoder, channel={"type": channel, "ebn0_db": 5})
