import itertools
import json

import numpy as np
import pytest
from scipy import integrate, stats

from eccsim import threshold
from eccsim.analysis import theory
from eccsim.analysis.channels.awgn import AWGN
from eccsim.analysis.channels.channel import Signal
from eccsim.analysis.points import curves_of
from eccsim.decoders.registry import DECODERS
from tests.analysis.datasets import BITS, bpsk, from_counts, from_fers, on_link
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES, pairs
from tests.points import Simulation, make_code, make_decoder

HAMMING = {"distances": [3, 4, 7], "words": [7, 7, 1], "message_bits": [12, 16, 4]}
REPETITION = {"distances": [3], "words": [1], "message_bits": [1]}


def curve(spectrum, n, k, axis="ebn0_db", decoder_input="soft", **attrs):
    coordinates = {"code_n": n, "code_k": k, "code_rate": k / n, "decoder_input": decoder_input}
    dataset = from_counts(10, 1, [0.1], axis=axis, **attrs)
    return curves_of(dataset.assign_coords(code_spectrum=spectrum and json.dumps(spectrum), **coordinates))[0]


def test_uncoded_bpsk():
    assert theory.uncoded_rate("awgn", [0, 4]) == pytest.approx([0.078650, 0.012501], abs=1e-6)
    assert theory.uncoded_rate("awgn", 18, bits=10) == pytest.approx(10 * bpsk(18), rel=1e-9, abs=0)
    assert theory.uncoded_snr_db(1e-5) == pytest.approx(9.588, abs=1e-3)


def test_an_uncoded_erasure_is_guessed():
    assert theory.uncoded_rate("bsc", [0, 0.1, 1]) == pytest.approx([0, 0.1, 1])
    assert theory.uncoded_rate("bec", 0.1) == pytest.approx(0.05)


@pytest.mark.parametrize("distance", [1, 2, 3, 4, 7, 8])
def test_pairwise_errors_on_the_bsc_against_every_error_pattern(distance):
    weights = np.array([sum(pattern) for pattern in itertools.product((0, 1), repeat=distance)])
    lost = (2 * weights > distance) + (2 * weights == distance) / 2
    expected = (lost * 0.1**weights * 0.9 ** (distance - weights)).sum()
    assert theory.pairwise_error("bsc", 0.1, distance) == pytest.approx(expected)


def test_the_union_bound_of_two_codewords_is_exact():
    x = np.array([0.0, 6.0])
    p = bpsk(x - 10 * np.log10(3))
    assert theory.union_bound(curve(REPETITION, 3, 1), "awgn", "ber", x) == pytest.approx(bpsk(x))
    hard = theory.union_bound(curve(REPETITION, 3, 1, decoder_input="hard"), "awgn", "fer", x)
    assert hard == pytest.approx(3 * p**2 * (1 - p) + p**3)
    per_symbol = theory.union_bound(curve(REPETITION, 3, 1, "esn0_db"), "awgn", "fer", x)
    assert per_symbol == pytest.approx(bpsk(x + 10 * np.log10(3)))
    assert theory.union_bound(curve(REPETITION, 3, 1, "p"), "bec", "fer", np.array([0.2])) == pytest.approx(
        0.004
    )


def test_the_union_bound_weighs_the_bits_that_are_counted():
    tails = stats.norm.sf(np.sqrt(2 * np.array([3, 4, 7]) * 4 / 7 * 10**0.5))
    x = np.array([5.0])
    spectrum = HAMMING | {"message_bits": [11, 17, 4]}
    assert theory.union_bound(curve(spectrum, 7, 4), "awgn", "fer", x) == pytest.approx(tails @ [7, 7, 1])
    assert theory.union_bound(curve(spectrum, 7, 4), "awgn", "ber", x) == pytest.approx(
        tails @ [11, 17, 4] / 4
    )
    over_codeword = theory.union_bound(curve(spectrum, 7, 4, count="codeword"), "awgn", "ber", x)
    assert over_codeword == pytest.approx(tails @ [21, 28, 7] / 7)


def test_there_is_no_union_bound_without_a_spectrum():
    assert theory.union_bound(curve("", 7, 4), "awgn", "fer", np.array([5.0])) is None


