"""Stream version 1. Stores hold counts that were made from these very bits, and resume with them.

If a change fails one of these tests, old and new counts must not be added: undo it, or raise
STREAM_VERSION and pin the new values.
"""

import hashlib

import numpy as np
import pytest

from eccsim.channels.registry import channel_at
from eccsim.channels.streams import stream_key
from eccsim.plan.plan import STREAM_VERSION
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES
from tests.channels import twins
from tests.channels.samples import noise
from tests.points import Simulation, make_code


def short_digest(array):
    return hashlib.sha256(array.tobytes()).hexdigest()[:16]


def test_the_version_that_is_pinned():
    assert STREAM_VERSION == 1


def test_the_worked_example_of_the_docs():
    point = Simulation({"type": "reed-muller", "r": 1, "m": 5}, {"type": "ml"}, 3)
    digest = point.point.code.definition.digest
    assert digest == hashlib.sha256(b'["reed-muller",{"m":5,"r":1},{}]').hexdigest()
    key = stream_key(1, digest, 3.0)
    assert key == (0x81C81755, 0xE2492F88)
    assert point.replay(0).message.tolist() == [1, 0, 1, 1, 1, 1]
    assert twins.uniforms(key, [0], 1)[0, 0] == 0x087BD93B916AFD3A
    samples = noise(key, 0, 1024, 1000)
    np.testing.assert_array_equal(
        samples[0, :4], np.float32([-0.56355447, -0.26904368, -0.48538643, 0.81330466])
    )
    assert point.replay(0).received[0] == np.float32(-2.4713948)
    assert short_digest(samples.astype("<f4")) == "e93f2c1c8480d411"


def test_the_channels_constants():
    awgn, bsc = channel_at("awgn", "ebn0_db", 3.0, 6 / 32), channel_at("bsc", "p", 0.05, 0.5)
    assert (awgn.llr_scale, awgn.sigma) == (1.4964467362266598, 1.1560706248636914)
    assert (awgn.hard_threshold, bsc.hard_threshold) == (3569807516958638160, 922337203685477632)
    assert bsc.llr_scale == 2.9444389791664403


@pytest.mark.parametrize(
    ("name", "definition", "generator"),
    [
        ("reed-muller", "b93e8e2153dc9764", "42c8f2f839c9aab9"),
        ("convolutional", "72158b9abc1a8dcd", "a3431808586e4fb7"),
        ("punctured", "ac1fe60cebf70e9c", "0cf1876df3f6e325"),
        ("stream", "ec7498512d872e63", "ee306b390bf0a0e1"),
        ("tail-biting", "da4e932e6851872d", "a5325c0e00507785"),
        ("ldpc", "dd14a2486c266027", "8f9479ffb25ab676"),
        ("linear", "563f229c9f53b39d", "728c3aef9e662327"),
        ("hamming", "f646d35d4f2b7290", "750e0920b14a8522"),
        ("golay", "2f04a68e1d0523ce", "69a5f4e293c4f275"),
        ("repetition", "d023f9c296c4d7f1", "377a23f52c6b3576"),
        ("uncoded", "3d1075793e025401", "e6f1e0016bd69e52"),
    ],
)
def test_each_codes_digest_and_codewords(name, definition, generator):
    point = Simulation(CODE_EXAMPLES[name], {"type": "none"}, 0)
    assert point.point.code.definition.digest[:16] == definition
    assert short_digest(point.code.encode(np.eye(point.code.k))) == generator


def test_the_defaults_that_digests_leave_out():
    """A changed default would give a new code an old digest."""

    def digest(code):
        return Simulation(code, {"type": "none"}, 0).point.code.definition.digest

    shape = {"message_bits": 1000, "termination": "zero", "tail_energy": "counted", "flush_bits": 256}
    for code, defaults in [
        ({"type": "convolutional", "generators": ["7", "5"]}, {**shape, "generators": ["1+D+D^2", "05"]}),
        (CODE_EXAMPLES["ldpc"], {"seed": 0}),
        ({"type": "golay"}, {"extended": False}),
        ({"type": "uncoded"}, {"message_bits": 1000}),
    ]:
        assert digest(code) == digest(code | defaults)


@pytest.mark.parametrize(
    ("parameters", "digest", "k", "last_message_positions"),
    [
        ((1024, 3, 6, 0), "bb693de7e146a693", 512, [518, 519, 521, 522]),
        ((96, 3, 6, 0), "1ee1f12d2a56cee0", 48, [44, 45, 46, 47]),
        ((400, 4, 8, 7), "cbc6fc1a72e963c0", 201, [198, 199, 201, 205]),
    ],
)
def test_constructed_matrices_and_their_information_sets(parameters, digest, k, last_message_positions):
    code = make_code(
        "ldpc", **dict(zip(["n", "column_weight", "row_weight", "seed"], parameters, strict=True))
    )
    assert (code.checks.digest[:16], code.k) == (digest, k)
    assert code.generator.argmax(axis=1)[-4:].tolist() == last_message_positions


@pytest.mark.parametrize(
    ("code", "decoder", "channel", "value", "expected"),
    [
        ("reed-muller", "majority", "awgn", 2, (1047, 2340, 0)),
        ("reed-muller", "ml", "awgn", 2, (202, 543, 0)),
        ("golay", "ml-hard", "bsc", 0.1, (982, 3715, 0)),
        ("convolutional", "viterbi", "awgn", 2, (629, 2532, 0)),
        ("stream", "viterbi-hard-window", "awgn", 2, (2105, 10171, 0)),
        ("tail-biting", "viterbi-hard", "awgn", 2, (1992, 13177, 0)),
        ("ldpc", "bit-flip", "bsc", 0.04, (1212, 14007, 37424)),
        ("ldpc", "min-sum", "awgn", 2, (1079, 5958, 33957)),
        ("ldpc", "min-sum", "bsc", 0.07, (1429, 7216, 40040)),
        ("ldpc", "min-sum", "bec", 0.4, (2376, 17444, 58948)),
        ("ldpc", "min-sum-int8", "awgn", 2, (1104, 6082, 34350)),
        ("ldpc", "sum-product", "awgn", 2, (1142, 6011, 41475)),
    ],
)
def test_counts(code, decoder, channel, value, expected):
    counts = Simulation(CODE_EXAMPLES[code], DECODER_EXAMPLES[decoder], value, channel).counts(5000)
    assert (counts.frame_errors, counts.bit_errors, counts.iterations) == expected


@pytest.mark.parametrize(
    ("decoder", "expected"),
    [
        ({"type": "sum-product"}, (560, 3156, 114349)),
        ({"type": "sum-product", "schedule": "flooding"}, (563, 3180, 116091)),
        ({"type": "min-sum"}, (502, 3210, 105628)),
    ],
)
def test_counts_that_show_a_change_in_rounding(decoder, expected):
    """A frame that does not converge wanders, and a last digit grows into another word."""
    counts = Simulation(CODE_EXAMPLES["ldpc"], {**decoder, "iterations": 200}, 1).counts(1000)
    assert (counts.frame_errors, counts.bit_errors, counts.iterations) == expected
