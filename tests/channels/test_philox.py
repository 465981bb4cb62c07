import numpy as np
import pytest

from eccsim.channels.philox import philox
from eccsim.channels.streams import MESSAGE, random_bits, stream_key
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.planes import planes, unpack
from tests.channels import twins
from tests.channels.samples import KEY, assert_uncorrelated

# From Random123's known-answer tests for philox4x32 with 10 rounds: counter, key, result.
KNOWN = [
    ([0, 0, 0, 0], (0, 0), [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
    ([0xFFFFFFFF] * 4, (0xFFFFFFFF, 0xFFFFFFFF), [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
    (
        [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
        (0xA4093822, 0x299F31D0),
        [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
    ),
]


@kernel
def _in_place(words, key):
    for row, word in enumerate(philox(load(words, 0), load(words, 1), load(words, 2), load(words, 3), key)):
        store(words, row, word)


@pytest.mark.parametrize(("counter", "key", "answer"), KNOWN)
def test_known_answers_in_every_lane_whatever_the_others_hold(counter, key, answer):
    assert twins.philox(counter, key).tolist() == answer
    for lane in range(16):
        words = np.random.default_rng(lane).integers(2**32, size=(4, 16), dtype=np.uint32)
        words[:, lane] = counter
        expected = twins.philox(words, key)
        _in_place(words, key)
        assert words[:, lane].tolist() == answer
        np.testing.assert_array_equal(words.T, expected)


def messages(first, bits):
    message = planes(bits)
    random_bits(first, KEY, MESSAGE, message)
    return unpack(message, 0, 512)


@pytest.mark.parametrize("first", [0, 512, 2**32 - 512, 2**32, 2**37 - 512, 2**37, 2**62 - 512])
@pytest.mark.parametrize("bits", [1, 4, 7])
def test_messages_equal_the_twin(first, bits):
    np.testing.assert_array_equal(messages(first, bits), twins.messages(KEY, first + np.arange(512), bits))


def test_message_bits_are_fair_and_uncorrelated():
    drawn = messages(0, 2000)
    assert abs(drawn.mean() - 0.5) < 4.5 * 0.5 / drawn.size**0.5
    for lag in 1, 4, 32:
        assert_uncorrelated(drawn[lag:], drawn[:-lag])
        assert_uncorrelated(drawn[:, lag:], drawn[:, :-lag])
    for first in 512, 2**32, 2**37:
        assert_uncorrelated(drawn, messages(first, 2000))


def test_each_seed_code_and_value_has_its_own_key():
    places = [
        (seed, digest, value)
        for seed in (0, 1, 2**32, 2**32 + 1, 2**63 - 1)
        for digest in ("00" * 32, "00" * 31 + "01", "01" + "00" * 31)
        for value in (0.0, 1.0, -1.0, 1.00000000001)
    ]
    keys = [stream_key(*place) for place in places]
    assert keys == [twins.key_of(*place) for place in places]
    assert len(set(keys)) == len(keys)
    assert stream_key(1, "00" * 32, -0.0) == stream_key(1, "00" * 32, 0)
