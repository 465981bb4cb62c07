"""The algebraic decoder against its definition, against outside libraries, and against exact rates."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import komm
import numpy as np
import pytest
import reedsolo
from scipy import stats

from eccsim.decoders.decoder import ERASED
from tests.chain.agreement import LEVEL, assert_fer
from tests.codes.algebraic.symbols import CCSDS, to_bits, to_symbols
from tests.codes.twins import all_messages, bits, syndromes
from tests.decoders.algebraic.tails import ALGEBRAIC, word_error_rate
from tests.points import Simulation, make_code, make_decoder

BCH_15_7 = {"type": "bch", "n": 15, "k": 7}


def damaged(code, frames, erasures):
    """Codewords with up to a few more errors and erasures than it corrects. Symbols are hit in part."""
    random, m, distance = np.random.default_rng(5), code.symbol_bits, code.designed_distance
    sent = code.encode(random.integers(0, 2, (frames, code.k), np.uint8))
    received = sent.copy()
    for word in received.reshape(frames, -1, m):
        erased = random.integers(distance + 1) if erasures else 0
        places = random.choice(
            len(word), min(erased + random.integers((distance - erased) // 2 + 3), len(word)), False
        )
        patterns = to_bits(random.integers(1, 1 << m, (1, places.size)), m).reshape(-1, m)
        word[places[:erased]] = np.where(patterns[:erased], ERASED, word[places[:erased]])
        word[places[erased:]] ^= patterns[erased:]
    return sent, received


def decoded(code, received):
    """The words, and which of up to 512 were accepted."""
    decoder = make_decoder(code, "algebraic")
    words = decoder.decode_fully(received).words
    return words, np.unpackbits(decoder.accepted.view(np.uint8), bitorder="little")[: len(words)] == 1


@pytest.mark.parametrize("erasures", [False, True])
@pytest.mark.parametrize(
    "entry",
    [
        BCH_15_7,
        {"type": "bch", "n": 15, "k": 1},
        {"type": "bch", "n": 15, "k": 5, "extended": True},
        {"type": "bch", "n": 20, "t": 2, "extended": True},
        {"type": "bch", "n": 31, "t": 4},
        {"type": "bch", "n": 26, "t": 2, "primitive": "0x409"},
        {"type": "reed-solomon", "n": 3, "k": 2},
        {"type": "reed-solomon", "n": 7, "k": 3},
        {"type": "reed-solomon", "n": 6, "k": 3, "first_root": 0, "root_step": 3},
        {"type": "reed-solomon", "n": 5, "k": 2, "symbol_bits": 4, "first_root": 40, "root_step": 18},
        {"type": "reed-solomon", "n": 5, "k": 1, "symbol_bits": 9},
    ],
    ids=str,
)
def test_it_gives_the_codeword_within_the_distance_and_else_the_received_bits(entry, erasures):
    code = make_code(**entry)
    _, received = damaged(code, 512, erasures)
    book, m = code.encode(all_messages(code.k)), code.symbol_bits
    erased = to_symbols(received == ERASED, m) > 0
    differ = to_symbols(received % 2, m)[:, None] != to_symbols(book, m)
    near = 2 * (differ & ~erased[:, None]).sum(axis=2) + erased.sum(axis=1)[:, None] < code.designed_distance
    words, accepted = decoded(code, received)
    assert 0 < accepted.sum() < 512 or code.k == 1
    np.testing.assert_array_equal(accepted, near.any(axis=1))
    np.testing.assert_array_equal(words, np.where(accepted[:, None], book[near.argmax(axis=1)], received % 2))


def test_the_locators_roots_are_counted():
    code = make_code(**BCH_15_7)
    triples = np.array([np.isin(np.arange(15), chosen) for chosen in combinations(range(15), 3)], np.uint8)
    words, accepted = decoded(code, triples)
    assert ((~accepted).sum(), accepted.sum()) == (275, 180)
    assert words[accepted].any(axis=1).all()
    assert not syndromes(code.checks, words[accepted]).any()


def test_an_error_in_the_part_that_shortening_removed_is_a_failure():
    received = bits("110100000000")
    assert decoded(make_code(**BCH_15_7), [np.r_[0, 0, 0, received]])[0].tolist() == [
        bits("001110100010000").tolist()
    ]
    words, accepted = decoded(make_code("bch", n=12, k=4), [received])
    assert (words.tolist(), accepted.tolist()) == ([received.tolist()], [False])


@pytest.mark.parametrize(("m", "t"), [(6, 3), (8, 2), (7, 10), (10, 4)])
def test_bch_words_are_komms_beyond_t_errors_too(m, t):
    peer = komm.BCHCode(m, 2 * t + 1)
    code = make_code("bch", n=peer.length, t=t, primitive=int(peer.field.modulus))
    sent, received = damaged(code, 150, erasures=False)
    np.testing.assert_array_equal(sent, peer.encode(sent[:, : code.k][:, ::-1])[:, ::-1])
    words, accepted = decoded(code, received)
    np.testing.assert_array_equal(
        words, komm.BerlekampDecoder(peer).decode_to_codeword(received[:, ::-1])[:, ::-1]
    )
    assert not accepted.all()
    assert t == 10 or (words != sent)[accepted].any()


@pytest.mark.parametrize("erasures", [False, True])
@pytest.mark.parametrize(
    "entry",
    [CCSDS, {"n": 15, "k": 11}, {"n": 60, "k": 54, "first_root": 0}, {"n": 40, "k": 30, "symbol_bits": 10}],
)
def test_reed_solomon_words_are_reedsolos_beyond_t_errors_too(entry, erasures):
    code = make_code(**{"type": "reed-solomon"} | entry)
    m, beta = code.symbol_bits, int(code.field.powers[code.root_step])
    peer = reedsolo.RSCodec(code.roots, code.field.order, code.first_root, code.field.polynomial, beta, m)
    _, received = damaged(code, 60 if code.roots > 10 else 300, erasures)
    expected = to_symbols(received % 2, m)
    for word, erased in zip(expected, to_symbols(received == ERASED, m) > 0, strict=True):
        with suppress(reedsolo.ReedSolomonError):
            found = np.array(peer.decode(word.tolist(), erase_pos=np.flatnonzero(erased).tolist())[1])
            # With an odd number of roots left over by the erasures, reedsolo guesses at one error too many.
            if (
                not erased.any()
                or 2 * (found != word)[~erased].sum() + erased.sum() != code.designed_distance
            ):
                word[:] = found
    np.testing.assert_array_equal(to_symbols(decoded(code, received)[0], m), expected)


@pytest.mark.parametrize(
    "entry",
    [
        {"type": "bch", "n": 58320, "k": 58128, "primitive": "0x1002d"},
        {"type": "bch", "n": 1023, "t": 102},
        {"type": "reed-solomon", "n": 1000, "k": 959, "symbol_bits": 16},
    ],
    ids=str,
)
def test_large_codes_correct_up_to_their_distance_and_no_more(entry):
    code = make_code(**entry)
    sent, received = damaged(code, 40, erasures=True)
    erased = to_symbols(received == ERASED, code.symbol_bits) > 0
    wrong = (to_symbols(received != sent, code.symbol_bits) > 0) & ~erased
    within = 2 * wrong.sum(axis=1) + erased.sum(axis=1) < code.designed_distance
    words, accepted = decoded(code, received)
    assert 0 < within.sum() < 40
    np.testing.assert_array_equal(accepted & (words == sent).all(axis=1), within)


def test_a_word_fares_alike_alone_and_among_others():
    code = make_code("reed-solomon", n=15, k=9)
    decoder, received = make_decoder(code, "algebraic"), damaged(code, 60, erasures=True)[1]
    alone = [decoder.decode_fully(word).words[0] for word in received]
    np.testing.assert_array_equal(decoder.decode_fully(received).words, alone)


@pytest.mark.parametrize(
    ("entry", "flips", "erasures"),
    [
        ({"type": "bch", "n": 63, "k": 45}, 0.02, 0.06),
        ({"type": "bch", "n": 64, "k": 45, "extended": True}, 0.02, 0.06),
        ({"type": "reed-solomon", "n": 15, "k": 10}, 0.02, 0.06),
        (CCSDS, 0.006, 0.014),
    ],
    ids=str,
)
def test_rates_are_the_binomial_tails(entry, flips, erasures):
    """The BSC comes second, so that erasures left over in the chain would show."""
    for channel, p in ("bec", erasures), ("bsc", flips):
        point = Simulation(entry, ALGEBRAIC, p, channel, count="codeword")
        assert_fer(point.counts(100_000), word_error_rate(point.code, channel, p))


def test_miscorrections_are_the_undetected_errors():
    """The perfect Hamming code never fails. BCH(15, 7) takes 180 of the 455 triple errors to other words."""
    counts = Simulation({"type": "bch", "n": 15, "t": 1}, ALGEBRAIC, 0.05, "bsc").counts(5000)
    assert counts.undetected_errors == counts.frame_errors > 0
    code, patterns = make_code(**BCH_15_7), all_messages(15)
    near = code.encode(all_messages(7))[1:, None] ^ patterns[patterns.sum(axis=1) <= 2]
    rate = (0.05 ** near.sum(axis=2) * 0.95 ** (15 - near.sum(axis=2))).sum()
    counts = Simulation(BCH_15_7, ALGEBRAIC, 0.05, "bsc").counts(100_000)
    assert_fer(replace(counts, frame_errors=counts.undetected_errors), rate)


def test_the_links_shortening_is_the_codes_own():
    cut, own = (
        Simulation(entry, ALGEBRAIC, 0.1, "bsc").counts(200_000)
        for entry in (BCH_15_7 | {"shorten_bits": 3}, {"type": "bch", "n": 12, "k": 4})
    )
    for kind in "frame_errors", "undetected_errors":
        table = [[getattr(counts, kind), counts.frames - getattr(counts, kind)] for counts in (cut, own)]
        assert stats.fisher_exact(table).pvalue > LEVEL


def test_punctured_bits_are_erasures():
    """RS(15, 9) without its last two symbols corrects two errors in the other 13."""
    entry = {"type": "reed-solomon", "n": 15, "k": 9, "puncture_bits": 8}
    counts = Simulation(entry, ALGEBRAIC, 0.02, "bsc", count="codeword").counts(100_000)
    assert_fer(counts, stats.binom.sf(2, 13, 1 - 0.98**4))


def test_a_replay_shows_the_erasures_and_other_decoders_get_the_same_tosses():
    shown, tossed = (
        Simulation(BCH_15_7, decoder, 0.6, "bec").replay(3)
        for decoder in (ALGEBRAIC, {"type": "ml", "input": "hard"})
    )
    erased = shown.received == ERASED
    assert erased.sum() >= 5
    np.testing.assert_array_equal(shown.received[~erased], shown.codeword[~erased])
    np.testing.assert_array_equal(shown.decoded, tossed.received[:7])
