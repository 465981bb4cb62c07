"""The whole chain, from the seed to the counts, against the same in plain NumPy."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import erfc, log, sqrt

import numpy as np
import pytest

from eccsim.codes.matrix import Matrix
from eccsim.plan.counts import Counts
from eccsim.plan.stop import Budget
from tests.chain.agreement import assert_ber
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES
from tests.channels import twins as streams
from tests.codes.twins import convolve, reed_muller_generator, times
from tests.decoders import twins
from tests.decoders.twins import signs
from tests.points import Simulation, rows

RM, LDPC = CODE_EXAMPLES["reed-muller"], CODE_EXAMPLES["ldpc"]
G = reed_muller_generator(1, 4)
INT8 = DECODER_EXAMPLES["min-sum-int8"]


def key_of(point):
    return streams.key_of(point.experiment.seed, point.point.code.definition.digest, point.point.value)


def transmit(point, frames, words, rate, input):
    key, n, value, channel = key_of(point), words.shape[1], point.point.value, point.experiment.channel
    if channel == "awgn":
        esn0 = 10 ** (value / 10) * (rate if point.experiment.axis == "ebn0_db" else 1)
        if input == "soft":
            noise = streams.normals(key, frames, n)
            return streams.fma(noise, sqrt(8 * esn0), 4 * esn0 * signs(words))
        return words ^ streams.flips(key, frames, n, erfc(sqrt(esn0)) / 2)
    if input == "hard":
        return words ^ streams.flips(key, frames, n, value / 2 if channel == "bec" else value)
    hit = streams.flips(key, frames, n, value)
    return np.float32(
        1024 * signs(words) * (1 - hit) if channel == "bec" else log(1 / value - 1) * signs(words ^ hit)
    )


def assert_span(point, frames, truth, decoded, iterations=0):
    wrong = (truth != decoded).sum(axis=1)
    span = point.span(len(frames), int(frames[0]))
    assert replace(span.counts, undetected_errors=0, ml_errors=0) == Counts(
        len(frames), (wrong > 0).sum(), truth.size, wrong.sum(), (wrong**2).sum(), np.sum(iterations)
    )
    np.testing.assert_array_equal(span.failures, np.column_stack([frames, wrong])[wrong > 0][:1000])
    assert span.counts.frame_errors > 5


def assert_replays(point, frames, messages, words, received, decoded):
    for row in 0, 1, 77, len(frames) - 1:
        replay = point.replay(int(frames[row]))
        found = replay.message, replay.codeword, replay.received, replay.decoded
        for ours, twin in zip(found, (messages, words, received, decoded), strict=True):
            np.testing.assert_array_equal(ours, twin[row])


@pytest.mark.parametrize("first", [0, 300, 2**31 - 100, 2**32 - 100, 2**37 - 100, 2**53 - 99])
@pytest.mark.parametrize("decoder", ["majority", "ml"])
def test_frames_of_any_number(decoder, first):
    point, frames = Simulation(RM, {"type": decoder}, 1.5, seed=2**40 + 7), first + np.arange(700)
    messages = streams.messages(key_of(point), frames, 5)
    words = times(messages, G)
    received = transmit(point, frames, words, 5 / 16, "soft" if decoder == "ml" else "hard")
    decoded = twins.ml(received, G) if decoder == "ml" else twins.majority(received, 1, 4)
    assert_span(point, frames, messages, decoded)
    assert_replays(point, frames, messages, words, received, decoded)


@pytest.mark.parametrize("count", ["message", "codeword"])
@pytest.mark.parametrize("source", ["random", "zeros"])
@pytest.mark.parametrize(
    ("channel", "axis", "value"), [("awgn", "esn0_db", -4), ("bsc", "p", 0.2), ("bec", "p", 0.4)]
)
def test_each_channel_source_and_count(channel, axis, value, source, count):
    point = Simulation(RM, DECODER_EXAMPLES["ml-hard"], value, channel, axis=axis, source=source, count=count)
    frames = 5 + np.arange(600)
    messages = streams.messages(key_of(point), frames, 5) * (source == "random" or channel == "bec")
    words = times(messages, G)
    decoded = twins.ml(signs(transmit(point, frames, words, 5 / 16, "hard")), G)
    assert_span(point, frames, *((messages, decoded) if count == "message" else (words, times(decoded, G))))


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize(
    ("name", "rate", "options", "count"),
    [
        ("convolutional", 24 / 54, {}, "message"),
        ("punctured", 24 / 41, {}, "message"),
        ("stream", 1 / 2, {"traceback": 20}, "message"),
        ("stream", 1 / 2, {}, "codeword"),
        ("tail-biting", 1 / 2, {"traceback": 20}, "message"),
    ],
)
def test_convolutional_codes(name, rate, options, count, input):
    code = CODE_EXAMPLES[name]
    shape = {key: code[key] for key in code.keys() & {"termination", "puncture"}}
    point = Simulation(code, {"type": "viterbi", "input": input, **options}, 1.0, count=count)
    frames, flush_bits = 450 + np.arange(200), code.get("flush_bits", 0)
    source = streams.messages(key_of(point), frames, 24 + flush_bits)
    messages, words = source[:, :24], convolve(source, code["generators"], **shape)
    received = transmit(point, frames, words, rate, input)
    values = received if input == "soft" else signs(received)
    decoded = twins.viterbi(values, code["generators"], 24, flush_bits=flush_bits, **shape, **options)
    if count == "message":
        assert_span(point, frames, messages, decoded)
    else:
        assert_span(point, frames, words[:, :48], convolve(decoded, code["generators"], "stream"))
    assert_replays(point, frames, messages, words, received, decoded)


def test_the_weighted_metric_sees_samples_and_not_llrs():
    code, frames = CODE_EXAMPLES["convolutional"], np.arange(300)
    point = Simulation(code, {"type": "viterbi", "metric": "weighted"}, -1, axis="esn0_db")
    messages = streams.messages(key_of(point), frames, 24)
    samples = signs(convolve(messages, code["generators"]))
    samples += streams.normals(key_of(point), frames, 54) / sqrt(2 * 10**-0.1)
    assert_span(point, frames, messages, twins.viterbi(samples, code["generators"], 24, metric="weighted"))


@pytest.mark.parametrize("count", ["message", "codeword"])
@pytest.mark.parametrize(
    ("decoder", "channel", "value"),
    [
        ("bit-flip", "bsc", 0.04),
        ("min-sum", "awgn", 2),
        ("min-sum", "bsc", 0.07),
        ("min-sum", "bec", 0.4),
        ("min-sum-int8", "awgn", 2),
    ],
)
def test_iterative_decoders(decoder, channel, value, count):
    point = Simulation(LDPC, {**DECODER_EXAMPLES[decoder], "iterations": 6}, value, channel, count=count)
    code, frames = point.code, 400 + np.arange(200)
    checks, messages = code.checks.dense(), streams.messages(key_of(point), frames, code.k)
    words = code.encode(messages)
    received = transmit(point, frames, words, code.k / 96, "hard" if decoder == "bit-flip" else "soft")
    if decoder == "bit-flip":
        final, used = twins.bit_flip(received, checks, 6)
    elif decoder == "min-sum":
        final, used, _ = twins.propagate(received, checks, twins.min_sum(), iterations=6)
    else:
        steps = np.clip(np.round(4 * received), -63, 63)
        final, used, _ = twins.propagate(steps, checks, twins.min_sum_in_steps(), iterations=6, saturate=8)
    decoded = final[:, code.generator.argmax(axis=1)]
    assert_span(point, frames, *((messages, decoded) if count == "message" else (words, final)), used)
    assert_replays(point, frames, messages, words, received, decoded)
    assert point.replay(403).iterations == used[3]


@pytest.mark.parametrize("first", [0, 333])
@pytest.mark.parametrize(
    "budget",
    [
        Budget(frame_errors=1),
        Budget(frame_errors=150),
        Budget(bit_errors=777),
        Budget(frame_errors=100, bit_errors=20),
        Budget(frame_errors=3, bit_errors=900),
        Budget(frame_errors=3, frames=600),
        Budget(frame_errors=200, frames=10),
        Budget(frames=512),
        Budget(frames=10**6),
        Budget(frame_errors=10**6),
        Budget(),
    ],
    ids=str,
)
def test_a_chunk_ends_on_the_first_frame_that_meets_its_budget(budget, first):
    point = Simulation(LDPC, {"type": "min-sum"}, 2.0)
    wrong = np.zeros(2000, int)
    failures = point.span(2000, first).failures
    wrong[failures[:, 0] - first] = failures[:, 1]
    met = ((wrong > 0).cumsum() >= budget.frame_errors) & (wrong.cumsum() >= budget.bit_errors)
    met &= np.arange(1, 2001) >= budget.frames
    frames = int(met.argmax()) + 1 if met.any() else 2000
    span = point.span(2000, first, budget)
    assert span.counts == point.counts(frames, first)
    np.testing.assert_array_equal(span.failures, failures[failures[:, 0] < first + frames])


def test_only_the_first_thousand_failures_are_recorded():
    span = Simulation({"type": "uncoded", "message_bits": 300}, {"type": "none"}, 1, "bsc").span(1500, 7)
    assert span.counts == Counts(
        1500, 1500, 450_000, 450_000, 1500 * 300**2, undetected_errors=1500, ml_errors=-1
    )
    assert span.failures.tolist() == [[frame, 300] for frame in range(7, 1007)]


def test_decoders_of_one_code_see_the_same_frames():
    for names in ["ml", "min-sum", "min-sum-int8"], ["majority", "ml-hard", "bit-flip"]:
        first, *others = (Simulation(RM, DECODER_EXAMPLES[name], 1.0).replay(777) for name in names)
        for other in others:
            np.testing.assert_array_equal(other.message, first.message)
            np.testing.assert_array_equal(other.received, first.received)


@pytest.mark.parametrize(
    ("code", "decoder", "channel", "value"),
    [
        (LDPC, {"type": "min-sum"}, "bec", 0.4),
        (RM, {"type": "ml"}, "bec", 0.6),
        (RM, DECODER_EXAMPLES["ml-hard"], "bec", 0.4),
        (LDPC, INT8, "awgn", -10),
        (
            {"type": "ldpc", "matrix": Matrix.from_entries((1, 4), [0, 0, 0], [0, 1, 2], untransmitted=[3])},
            {"type": "min-sum"},
            "awgn",
            10,
        ),
    ],
)
def test_an_undecided_bit_is_never_a_free_zero(code, decoder, channel, value):
    counts = Simulation(code, decoder, value, channel, source="zeros").counts(1000)
    assert counts == Simulation(code, decoder, value, channel).counts(1000)
    assert counts.frame_errors > 10


@pytest.mark.parametrize(
    ("code", "decoder"), [("ldpc", "bit-flip"), ("golay", "ml-hard"), ("uncoded", "none")]
)
def test_zeros_change_nothing_for_a_decoder_that_treats_all_codewords_alike(code, decoder):
    zeros, random = (
        Simulation(CODE_EXAMPLES[code], DECODER_EXAMPLES[decoder], 2, source=source).counts(2000)
        for source in ("zeros", "random")
    )
    assert zeros == random


def test_zeros_follow_random_messages_in_one_chain():
    assert_ber(Simulation(RM, {"type": "ml"}, 0.5, "bsc", source="zeros").counts(1000), 0.5)
    assert not Simulation(RM, {"type": "ml"}, 0.1, "bsc", source="zeros").replay(3).codeword.any()


def test_no_code_gets_anothers_kernel_or_buffers():
    """In turn on one thread, and all at once on several, each gives what it gives alone."""
    conv = CODE_EXAMPLES["convolutional"]
    points = [
        Simulation({**conv, "generators": ["7", "5"]}, {"type": "viterbi"}, 2),
        Simulation(conv, {"type": "viterbi"}, 2),
        Simulation(conv, {"type": "viterbi"}, 0),
        Simulation({"type": "ldpc", "matrix": rows("110100", "011010", "101001")}, {"type": "min-sum"}, 2),
        Simulation({"type": "ldpc", "matrix": rows("111100", "001110", "100011")}, {"type": "min-sum"}, 2),
    ]

    def counts(point):
        return point.counts(5000)

    alone = []
    for point in points:
        with ThreadPoolExecutor(1) as fresh:
            alone.append(fresh.submit(counts, point).result())
    assert len({counts.bit_errors for counts in alone}) == len(points)
    assert list(map(counts, points * 2)) == alone * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(counts, points * 4)) == alone * 4
