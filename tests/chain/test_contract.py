"""What must hold for every code and decoder. A new type needs a line in examples.py, and nothing here."""

from itertools import combinations, islice, pairwise

import numpy as np
import pytest

from eccsim.codes.block import BlockCode
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from eccsim.errors import InputError
from eccsim.plan.counts import Counts
from tests.chain.agreement import assert_ber
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES, EBN0_DB, pairs
from tests.codes.twins import pivots, random_bits, syndromes
from tests.decoders.twins import signs
from tests.points import Simulation, make_code, make_decoder

PAIRS = pairs()
each_pair = pytest.mark.parametrize("pair", PAIRS, ids="+".join)


def build(pair):
    code = make_code(**CODE_EXAMPLES[pair[0]])
    return code, make_decoder(code, **DECODER_EXAMPLES[pair[1]])


def simulation(pair, *arguments, **options):
    return Simulation(CODE_EXAMPLES[pair[0]], DECODER_EXAMPLES[pair[1]], *arguments, **options)


def as_input(decoder, bits):
    return bits if decoder.input == "hard" else 4 * signs(bits)


def test_every_registered_type_has_an_example_in_a_pair():
    too_long = {"dvb-s2-ldpc"}  # 16,200 bits at the least, so it has its own tests in decoders/ldpc
    assert {CODE_EXAMPLES[code]["type"] for code, _ in PAIRS} == set(CODES) - too_long
    assert {DECODER_EXAMPLES[decoder]["type"] for _, decoder in PAIRS} == set(DECODERS)


@pytest.mark.parametrize("name", CODE_EXAMPLES)
def test_a_code_is_linear_and_meets_its_checks(name):
    code = make_code(**CODE_EXAMPLES[name])
    one, other = random_bits(2, 512 + 37, code.k)
    words = code.encode(one)
    assert words.shape == (len(one), code.n)
    np.testing.assert_array_equal(code.encode(one ^ other), words ^ code.encode(other))
    assert len(pivots(words.T)) == code.k
    if isinstance(code, BlockCode) and np.array_equal(code.sent, np.arange(code.length)):
        assert not syndromes(code.checks, words).any()
        assert len(pivots(code.checks.dense())) == code.n - code.k
    for wrong in np.zeros(code.k + 1), np.zeros((2, 2, code.k)), np.full(code.k, 2), ["0"] * code.k:
        with pytest.raises(InputError, match="a message"):
            code.encode(wrong)


@each_pair
def test_no_noise_gives_the_message_back(pair):
    """The second and third calls would show what the one before left in the buffers."""
    code, decoder = build(pair)
    for messages in random_bits(512 + 37, code.k), np.ones((70, code.k)), np.zeros((1, code.k)):
        np.testing.assert_array_equal(decoder.decode(as_input(decoder, code.encode(messages))), messages)
    assert decoder.decode(np.zeros((0, code.n))).shape == (0, code.k)


@each_pair
def test_a_wrong_array_never_enters_a_kernel(pair):
    code, decoder = build(pair)
    for wrong in np.zeros(code.n - 1), np.zeros((3, code.n + 1)), np.full(code.n, np.nan), 0:
        with pytest.raises(InputError):
            decoder.decode(wrong)


@each_pair
def test_errors_within_the_guaranteed_radius_are_corrected(pair):
    code, decoder = build(pair)
    radius = decoder.radius()
    if pair[1] in ("majority", "ml", "ml-hard") or pair in [("convolutional", "viterbi-hard")]:
        assert radius == (code.distance() - 1) // 2
    if pair[0] == "ldpc":
        radius = max(radius, 1)  # no other bit shares two of a wrong bit's three checks
    sizes = range(max(radius, 0) + 1)
    patterns = [chosen for size in sizes for chosen in islice(combinations(range(code.n), size), 5000)]
    errors = np.zeros((len(patterns), code.n), np.uint8)
    for row, chosen in zip(errors, patterns, strict=True):
        row[list(chosen)] = 1
    messages = random_bits(len(errors), code.k)
    np.testing.assert_array_equal(decoder.decode(as_input(decoder, code.encode(messages) ^ errors)), messages)


@each_pair
def test_counts_do_not_depend_on_the_chunks(pair):
    point = simulation(pair, EBN0_DB.get(pair[0], 1.0))
    whole = point.span(1300)
    edges = [0, 1, 2, 17, 64, 511, 513, 1024, 1299, 1300]
    parts = [point.span(end - first, first) for first, end in reversed(list(pairwise(edges)))][::-1]
    assert sum((part.counts for part in parts), Counts()) == whole.counts
    np.testing.assert_array_equal(np.vstack([part.failures for part in parts])[:1000], whole.failures)
    assert 0 < whole.counts.frame_errors < 1300
    assert (whole.counts.iterations > 0) == point.point.decoder.iterative


@each_pair
def test_extreme_channels(pair):
    """A NaN would read as the bit 0, and so as errors on a clean channel."""
    for value in 100, 300:
        assert simulation(pair, value).counts(600).frame_errors == 0
    assert_ber(simulation(pair, -300).counts(600), 0.5)
    hopeless = simulation(pair, -30).counts(2000)
    assert 0.42 < hopeless.bit_errors / hopeless.bits < 0.54
    for value in -300, 300:
        assert np.isfinite(simulation(pair, value).replay(5).received).all()


@pytest.mark.parametrize(
    "pair",
    [
        pair
        if pair[0] == "hamming" or pair == ("convolutional", "viterbi-hard")
        else pytest.param(pair, marks=pytest.mark.slow)
        for pair in PAIRS
    ],
    ids="+".join,
)
@pytest.mark.parametrize(("channel", "useless"), [("bsc", 0.5), ("bec", 1)])
def test_extreme_binary_channels(pair, channel, useless):
    assert simulation(pair, 0, channel).counts(600).frame_errors == 0
    for source in "random", "zeros":
        assert_ber(simulation(pair, useless, channel, source=source).counts(600), 0.5)
