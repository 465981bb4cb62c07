"""Each kernel against the plain algorithm, frame by frame."""

import numpy as np
import pytest

from eccsim.codes.reed_muller import ReedMuller
from eccsim.decoders.decoder import KNOWN
from eccsim.simd.planes import planes
from eccsim.simd.rows import map_rows
from tests.decoders.polar.twins import list_decode
from tests.points import make_code, make_decoder

CODES = {
    "plain": {"type": "polar", "n": 128, "k": 70},
    "systematic": {"type": "polar", "n": 256, "k": 190, "systematic": True, "crc": "crc6"},
    "tiny": {"type": "polar", "n": 2, "k": 1},
    "pac": {
        "type": "polar",
        "n": 64,
        "k": 30,
        "construction": "reed-muller",
        "precoder": "133",
        "crc": "0x7",
    },
    "long precoder": {"type": "polar", "n": 128, "k": 40, "precoder": "64213570013"},
    "parity bits": {"type": "nr-polar", "k": 16, "n": 100},
    "shortened downlink": {"type": "nr-polar", "k": 40, "n": 108, "link": "downlink", "rnti": 77},
    "reed-muller": {"type": "reed-muller", "r": 3, "m": 6, "crc": "crc6"},
}
NOISES = {
    "gaussian": lambda sample: 3 * sample,
    "ties": lambda sample: np.rint(1.5 * sample) * 2.9444,
    "saturating": lambda sample: 25 * sample,
}


def noisy(code, noise, frames=70):
    """The first frames are nearly clean, so that the shortcuts are taken, and the last are hopeless."""
    random = np.random.default_rng(1)
    messages = random.integers(0, 2, (frames, code.k), np.uint8)
    if code.crc:
        columns, constant, bits = code.crc
        sums = np.bitwise_xor.reduce(messages[:, :-bits] * columns[:-bits], axis=1) ^ constant
        messages[:, -bits:] = sums[:, None] >> np.arange(bits) & 1
    sigma = np.linspace(0.3, 0.75, frames)[:, None] / code.rate**0.5
    return NOISES[noise](1 - 2.0 * code.encode(messages) + sigma * random.normal(size=(frames, code.n)))


def crc_holds(code, words):
    if code.crc is None:
        return np.ones(words.shape[:2], bool)
    word, message = planes(code.length), planes(code.k)
    messages = map_rows(code.extractor(word, message), words.reshape(-1, code.length), word, message)
    sums = np.bitwise_xor.reduce(messages * code.crc.columns, axis=1)
    return (sums == code.crc.constant).reshape(words.shape[:2])


def twin(code, received, size, **arithmetic):
    """The chosen words, and whether their CRC holds."""
    llrs = np.zeros((len(received), code.length))
    llrs[:, code.sent], llrs[:, code.known] = received, KNOWN
    if isinstance(code, ReedMuller):
        frozen = [position.bit_count() < code.m - code.r for position in range(code.n)]
        precoder = np.zeros((code.n, code.n), np.uint8)
    else:
        frozen, precoder = code.frozen, code.precoder.dense()
    words, metrics = list_decode(llrs, frozen, precoder, size, **arithmetic)
    holds = crc_holds(code, words) & np.isfinite(metrics)
    best = np.lexsort((metrics, ~holds))[:, 0]
    return words[np.arange(len(words)), best], holds.any(axis=1)


def words_of(code, received, type, **parameters):
    return make_decoder(code, type, **parameters).decode_fully(received).words


@pytest.mark.parametrize("precision", ["float32", "int8"])
@pytest.mark.parametrize("name", CODES)
def test_sc_with_min_sum(name, precision):
    code = make_code(**CODES[name])
    for noise in NOISES:
        received = noisy(code, noise, frames=400)
        expected, _ = twin(code, received, 1, precision=precision)
        np.testing.assert_array_equal(words_of(code, received, "sc", precision=precision), expected)


@pytest.mark.parametrize("precision", ["float32", "int8"])
@pytest.mark.parametrize("name", CODES)
def test_scl_with_min_sum(name, precision):
    """A frame takes a part of a vector, or one, two or four. Some sizes leave lanes unused."""
    code = make_code(**CODES[name])
    for size, noise in zip([1, 2, 3, 8, 8, 8, 16, 24, 32, 50], list(NOISES) * 4, strict=False):
        received = noisy(code, noise, frames=70 if size < 16 else 20)
        expected, _ = twin(code, received, size, precision=precision)
        found = words_of(code, received, "scl", list_size=size, precision=precision)
        np.testing.assert_array_equal(found, expected, f"a list of {size}")


@pytest.mark.parametrize("precision", ["float32", "int8"])
@pytest.mark.parametrize("name", ["plain", "pac", "shortened downlink"])
def test_the_exact_rule(name, precision):
    code = make_code(**CODES[name])
    received, settings = noisy(code, "gaussian"), {"rule": "exact", "precision": precision}
    for size, decoder in (1, {"type": "sc"}), (4, {"type": "scl", "list_size": 4}):
        expected, _ = twin(code, received, size, **settings)
        np.testing.assert_array_equal(words_of(code, received, **decoder, **settings), expected)
    assert (expected != twin(code, received, size, precision=precision)[0]).any(), "min-sum would pass too"


@pytest.mark.parametrize("precision", ["float32", "int8"])
@pytest.mark.parametrize("name", ["systematic", "parity bits", "shortened downlink", "reed-muller"])
def test_an_adaptive_list_stops_at_the_first_size_whose_crc_holds(name, precision):
    code = make_code(**CODES[name])
    received = noisy(code, "gaussian", frames=150)
    expected, waiting, left = np.zeros((150, code.length), np.uint8), np.arange(150), []
    for size in 1, 2, 4, 8, 16, 20:
        expected[waiting], holds = twin(code, received[waiting], size, precision=precision)
        waiting = waiting[~holds]
        left.append(waiting.size)
    found = words_of(code, received, "scl", list_size=20, adaptive=True, precision=precision)
    np.testing.assert_array_equal(found, expected)
    assert len(set(left)) > 3
