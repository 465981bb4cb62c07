import zlib

import numpy as np
import pytest
from scipy.stats import binomtest

from eccsim.codes.crc import CRCS, Crc, crc_name
from eccsim.simd.planes import planes
from eccsim.simd.rows import map_rows
from tests.chain.agreement import LEVEL, assert_fer
from tests.codes.twins import all_messages, random_bits
from tests.points import Simulation, make_link, send

DIGITS = np.unpackbits(np.frombuffer(b"123456789", np.uint8))


def from_hex(text, bits):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:bits]


def with_crc(name, payloads):
    return send(make_link("uncoded", message_bits=np.shape(payloads)[-1], crc=name), payloads)


def test_every_vector(vectors):
    assert {vector["name"] for vector in vectors("crc")} == set(CRCS)
    for vector in vectors("crc"):
        word = with_crc(vector["name"], from_hex(vector["message"], vector["k"]))[0]
        np.testing.assert_array_equal(word, from_hex(vector["sent"], vector["n"]))


def test_crc32_is_zlibs():
    payloads = random_bits(20, 200)
    for payload, word in zip(payloads, with_crc("crc32", payloads), strict=True):
        assert np.packbits(word[200:]).tobytes() == zlib.crc32(np.packbits(payload)).to_bytes(4, "little")


@pytest.mark.parametrize(("ones", "remainder"), [(0, "f48279"), (24, "ad5b95")])
def test_ones_in_front_are_no_register_of_ones(ones, remainder):
    check, message = Crc(CRCS["crc24c"].polynomial, ones).over(72), planes(96)
    word = map_rows([check.appender(message)], DIGITS[None], message, message)[0]
    assert np.packbits(word[72:]).tobytes().hex() == remainder


def test_a_polynomial_of_64_bits():
    """CRC-64/ECMA-182, whose catalogued check value this is."""
    assert np.packbits(with_crc("0x142F0E1EBA9EA3693", DIGITS)[0, 72:]).tobytes().hex() == "6c40df5f0b497347"


def test_a_known_polynomial_gets_its_name():
    assert crc_name("0X11021") == crc_name("CRC-16") == "crc16"


@pytest.mark.parametrize("crc", ["0xb", "crc6"])
def test_undetected_errors_are_the_error_patterns_that_are_codewords(crc):
    words = with_crc(crc, all_messages(8))
    weights, p = words.sum(axis=1)[1:], 0.2
    counts = Simulation(
        {"type": "uncoded", "message_bits": 8, "crc": crc}, {"type": "none"}, p, "bsc"
    ).counts(200_000)
    assert counts.bits == 8 * counts.frames
    assert_fer(counts, 1 - (1 - p) ** 8)
    undetected = np.sum(p**weights * (1 - p) ** (words.shape[1] - weights))
    assert binomtest(counts.undetected_errors, counts.frames, undetected).pvalue > LEVEL


@pytest.mark.parametrize(
    ("code", "k", "n"),
    [
        ({"type": "convolutional", "generators": ["7", "5"], "message_bits": 100}, 100, 2 * (106 + 2)),
        ({"type": "golay"}, 6, 23),
    ],
)
def test_k_is_the_payload(code, k, n):
    link = make_link(**code, crc="crc6")
    assert (link.k, link.n, link.rate) == (k, n, k / n)
