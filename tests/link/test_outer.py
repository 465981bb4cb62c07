"""Concatenation."""

import numpy as np
import pytest
import reedsolo
from scipy.stats import binom, binomtest

from eccsim.errors import InputError
from tests.chain.agreement import LEVEL, assert_fer
from tests.codes.test_crc import from_hex
from tests.codes.twins import random_bits
from tests.points import Simulation, make_link, send
from tests.sweep.plans import K3, plan_of

RS = {"type": "reed-solomon", "n": 15, "k": 11}
CCSDS = {"type": "reed-solomon", "n": 255, "k": 223}


def test_words_are_interleaved_by_symbols():
    link, payload = make_link("uncoded", outer=CCSDS | {"depth": 3}), random_bits(3 * 223 * 8)
    symbols = np.packbits(send(link, payload)[0])
    peer = reedsolo.RSCodec(32, fcr=1, prim=0x11D)
    for word in range(3):
        assert symbols[word::3].tobytes() == peer.encode(np.packbits(payload)[word::3].tobytes())


def test_the_bch_of_dvb_s2(vectors):
    for vector in vectors("dvb_s2_bch"):
        n = 16200 if vector["frame"] == "short" else 64800
        link = make_link("dvb-s2-ldpc", n=n, rate=vector["rate"], bch=True)
        assert (link.k, link.n, link.rate) == (vector["k"], n, vector["k"] / n)
        word = send(link, from_hex(vector["message"], vector["k"]))[0]
        np.testing.assert_array_equal(word[: vector["n"]], from_hex(vector["sent"], vector["n"]))


@pytest.mark.parametrize("depth", [1, 4])
def test_around_no_code_it_has_the_binomial_tail(depth):
    code, p = {"type": "uncoded", "outer": RS | {"depth": depth}}, 0.02
    word = binom.sf(2, 15, 1 - (1 - p) ** 4)
    # A word that fails is right after all if only its parity was hit.
    word -= binom.sf(2, 4, 1 - (1 - p) ** 4) * (1 - p) ** 44
    assert_fer(Simulation(code, {"type": "none"}, p, "bsc").counts(100_000), 1 - (1 - word) ** depth)


def test_a_miscorrection_is_undetected_unless_a_crc_catches_it():
    """Of random words, a share of the spheres' volume is miscorrected."""
    share = (1 + 15 * 15 + 105 * 15**2) / 16**4
    for crc, passing in (None, 1), ("0xb", 1 / 8):
        code = {"type": "uncoded", "outer": RS, "crc": crc}
        counts = Simulation(code, {"type": "none"}, 0.5, "bsc").counts(20_000)
        assert binomtest(counts.undetected_errors, 20_000, passing if crc else share).pvalue > LEVEL


def test_it_corrects_what_the_inner_decoder_leaves():
    inner = Simulation(K3 | {"message_bits": 240}, {"type": "viterbi"}, -1, axis="esn0_db")
    both = Simulation(K3 | {"outer": RS | {"depth": 4}}, {"type": "viterbi"}, -1, axis="esn0_db")
    assert (both.link.k, both.link.n) == (176, inner.link.n)
    assert inner.counts(5000).frame_errors > 3 * both.counts(5000).frame_errors > 0


def test_a_shortened_inner_code_may_be_decoded_as_its_mother():
    code = {
        "type": "reed-muller",
        "r": 2,
        "m": 5,
        "shorten_bits": 1,
        "outer": {"type": "bch", "n": 15, "t": 1},
    }
    point = Simulation(code, {"type": "majority"}, 20)
    assert (point.link.k, point.link.n, point.counts(600).frame_errors) == (11, 31, 0)


def test_it_is_a_grid_and_a_label():
    outers = ["none", RS, RS | {"depth": 2}]
    plan = plan_of(code=K3 | {"name": "k3", "outer": outers}, decoder={"type": "viterbi"})
    assert [point.code.k for point in plan.points] == [1000, 44, 88]
    assert plan.points[2].code.label == "k3(outer=reed-solomon(depth=2,k=11,n=15))"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"code": {"type": "golay", "outer": RS}}, "makes 60 bits, and must fill the inner code's 12"),
        ({"code": {"type": "hamming", "m": 7, "outer": RS}}, "give it depth = 2"),
        ({"code": {"type": "hamming", "m": 5, "outer": "bch(n=15,t=1)"}}, "by 11 more with shorten_bits"),
        ({"code": K3 | {"message_bits": 1000, "outer": RS}}, "holds a payload of 44 bits"),
        ({"code": K3 | {"outer": "bch(n=15,k=7)", "crc": "crc8"}}, "leaves no payload"),
        ({"code": K3 | {"outer": {"type": "golay"}}}, 'unknown type "golay"'),
        ({"code": K3 | {"outer": RS | {"depth": [1, 2]}}}, "a list of whole tables"),
        ({"code": K3 | {"outer": RS | {"dept": 2}}}, 'did you mean "depth"'),
        ({"code": K3 | {"outer": 5}}, "a table with a type"),
        (
            {"code": {"type": "dvb-s2-ldpc", "n": 16200, "rate": "1/2", "bch": True, "outer": RS}},
            "remove outer",
        ),
        ({"code": K3 | {"outer": RS}, "count": "codeword"}, "one codeword"),
        ({"code": K3 | {"outer": RS}, "estimator": "importance"}, "fails only on several"),
    ],
)
def test_what_does_not_fit(keys, message):
    with pytest.raises(InputError, match=message):
        plan_of(**keys, decoder={"type": "viterbi"})
