"""`eccsim.code`, `eccsim.decoder` and `eccsim.channel`."""

import doctest
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np
import pytest

import eccsim
from eccsim import InputError
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES, EBN0_DB, as_written, covering_pairs
from tests.codes.twins import random_bits, times
from tests.points import Simulation

pytestmark = pytest.mark.filterwarnings("ignore::eccsim.reading.doubts.InputWarning")
LDPC = {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}
K3 = {"type": "convolutional", "generators": ["7", "5"], "message_bits": 30}
LINKS = [
    (LDPC | {"modulation": "64qam", "crc": "crc6", "puncture_bits": 3}, {"type": "min-sum"}, "rayleigh", 9),
    ({"type": "nr-ldpc", "k": 20, "n": 300, "modulation": "qpsk"}, {"type": "min-sum"}, "awgn", 1),
    ({"type": "nr-ldpc", "k": 3840, "rate": 0.5, "transport_block": True}, {"type": "min-sum"}, "awgn", 1.3),
    ({"type": "reed-muller", "r": 1, "m": 4, "shorten_bits": 1}, {"type": "sc"}, "awgn", 1),
    (
        {"type": "convolutional", "generators": ["7", "5"], "outer": "bch(n=31,t=2)"},
        {"type": "viterbi"},
        "awgn",
        2,
    ),
]


@pytest.mark.parametrize("name", ["code", "decoder", "channel"])
def test_the_docstrings_example(name):
    failed, attempted = doctest.testmod(import_module(f"eccsim.api.{name}"))
    assert attempted > 0 == failed


def assert_same_as_a_sweep(code, decoder, channel, value, frames=24):
    point, made = Simulation(code, decoder, value, channel), eccsim.code(**as_written(code))
    replays = [point.replay(frame) for frame in range(frames)]
    messages, words, received, decoded = (
        np.array([getattr(replay, name) for replay in replays])
        for name in ("message", "codeword", "received", "decoded")
    )
    if code.get("termination") != "stream":  # which a sweep goes on with random bits
        np.testing.assert_array_equal(made.encode(messages), words)
    if received.dtype.kind == "f":
        llrs = eccsim.channel(channel, made, ebn0_db=value).send(words, seed=1)
        if not point.link.repeats:
            np.testing.assert_array_equal(llrs, received)
        received = llrs
    result = eccsim.decoder(code=made, **decoder).decode_fully(received)
    np.testing.assert_array_equal(result.messages, decoded)
    assert result.iterations.tolist() == [replay.iterations for replay in replays]
    undetected = result.accepted & (decoded != messages).any(axis=1)
    assert undetected.sum() == point.counts(frames).undetected_errors


@pytest.mark.parametrize("pair", covering_pairs(), ids="+".join)
def test_every_type_gives_a_sweeps_frames(pair):
    assert_same_as_a_sweep(
        CODE_EXAMPLES[pair[0]], DECODER_EXAMPLES[pair[1]], "awgn", EBN0_DB.get(pair[0], 1.0)
    )


@pytest.mark.parametrize("link", LINKS, ids=["qam", "repeats", "blocks", "mother", "outer"])
def test_a_whole_link_gives_a_sweeps_frames(link):
    assert_same_as_a_sweep(*link)


@pytest.mark.parametrize(
    "entry",
    [LDPC, LDPC | {"shorten_bits": 4, "puncture_bits": 5}, LINKS[1][0], {"type": "golay", "crc": "crc6"}],
)
def test_the_matrices_describe_the_words(entry):
    code = eccsim.code(**entry)
    messages = random_bits(600, code.k)
    words = code.encode(messages)
    np.testing.assert_array_equal(times(messages, code.generator), words)
    result = eccsim.decoder("sum-product", code).decode_fully(9.0 - 18.0 * words)
    assert result.accepted.all()
    assert not times(result.words, code.parity_check.T).any()
    np.testing.assert_array_equal(result.words[:, code.sent], words)
    np.testing.assert_array_equal(result.words[:, code.message_positions], messages)
    np.testing.assert_array_equal(code.sparse_parity_check.toarray(), code.parity_check)


def test_what_a_code_lacks_is_no_attribute():
    assert not hasattr(eccsim.code(**K3), "parity_check")
    assert not hasattr(eccsim.code(**K3, invert="01"), "generator")
    assert eccsim.code("reed-muller", r=1, m=3).message_positions is None


def test_belief_propagation_gives_its_final_llrs():
    code = eccsim.code(**LDPC)
    llrs = np.round(4 * eccsim.channel("awgn", code, ebn0_db=1).send(np.zeros((5, 96)), seed=3)) / 4
    result = eccsim.decoder("min-sum", code, scale=1, iterations=3).decode_fully(llrs)
    np.testing.assert_array_equal(result.llrs < 0, result.messages)
    assert (np.abs(result.llrs) != np.abs(llrs[:, code.message_positions])).any()
    assert eccsim.decoder("bit-flip", code).decode_fully(llrs).llrs is None


def test_a_label_is_a_type_too():
    assert eccsim.code("convolutional(generators=7 5,message_bits=30)").n == eccsim.code(**K3).n == 64


