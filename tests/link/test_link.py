"""The link as a whole: interleavers, verdicts, reproducibility and refusals."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import binomtest

from eccsim.errors import InputError
from eccsim.link.interleavers import block_interleaver, random_interleaver
from eccsim.plan.counts import Counts
from tests.chain.agreement import LEVEL
from tests.codes.twins import random_bits
from tests.link.examples import LINKS, point_of
from tests.points import Simulation, make_decoder, make_link, send
from tests.sweep.plans import HAMMING, K3, plan_of

LDPC = {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}
GOLDEN = {"qam": (829, 2778, 5), "psk": (1708, 6551, 6), "hard": (709, 2978, 709), "cut": (1013, 10451, 2)}
"""Frame, bit and undetected errors. Stores hold such counts, so these must never change."""


def test_the_block_interleaver_is_that_of_ts_38_212():
    out = block_interleaver(24, 4)
    assert all(out[i + j * 4] == i * 6 + j for i in range(4) for j in range(6))


@pytest.mark.parametrize("bits", range(1, 14))
def test_a_block_interleaver_with_a_ragged_end_loses_no_bit(bits):
    assert sorted(block_interleaver(bits, 4)) == list(range(bits))


def test_a_random_interleaver_is_fixed_by_its_seed():
    messages = random_bits(5, 100)
    plain = send(make_link(**K3, message_bits=100), messages)
    for seed in 0, 7:
        link = make_link(**K3, message_bits=100, interleaver="random", interleaver_seed=seed)
        np.testing.assert_array_equal(send(link, messages), plain[:, random_interleaver(204, seed)])
    assert random_interleaver(8, 0).tolist() == [3, 2, 1, 6, 0, 7, 4, 5]


def test_an_interleaver_spreads_slow_fades():
    channel, code = {"type": "rayleigh", "coherence": 10}, K3 | {"message_bits": 200}
    plain, spread = (
        Simulation(code | {"interleaver": kind}, {"type": "viterbi"}, 12, channel).counts(3000).frame_errors
        for kind in ("none", "random")
    )
    assert plain > 10 * spread > 0


def test_with_no_crc_a_wrong_codeword_is_an_undetected_error():
    point = Simulation(HAMMING, {"type": "min-sum", "iterations": 2}, 1.0, count="codeword")
    span, checks = point.span(600), point.code.checks.dense()
    llrs = np.array([point.replay(int(frame)).received for frame in span.failures[:, 0]])
    words = make_decoder(point.code, "min-sum", iterations=2).decode_fully(llrs).words
    codewords = ~(words @ checks.T % 2).any(axis=1)
    assert 0 < span.counts.undetected_errors == codewords.sum() < span.counts.frame_errors


def test_a_wrong_parity_bit_has_not_fooled_the_crc():
    code, decoder = {"type": "hamming", "m": 5, "crc": "crc6"}, {"type": "min-sum", "iterations": 2}
    message, codeword = (
        Simulation(code, decoder, 2, count=count).counts(4000) for count in ("message", "codeword")
    )
    assert codeword.frame_errors > message.frame_errors
    assert codeword.undetected_errors == message.undetected_errors > 0


def test_a_crc_catches_all_but_its_share_of_random_words():
    counts = Simulation(K3 | {"message_bits": 40, "crc": "crc6"}, {"type": "viterbi"}, -30).counts(30_000)
    assert binomtest(counts.undetected_errors, counts.frame_errors, 2**-6).pvalue > LEVEL


@pytest.mark.parametrize("name", LINKS)
def test_counts_do_not_depend_on_the_chunks(name):
    point, edges = point_of(name), [0, 1, 17, 511, 513, 1100]
    parts = [point.counts(end - first, first) for first, end in reversed(list(pairwise(edges)))]
    assert sum(parts, Counts()) == point.counts(1100)
    assert 0 < point.counts(1100).frame_errors < 1100


@pytest.mark.parametrize("name", LINKS)
def test_counts_are_pinned(name):
    counts = point_of(name).counts(3000, first=2**32 - 1000)
    assert (counts.frame_errors, counts.bit_errors, counts.undetected_errors) == GOLDEN[name]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"channel": {"type": "bsc", "p": 0.1}, "code": HAMMING | {"modulation": "qpsk"}}, "no modulation"),
        ({"channel": {"type": "bec", "p": 0.1}, "code": HAMMING | {"modulation": "8psk"}}, "no modulation"),
        ({"code": HAMMING | {"constellation": [[1, 0], [0, 1], [1, 0], [2, 2]]}}, "0 and 2 have the same"),
        ({"code": HAMMING | {"constellation": [1, 1j, -1]}}, "3 points, and needs a power of two"),
        ({"code": HAMMING | {"constellation": [1, -1], "modulation": "qpsk"}}, "either modulation or"),
        ({"code": HAMMING | {"puncture_at": [7]}}, "position 7 is out of range"),
        ({"code": HAMMING | {"shorten_at": [-1]}}, "position -1 is out of range"),
        ({"code": HAMMING | {"shorten_at": [1, 1]}}, "position 1 is named twice"),
        ({"code": HAMMING | {"shorten_at": [1], "puncture_at": [1]}}, "both shortened and punctured"),
        ({"code": HAMMING | {"shorten_bits": 4}}, "leaves none"),
        ({"code": HAMMING | {"puncture_bits": 4}}, "only 3 parity bits"),
        ({"code": HAMMING | {"crc": "crc6"}}, "leaves no payload"),
        ({"code": HAMMING | {"crc": "0x10"}}, "constant term"),
        ({"code": K3 | {"message_bits": 12, "crc": "crc32"}}, "whole bytes"),
        ({"code": K3 | {"puncture_bits": 2}}, "use its own puncture"),
        ({"channel": {"type": "rician", "ebn0_db": 1}}, "k_factor is missing"),
        ({"channel": {"type": "awgn", "ebn0_db": 1, "coherence": 2}}, 'belongs to the channel "rayleigh"'),
        ({"channel": {"type": "rayleigh", "ebn0_db": 1}, "estimator": "importance"}, "knows no bias"),
        ({"code": HAMMING | {"modulation": "16qam"}, "estimator": "importance"}, "BPSK, and not 16qam"),
    ],
)
def test_a_link_that_cannot_be_is_refused_before_anything_runs(keys, message):
    with pytest.raises(InputError, match=message):
        plan_of(**keys)


def test_a_polynomial_without_its_top_term_is_doubted():
    (warning,) = plan_of(code=LDPC | {"crc": "0x1021"}, decoder={"type": "min-sum"}).warnings
    assert "a CRC of 12 bits" in warning
    assert '"0x11021"' in warning


def test_every_key_can_be_a_grid():
    grid = {"modulation": ["qpsk", "16qam"], "crc": ["none", "crc6"], "puncture_at": [[90], [90, 95]]}
    plan = plan_of(code=LDPC | grid, decoder={"type": "min-sum", "demapper": ["exact", "max-log"]})
    assert len({point.code.definition.digest for point in plan.points}) == 8
    assert {(point.code.n, point.code.k) for point in plan.points} == {(95, 48), (95, 42), (94, 48), (94, 42)}
    assert len(plan.points) == 16


def test_a_thread_that_changes_its_channel_keeps_nothing_of_the_last():
    code, decoder = K3 | {"message_bits": 33, "modulation": "qpsk"}, {"type": "viterbi"}
    before = Simulation(code, decoder, 2).counts(600)
    assert Simulation(code, decoder, 2, "rayleigh").counts(600).frame_errors > before.frame_errors
    assert Simulation(code, decoder, 2).counts(600) == before
