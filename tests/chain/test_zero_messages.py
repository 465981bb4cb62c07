"""With source = "zeros", each pairing is fair to all words, or sends random ones anyway, or warns."""

import numpy as np
import pytest

import eccsim
from eccsim.channels.registry import CHANNELS
from tests.chain.agreement import assert_fer
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES, EBN0_DB, as_written, pairs
from tests.codes.twins import random_bits
from tests.points import Simulation
from tests.sweep.plans import plan_of

FRAMES = 200


def channels(code):
    """Each where many frames fail, and many do not."""
    value = EBN0_DB.get(code, 1.0)
    return {
        "awgn": {"ebn0_db": value},
        "bsc": {"p": 0.03 if value > 3 else 0.1},
        "bec": {"p": 0.4},
        "rayleigh": {"ebn0_db": value + 2},
        "rician": {"ebn0_db": value + 1, "k_factor": 2},
    }


def warns(code, decoder, channel):
    plan = plan_of(source="zeros", code=code, decoder=decoder, channel=channel)
    return any('source = "random"' in warning for warning in plan.warnings)


def sends_zeros(pair, kind, keys):
    value, *others = keys.items()
    entries = CODE_EXAMPLES[pair[0]], DECODER_EXAMPLES[pair[1]]
    point = Simulation(*entries, value[1], {"type": kind, **dict(others)}, source="zeros")
    return not any(point.replay(frame).message.any() for frame in range(3 if point.link.k > 9 else 30))


def is_fair(code, decoder, channel):
    """The same noise on other words makes the very same errors."""
    code, messages = eccsim.code(**code), random_bits(FRAMES, eccsim.code(**code).k)
    decoder = eccsim.decoder(code=code, **decoder)
    llrs = eccsim.channel(code=code, **channel).send(np.zeros((FRAMES, code.n), np.uint8), seed=1)
    errors = decoder.decode(llrs * (1 - 2.0 * code.encode(messages))) ^ messages
    return np.array_equal(errors, decoder.decode(llrs))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::eccsim.reading.doubts.InputWarning")
@pytest.mark.parametrize("pair", pairs(), ids="+".join)
def test_every_pairing(pair):
    code, decoder = as_written(CODE_EXAMPLES[pair[0]]), DECODER_EXAMPLES[pair[1]]
    assert channels(pair[0]).keys() == CHANNELS.keys()
    for kind, keys in channels(pair[0]).items():
        channel = {"type": kind, **keys}
        if not warns(code, decoder, channel) and sends_zeros(pair, kind, keys):
            assert is_fair(code, decoder, channel), kind


def test_ties_on_the_bsc_are_unfair_and_warned_of():
    code, decoder, channel = (
        {"type": "repetition", "n": 2},
        {"type": "sum-product"},
        {"type": "bsc", "p": 0.05},
    )
    assert not is_fair(code, decoder, channel)
    assert warns(code, decoder, channel)
    assert_fer(Simulation(code, decoder, 0.05, "bsc").counts(100_000), 0.05)


def test_a_fair_decoder_gets_zeros_and_no_warning():
    code, decoder, channel = CODE_EXAMPLES["ldpc"], {"type": "min-sum"}, {"type": "awgn", "ebn0_db": 1}
    assert sends_zeros(("ldpc", "min-sum"), "awgn", {"ebn0_db": 1})
    assert is_fair(code, decoder, channel)
    assert not warns(code, decoder, channel)


def test_a_bit_that_puncturing_hides_is_warned_of():
    """Each output repeats the input, and every other input is never sent."""
    code = {"type": "convolutional", "generators": ["2", "2", "2"], "message_bits": 8, "puncture": ["10"] * 3}
    assert warns(code, {"type": "viterbi"}, {"type": "awgn", "ebn0_db": 100})
    assert_fer(Simulation(code, {"type": "viterbi"}, 100).counts(2000), 1 - 2**-4)