def test_one_frame_no_frame_and_any_layout_of_memory():
    code = eccsim.code("golay")
    decoder, messages = eccsim.decoder("ml", code), random_bits(1030, 12)
    llrs = 1.0 - 2.0 * code.encode(np.asfortranarray(messages))
    llrs.flags.writeable = False
    for form in llrs, np.asfortranarray(llrs), llrs.astype(np.float16), llrs.astype(np.int8), llrs.tolist():
        np.testing.assert_array_equal(decoder.decode(form), messages)
    np.testing.assert_array_equal(decoder.decode(llrs[::-3]), messages[::-3])
    assert decoder.decode(llrs[7]).tolist() == decoder.decode_fully(llrs[7]).messages.tolist()
    assert decoder.decode(llrs[:0]).shape == (0, 12)
    assert eccsim.channel("bsc", code, p=0.1).send(code.encode(messages[:0])).shape == (0, 23)


def test_a_hard_decoder_takes_bits_or_signs_and_algebraic_takes_erasures():
    code = eccsim.code("bch", n=15, k=7)
    decoder, message = eccsim.decoder("algebraic", code), random_bits(7)
    word = code.encode(message)
    llrs = 3.0 - 6.0 * word
    llrs[:4] = 0
    for received in word, word.astype(bool), llrs, np.where(llrs == 0, 2, word):
        np.testing.assert_array_equal(decoder.decode(received), message)
    assert decoder.decode_fully(np.full(15, 2.0)).accepted
    for bits_or_llrs in word.astype(float), np.ones(15):
        with pytest.raises(eccsim.InputError, match="could be bits or LLRs"):
            decoder.decode(bits_or_llrs)


def test_known_bits_may_be_infinite():
    code = eccsim.code("linear", parity_check=["1101100", "1011010", "0111001"])
    llrs = [-np.inf, 4, -4, -4, 4, -4, 4]
    assert code.encode(eccsim.decoder("ml", code).decode(llrs)).tolist() == [1, 0, 1, 1, 0, 1, 0]


def test_noise_is_new_unless_it_has_a_seed():
    channel, words = eccsim.channel("awgn", eccsim.code("golay"), esn0_db=0), np.zeros((40, 23))
    assert (channel.send(words) != channel.send(words)).all()
    assert (channel.send(words, seed=1) != channel.send(words, seed=2)).all()
    np.testing.assert_array_equal(channel.send(words, seed=1)[:3], channel.send(words[:3], seed=1))


def test_threads_share_all_three():
    code = eccsim.code(**LDPC, modulation="16qam")
    channel, decoder = eccsim.channel("rayleigh", code, ebn0_db=6), eccsim.decoder("min-sum", code)

    def work(seed):
        return decoder.decode(channel.send(code.encode(random_bits(1500, code.k, seed=seed)), seed=seed))

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(work, range(12))), list(map(work, range(12))))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda code: eccsim.code("haming", m=3), 'did you mean "hamming"'),
        (lambda code: eccsim.code("hamming", m=[3, 4]), "m has several values"),
        (lambda code: code.encode([1, 0, 2, 0]), "only 0s and 1s"),
        (lambda code: code.encode(np.zeros((4, 7))), r"the shape \(4, 7\)"),
        (lambda code: code.encode([[0] * 4, [0]]), "one length"),
        (lambda code: eccsim.decoder("viterbi", code), "does not fit"),
        (lambda code: eccsim.decoder("ml", "hamming"), "is no code"),
        (lambda code: eccsim.decoder("ml", code, demapper="max-log"), "give demapper to eccsim.channel"),
        (lambda code: eccsim.decoder("ml", code, ebn0_db=1), "only in a sweep"),
        (lambda code: eccsim.decoder("ml", code).decode([0, 1, 1, 0, 0, 1, 1]), "takes LLRs"),
        (lambda code: eccsim.decoder("ml", code).decode([np.nan] * 7), "not a number"),
        (lambda code: eccsim.decoder("ml", code).decode(np.ones(7, complex)), "complex"),
        (lambda code: eccsim.decoder("ml", code).decode(np.ones((2, 2, 7))), "the shape"),
        (lambda code: eccsim.decoder("bit-flip", code).decode([2] * 7), "only 0s and 1s"),
        (lambda code: eccsim.channel("awgn", code), "one value of ebn0_db or esn0_db"),
        (lambda code: eccsim.channel("awgn", code, ebn0_db=[1, 2]), "one value"),
        (lambda code: eccsim.channel("bsc", code, p=2), "out of range"),
        (lambda code: eccsim.channel("bsc", eccsim.code("golay", modulation="qpsk"), p=0.1), "no modulation"),
        (lambda code: eccsim.channel("bsc", code, p=0.1).send([-1] * 7), "only 0s and 1s"),
        (lambda code: eccsim.channel("bsc", code, p=0.1).send([0] * 7, seed=-1), "seed is -1"),
    ],
)
def test_wrong_input(call, message):
    with pytest.raises(InputError, match=message):
        call(eccsim.code("hamming", m=3))
