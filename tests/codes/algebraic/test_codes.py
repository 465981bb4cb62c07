"""BCH, Reed–Solomon and cyclic codes against standards, textbooks and outside libraries."""

import komm
import numpy as np
import pytest
import reedsolo

from eccsim.codes.algebraic.field import USUAL, field_for
from eccsim.codes.registry import CODES
from eccsim.errors import InputError
from eccsim.link.keys import code_keys
from eccsim.reading.validation import validated
from tests.codes.algebraic.symbols import CCSDS, to_bits, to_symbols
from tests.codes.twins import bits, pivots, random_bits, syndromes
from tests.points import Simulation, make_code, make_link


@pytest.mark.parametrize("m", USUAL)
def test_each_usual_polynomial_makes_a_field_whose_windows_give_the_bits_of_a_product(m):
    field = field_for(3, None, m)
    assert sorted(field.powers[: field.order]) == list(range(1, 1 << m))
    elements, exponents = np.random.default_rng(m).integers(0, field.order, (2, 200))
    parities = np.bitwise_count(elements[:, None] & field.windows[exponents[:, None] + field.shifts]) & 1
    np.testing.assert_array_equal(parities @ (1 << np.arange(m)), field.times_power(elements, exponents))


@pytest.mark.parametrize(
    ("n", "k", "t", "octal"),
    [
        (7, 4, 1, "13"),
        (15, 7, 2, "721"),
        (15, 1, 7, "77777"),
        (31, 11, 5, "5423325"),
        (63, 45, 3, "1701317"),
        (127, 64, 10, "1206534025570773100045"),
        (255, 215, 5, "23157564726421"),
    ],
)
def test_the_generators_of_the_textbooks(n, k, t, octal):
    for code in make_code("bch", n=n, k=k), make_code("bch", n=n, t=t), make_code("bch", n=n, k=k, t=t):
        assert (code.n, code.k, code.t, code.polynomial) == (n, k, t, int(octal, 8))


def test_the_dvb_s2_vectors(vectors):
    for vector in vectors("dvb_s2_bch"):
        primitive = {"normal": "0x1002d", "short": "0x402b"}[vector["frame"]]
        code = make_code("bch", n=vector["n"], k=vector["k"], primitive=primitive)
        message, sent = (np.unpackbits(bytearray.fromhex(vector[key])) for key in ("message", "sent"))
        assert code.t == vector["t"]
        np.testing.assert_array_equal(code.encode(message[: code.k]), sent[: code.n])


@pytest.mark.parametrize(("first_root", "parity"), [(1, [0, 0, 1, 3]), (0, [7, 6, 4, 5])])
def test_the_first_root(first_root, parity):
    code = make_code("reed-solomon", n=7, k=3, first_root=first_root)
    assert to_symbols(code.encode(to_bits([[1, 2, 3]], 3)), 3).tolist() == [[1, 2, 3, *parity]]


@pytest.mark.parametrize(
    ("k", "first_root", "start"), [(223, 112, [1, 91, 127, 86]), (239, 120, [1, 165, 105, 27])]
)
def test_the_root_step_is_an_exponent(k, first_root, start):
    code = make_code(**CCSDS | {"k": k, "first_root": first_root})
    assert code.field.powers[code.root_step] == 173
    assert code.polynomial[:4].tolist() == start


@pytest.mark.parametrize(
    "entry",
    [
        CCSDS,
        {"n": 204, "k": 188, "first_root": 0},
        {"n": 15, "k": 10},
        {"n": 544, "k": 514, "first_root": 0},
        {"n": 20, "k": 9, "symbol_bits": 13},
    ],
)
def test_reed_solomon_words_are_reedsolos(entry):
    code = make_code(**{"type": "reed-solomon"} | entry)
    m, beta = code.symbol_bits, int(code.field.powers[code.root_step])
    peer = reedsolo.RSCodec(code.roots, code.field.order, code.first_root, code.field.polynomial, beta, m)
    messages = random_bits(8, code.k)
    expected = [list(peer.encode(message)) for message in to_symbols(messages, m).tolist()]
    assert to_symbols(code.encode(messages), m).tolist() == expected


@pytest.mark.parametrize(("n", "generator"), [(7, 0xB), (23, 0xAE3), (17, 0x139), (6, 0x3), (14, 0x45)])
def test_cyclic_words_are_komms_and_their_shifts_are_words(n, generator):
    code = make_code("cyclic", n=n, generator=generator)
    messages = random_bits(20, code.k)
    words = code.encode(messages)
    np.testing.assert_array_equal(words, komm.CyclicCode(n, generator).encode(messages[:, ::-1])[:, ::-1])
    assert not syndromes(code.checks, np.roll(words, 1, axis=1)).any()
    checks = code.checks.dense()
    np.testing.assert_array_equal(checks[1:], np.roll(checks[:-1], 1, axis=1))


