import numpy as np
import pytest

from eccsim import InputError
from eccsim.codes.matrix import Matrix
from eccsim.received.decoding import WordDecoder, code_of
from tests.decoders import twins
from tests.points import make_code, rows

EXAMPLE = code_of(rows("1100000", "0110000", "0111100", "0001100", "0000110", "0000101"))
H7 = code_of(rows("1101100", "1011010", "0111001"))


def text(bits):
    return "".join(map(str, bits))


def test_the_worked_example_step_by_step():
    decoder, received = WordDecoder(EXAMPLE, "bit-flip", {}, "hard"), np.array([1, 0, 1, 0, 0, 1, 1])
    (outcome,) = decoder.decode(received[None])
    assert (outcome.converged, outcome.iterations, text(outcome.word)) == (True, 3, "1111111")
    assert [
        (text(s.counts), list(s.flipped + 1), text(s.word), s.failed_checks)
        for s in decoder.trace(received, 3)
    ] == [
        ("1321311", [2, 5], "1110111", 2),
        ("0112200", [4, 5], "1111011", 4),
        ("0112411", [5], "1111111", 0),
    ]


@pytest.mark.parametrize(
    ("kind", "beliefs"), [("sum-product", [0.944, 0.944, -0.175]), ("min-sum", [0.5] * 3)]
)
def test_the_beliefs_of_one_check(kind, beliefs):
    decoder = WordDecoder(code_of(rows("111")), kind, {"scale": "1"} if kind == "min-sum" else {}, "soft")
    (step,) = decoder.trace(np.array([2, 2, -1.5]), 1)
    assert step.beliefs == pytest.approx(beliefs, abs=5e-4)


@pytest.mark.parametrize(("schedule", "precision"), [("flooding", "float32"), ("layered", "int8")])
def test_each_iteration_has_the_beliefs_of_a_plain_decoder(schedule, precision):
    code = code_of(make_code("ldpc", n=96, column_weight=3, row_weight=6).checks)
    llrs = np.round(np.random.default_rng(1).normal(1, 1.4, (1, 96)) * 4) / 4
    settings = {"schedule": schedule, "precision": precision, "scale": 1, "iterations": 4}
    decoder = WordDecoder(code, "min-sum", settings, "soft")
    (outcome,) = decoder.decode(llrs)
    assert (outcome.iterations, outcome.converged) == (4, False)
    for number, step in enumerate(decoder.trace(llrs[0], 4), 1):
        words, _, beliefs = twins.propagate(llrs, code.checks.dense(), twins.min_sum(1), schedule, number)
        assert (step.beliefs.tolist(), step.word.tolist()) == (beliefs[0].tolist(), words[0].tolist())
    assert outcome.failed_checks == step.failed_checks == (code.checks.dense() @ words[0] % 2).sum()


@pytest.mark.parametrize("kind", ["bit-flip", "min-sum", "sum-product", "ml", "majority"])
def test_every_decoder_takes_the_message_from_the_same_positions(kind):
    code = code_of(make_code("reed-muller", r=1, m=4).flipping_checks)
    messages = np.random.default_rng(2).integers(2, size=(600, 5))
    words = code.encode(messages)
    received = words ^ np.eye(16, dtype=np.uint8)[np.arange(600) % 16]
    decoder = WordDecoder(code, kind, {}, "hard")
    outcomes = list(decoder.decode(received if decoder.input == "hard" else 3 - 6.0 * received))
    assert np.array_equal([outcome.word for outcome in outcomes], words)
    assert np.array_equal([outcome.message for outcome in outcomes], messages)


@pytest.mark.parametrize("kind", ["min-sum", "ml"])
def test_columns_that_are_not_sent(kind):
    checks = H7.checks
    code = code_of(Matrix(7, checks.starts, checks.ones, np.array([0], np.int32)))
    (outcome,) = WordDecoder(code, kind, {}, "soft").decode(np.array([[4, -4, -4, 4, -4, 4]]))
    assert (text(outcome.word), text(outcome.message), outcome.converged) == ("011010", "1011", True)


@pytest.mark.parametrize(
    ("code", "kind", "settings", "message"),
    [
        (H7, "minsun", {}, 'did you mean "min-sum"'),
        (H7, "viterbi", {}, "only convolutional codes"),
        (H7, "majority", {}, "only Reed–Muller codes"),
        (code_of(rows("1100")), "majority", {}, "only Reed–Muller codes"),
        (H7, "bit-flip", {"scale": "1"}, 'decoder "bit-flip": unknown key "scale"'),
        (H7, "min-sum", {"iterations": 0}, "at least 1"),
    ],
)
def test_refusals(code, kind, settings, message):
    with pytest.raises(InputError, match=message):
        WordDecoder(code, kind, settings, "hard")