def test_capacity_limits_at_half_rate():
    assert theory.capacity_limit("awgn", "ebn0_db", 0.5) == pytest.approx(0.187, abs=1e-3)
    assert theory.capacity_limit("awgn", "esn0_db", 0.5) == pytest.approx(-2.823, abs=1e-3)
    assert theory.capacity_limit("bsc", "p", 0.5) == pytest.approx(0.110028, abs=1e-6)
    assert theory.capacity_limit("bec", "p", 0.25) == pytest.approx(0.75)


def test_capacity_limits_at_the_extreme_rates():
    assert theory.capacity_limit("awgn", "ebn0_db", 1e-6) == pytest.approx(10 * np.log10(np.log(2)), abs=1e-3)
    assert np.isnan(theory.capacity_limit("awgn", "ebn0_db", 1))


@pytest.mark.parametrize("rate", [0.1, 0.9, 0.999])
def test_the_awgn_limit_against_the_entropy_of_the_output(rate):
    sigma = (2 * 10 ** (theory.capacity_limit("awgn", "esn0_db", rate) / 10)) ** -0.5
    y = np.linspace(-1 - 12 * sigma, 1 + 12 * sigma, 20_001)
    density = (stats.norm.pdf(y, 1, sigma) + stats.norm.pdf(y, -1, sigma)) / 2
    information = -integrate.trapezoid(density * np.log(density), y) - stats.norm.entropy(0, sigma)
    assert information / np.log(2) == pytest.approx(rate, abs=1e-6)


def test_hard_decisions_on_the_bec_are_a_bsc_with_half_the_probability():
    hard = curve(HAMMING, 7, 4, "p", "hard", channel="bec")
    assert theory.union_bound(hard, "bec", "fer", np.array([0.02])) == pytest.approx(4.1723e-3, abs=5e-8)
    soft = curve(HAMMING, 7, 4, "p", channel="bec")
    assert theory.union_bound(soft, "bec", "fer", np.array([0.02])) == pytest.approx(2.856e-5, abs=5e-9)
    assert theory.capacity_limit("bec", "p", 0.5, Signal(hard=True)) == pytest.approx(0.220056, abs=1e-6)


def test_each_decoder_gets_the_theory_of_the_input_that_it_takes():
    for name, code in {decoder: code for code, decoder in pairs()}.items():
        given = dict(DECODER_EXAMPLES[name])
        kind = given.pop("type")
        stored = DECODERS[kind].Parameters(**given).model_dump()
        dataset = from_counts(10, 1, [1]).assign_coords(
            decoder_type=kind, decoder_input=stored.get("input", "")
        )
        (signal,) = theory.signals_of(curves_of(dataset)[0], AWGN)
        takes = make_decoder(make_code(**CODE_EXAMPLES[code]), kind, **given).input
        assert signal.hard == (takes == "hard"), name


def test_the_gain_is_over_the_same_modulation_and_channel():
    dataset = from_fers([0.1, 1e-3], [4, 6], burst=BITS)
    gains = [
        threshold(on_link(dataset, modulation, channel=channel), ber=target)
        for modulation, channel, target in (("16qam", "awgn", 1.7542e-3), ("bpsk", "rayleigh", 0.023269))
    ]
    assert [(gain["gain_db"] + gain["ebn0_db"]).item() for gain in gains] == pytest.approx([10, 10], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("modulation", ["bpsk", "8psk", "64qam"])
@pytest.mark.parametrize(
    "channel",
    [
        {"type": "awgn"},
        {"type": "rayleigh", "coherence": "frame"},
        {"type": "rician", "k_factor": 3, "coherence": 4},
    ],
    ids=lambda channel: channel["type"],
)
def test_the_uncoded_curves_are_those_that_the_link_gives(modulation, channel):
    code, frames = {"type": "uncoded", "message_bits": 42, "modulation": modulation}, 200_000
    counts = Simulation(code, {"type": "none"}, 7, channel).counts(frames)
    attrs = {f"channel_{name}": value for name, value in channel.items()} | {"channel": channel["type"]}
    (link,) = curves_of(on_link(from_counts(10, 1, [7]), modulation, 42, 42, **attrs))
    ber, fer = (float(theory.uncoded_curve(link, bits, np.array(7.0))) for bits in (None, 42))
    assert stats.binomtest(counts.frame_errors, frames, fer).pvalue > 1e-4
    assert abs(counts.bit_errors - ber * counts.bits) < 4 * counts.bit_errors_squared**0.5