@pytest.mark.parametrize(
    ("entry", "n", "k", "distance"),
    [
        ({"type": "bch", "n": 12, "t": 2}, 12, 4, 5),
        ({"type": "bch", "n": 31, "k": 16, "extended": True}, 32, 16, 8),
        ({"type": "bch", "n": 32, "k": 16, "extended": True}, 32, 16, 8),
        ({"type": "bch", "n": 71, "t": 1, "extended": True}, 72, 64, 4),
        ({"type": "bch", "n": 32, "t": 2, "extended": True, "primitive": "0x43"}, 33, 20, 6),
        ({"type": "cyclic", "n": 23, "generator": "0o5343"}, 23, 12, 7),
        ({"type": "reed-solomon", "n": 3, "k": 1}, 6, 2, 3),
    ],
)
def test_sizes_distances_and_checks(entry, n, k, distance):
    code = make_code(**entry)
    assert (code.n, code.k, code.distance()) == (n, k, distance)
    assert not syndromes(code.checks, code.generator).any()
    assert len(pivots(code.checks.dense())) == n - k
    assert code.checks.ones.size <= code.check_ones <= 2 * code.checks.ones.size


def test_a_shortened_word_is_the_whole_one_without_its_leading_zeros():
    whole = make_code("bch", n=15, k=7).encode(bits("0001011"))
    np.testing.assert_array_equal(make_code("bch", n=12, k=4).encode(bits("1011")), whole[3:])


def test_a_crc_goes_beside_a_given_k_and_inside_a_fixed_size():
    for entry, payload, k in (
        ({"type": "bch", "n": 63, "k": 45}, 45, 51),
        ({"type": "bch", "n": 63, "t": 3}, 39, 45),
        ({"type": "reed-solomon", "n": 15, "k": 11}, 38, 44),
    ):
        link = make_link(**entry, crc="crc6")
        assert (link.k, link.code.k) == (payload, k)


def test_all_spellings_of_a_polynomial_are_one_code():
    spellings = [19, "0x13", "0o23", "0B10011", "x^4 + x + 1", "1+D+D**4", "x⁴ + x + 1"]
    points = (
        Simulation({"type": "cyclic", "n": 15, "generator": one}, {"type": "ml"}, 0) for one in spellings
    )
    assert len({point.point.code.definition.digest for point in points}) == 1


@pytest.mark.parametrize(
    ("type", "entry", "says"),
    [
        ("bch", {"n": 63, "k": 44}, r"nearest are k = 39 \(t = 4\) and k = 45 \(t = 3\)"),
        ("bch", {"n": 63, "k": 60}, r"nearest is k = 57 \(t = 1\)"),
        ("bch", {"n": 63, "k": 45, "crc": "crc8"}, "beside 8 bits of overhead; the nearest are k = 43"),
        ("bch", {"n": 72, "k": 64, "extended": True}, "write n = 71"),
        ("bch", {"n": 63}, "give k"),
        ("bch", {"n": 63, "k": 45, "t": 2}, "give k = 51, and not 45"),
        ("bch", {"n": 15, "t": 8}, "t is at most 7"),
        ("bch", {"n": 65536, "t": 1}, "unless extended"),
        ("bch", {"n": 5, "t": 1, "primitive": "0x11d"}, "no message bits"),
        ("bch", {"n": 15, "t": 1, "primitive": "0x1f"}, 'is not primitive.*"0x13"'),
        ("bch", {"n": 255, "t": 1, "primitive": "0x11b"}, "is not primitive"),
        ("bch", {"n": 255, "t": 1, "primitive": "0x1d"}, 'needs a field of degree 8.*write "0x11d"'),
        ("bch", {"n": 15, "t": 1, "primitive": "x^17 + x^3 + 1"}, "largest field"),
        ("reed-solomon", {"n": 15, "k": 15}, "both count symbols"),
        ("reed-solomon", {"n": 16, "k": 8, "symbol_bits": 4}, "at most 15 symbols"),
        ("reed-solomon", {"n": 15, "k": 9, "symbol_bits": 4, "primitive": 285}, "has degree 8"),
        ("reed-solomon", {"n": 255, "k": 223, "root_step": 3}, "repeat after 85 powers"),
        ("reed-solomon", {"n": 65535, "k": 65000}, "the limit is"),
        ("cyclic", {"n": 15, "generator": "0xb"}, r"does not divide x\^15 − 1.*multiple of 7"),
        ("cyclic", {"n": 12, "generator": "0x13"}, "set n = 15, with shorten_bits = 3"),
        ("cyclic", {"n": 15, "generator": 721}, 'write "0o721"'),
        ("cyclic", {"n": 7, "generator": 1011}, 'write "0b1011"'),
        ("cyclic", {"n": 7, "generator": "1011"}, "binary, octal or decimal"),
        ("cyclic", {"n": 7, "generator": "x^3 + x"}, "divides no"),
        ("cyclic", {"n": 7, "generator": "x^7 + 1"}, "no message bits"),
        ("cyclic", {"n": 7, "generator": "x + x + 1"}, "twice"),
        ("cyclic", {"n": 7, "generator": "x^999999999"}, "degree is at most"),
        ("cyclic", {"n": 7, "generator": 1}, "at least 1"),
        ("cyclic", {"n": 7, "generator": 1.5}, "write a polynomial"),
    ],
)
def test_what_is_no_code_is_refused(type, entry, says):
    with pytest.raises(InputError, match=says):
        make_link(type, **validated(code_keys(CODES[type]), entry).model_dump(exclude_unset=True))


def test_likely_slips_are_warned_of():
    assert "set t = 5" in make_code("bch", n=31, t=4).warnings()[0]
    assert "extended = true" in make_code("bch", n=128, k=64).warnings()[0]
    for entry in (
        {"n": 31, "t": 5},
        {"n": 128, "k": 64, "extended": True},
        {"n": 128, "t": 8, "primitive": 285},
    ):
        assert not make_code("bch", **entry).warnings()
