"""The decoders against exact results, and in the chain."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from eccsim import limits
from eccsim.decoders.registry import DECODERS
from eccsim.received.decoding import WordDecoder, code_of
from eccsim.simd.stage import array_bytes
from eccsim.worker.build import fitted
from tests.chain.agreement import assert_fer
from tests.codes.twins import random_bits
from tests.points import Simulation, make_code, make_decoder, make_link

SC, SCL = {"type": "sc"}, {"type": "scl"}


def test_a_list_loses_no_path_to_a_shortcut():
    code, llrs = make_code("polar", n=8, k=4), [2, 7, -4, -7, 5, -1, 4, -2]
    assert make_decoder(code, "sc").decode(llrs).tolist() == [1, 1, 0, 0]
    assert make_decoder(code, "scl", list_size=16).decode(llrs).tolist() == [0, 1, 0, 1]
    assert make_decoder(code, "ml").decode(llrs).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize("rule", ["min-sum", "exact"])
@pytest.mark.parametrize(
    ("code", "size"),
    [
        ({"type": "polar", "n": 16, "k": 3}, 8),
        ({"type": "polar", "n": 64, "k": 10, "systematic": True}, 1024),
        ({"type": "polar", "n": 32, "k": 7, "precoder": "133"}, 128),
        ({"type": "reed-muller", "r": 1, "m": 5}, 64),
    ],
    ids=str,
)
def test_a_list_of_all_codewords_is_maximum_likelihood(code, size, rule):
    listed = Simulation(code, {**SCL, "list_size": size, "rule": rule}, -1).span(400)
    np.testing.assert_array_equal(listed.failures, Simulation(code, {"type": "ml"}, -1).span(400).failures)
    assert listed.counts.ml_errors == listed.counts.frame_errors > 20


def test_with_a_crc_it_is_maximum_likelihood_among_the_words_whose_crc_holds():
    code = make_code("polar", n=32, k=3, crc="crc6")
    messages = (np.arange(512)[:, None] >> np.arange(9) & 1).astype(np.uint8)
    valid = messages[np.bitwise_xor.reduce(messages * code.crc.columns, axis=1) == 0]
    llrs = np.random.default_rng(1).normal(0, 2, (100, 32))
    best = valid[(llrs @ code.encode(valid).T).argmin(axis=1)]
    np.testing.assert_array_equal(make_decoder(code, "scl", list_size=512).decode(llrs), best)


def test_ml_errors_are_a_lower_bound_that_a_longer_list_approaches():
    code = {"type": "polar", "n": 32, "k": 16, "construction": "reed-muller"}
    ml = Simulation(code, {"type": "ml"}, 1).counts(3000).frame_errors
    short, long = (Simulation(code, {**SCL, "list_size": size}, 1).counts(3000) for size in (1, 32))
    assert 0 < short.ml_errors < long.ml_errors <= ml <= long.frame_errors < short.frame_errors
    assert long.frame_errors - long.ml_errors < ml / 50
    assert short.undetected_errors == short.frame_errors


def test_a_tie_is_no_ml_error():
    """RM(0, 3) repeats a bit 8 times, so 5 flips make the other word likelier, and 4 make a tie."""
    for p in 0.23, 0.26, 0.3, 0.33:
        counts = Simulation({"type": "reed-muller", "r": 0, "m": 3}, SCL, p, "bsc").counts(8000)
        assert_fer(replace(counts, frame_errors=counts.ml_errors), stats.binom.sf(4, 8, p))


def test_on_noise_alone_each_path_fools_a_crc_of_6_bits_once_in_64():
    """Two paths of a list seldom have the same remainder, so their chances all but add up."""
    code = {"type": "polar", "n": 64, "k": 26, "crc": "crc6"}
    for size in 1, 4:
        counts = Simulation(code, {**SCL, "list_size": size}, -60).counts(8000)
        assert_fer(replace(counts, frame_errors=counts.undetected_errors), size / 64)


@pytest.mark.parametrize("source", ["random", "zeros"])
@pytest.mark.parametrize("decoder", [SC, SCL, {**SC, "precision": "int8"}], ids=str)
def test_ties_and_erasures_are_coin_tosses(decoder, source):
    """The (2, 1) code repeats its bit. With k = n, a frame is right if each erased bit is guessed."""
    assert_fer(
        Simulation({"type": "polar", "n": 2, "k": 1}, decoder, 0.05, "bsc", source=source).counts(9000), 0.05
    )
    uncoded = Simulation({"type": "polar", "n": 8, "k": 8}, decoder, 0.1, "bec", source=source)
    assert_fer(uncoded.counts(9000), 1 - 0.95**8)


def test_the_longest_code():
    code = {"type": "polar", "n": 65536, "k": 32768, "construction": "gaussian", "design_ebn0_db": 1.5}
    for decoder in SC, {**SCL, "list_size": 2}:
        errors = [Simulation(code, decoder, ebn0_db).counts(16).frame_errors for ebn0_db in (0.2, 2)]
        assert errors == [16, 0]


def test_a_shortened_code_is_decoded_through_its_mother_with_a_warning():
    code = {"type": "polar", "n": 64, "k": 30, "systematic": True, "crc": "crc6", "shorten_bits": 4}
    assert Simulation(code, {**SCL, "adaptive": True}, 10).counts(600).frame_errors == 0
    assert "nr-polar" in DECODERS["scl"].warnings(make_code(**code), DECODERS["scl"].Parameters())[0]


@pytest.mark.parametrize(
    ("code", "keys", "reason"),
    [
        ({"type": "hamming", "m": 3}, {}, "only polar and Reed–Muller codes"),
        ({"type": "polar", "n": 8, "k": 4}, {"adaptive": True}, "this code has no CRC"),
    ],
)
def test_misfits(code, keys, reason):
    assert reason in fitted(DECODERS["scl"], DECODERS["scl"].Parameters(**keys), make_link(**code))[1]


def test_every_list_that_is_accepted_fits_the_memory_of_a_core():
    longest = make_decoder(make_code("reed-muller", r=1, m=16), "scl", list_size=1024)
    assert sum(array_bytes(stage.arguments) for stage in longest.each_group) < limits.DECODER_BYTES / 3
    with pytest.raises(ValueError, match="1024"):
        DECODERS["scl"].Parameters(list_size=1025)


def test_words_of_a_reed_muller_matrix_get_the_matrix_code_s_messages():
    code = code_of(make_code("reed-muller", r=2, m=4).checks)
    messages = random_bits(20, code.k)
    outcomes = list(WordDecoder(code, "scl", {}, "soft").decode(4 - 8.0 * code.encode(messages)))
    np.testing.assert_array_equal([outcome.message for outcome in outcomes], messages)
