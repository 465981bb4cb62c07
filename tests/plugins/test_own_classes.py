"""Users' codes and channels, and what their decoders are given, from the sweep to the counts."""

import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import eccsim
from eccsim.engine.replay import replay_failure
from eccsim.errors import InputError, RunError
from eccsim.plan.counts import NOT_COUNTED, Counts
from eccsim.worker.chunk import replay_frame, run_chunk
from tests.chain.agreement import assert_ber, assert_fer
from tests.sweep.plans import HAMMING, K3, plan_of

SWEEPS = Path(__file__).parents[2] / "sweeps"
CLASSES = """
import numpy as np

H = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
G = np.hstack([np.eye(4, dtype=int), H[:, :4].T])


class Hamming:
    n, k = 7, 4

    def __init__(self, form="systematic"):
        self.generator = np.cumsum(G, axis=0) % 2 if form == "mixed" else G
        self.parity_check = {"swapped": H[:, ::-1], "partial": H[:2], "narrow": H[:, :6]}.get(form, H)
        self.form = form

    def encode(self, messages):
        if self.form == "scrambled":
            messages[:, 0] ^= messages[:, 1] & messages[:, 2]
        return messages @ self.generator % (3 if self.form == "ternary" else 2)


class Inverted:
    n = k = 8
    secret = 1

    def __init__(self, broken=False):
        self.broken = broken

    def encode(self, messages):
        return messages[:, 1:] if self.broken else 1 - messages


class Sizeless:
    def encode(self, messages): ...


class Guess:
    input = "hard"

    def __init__(self, code, columns=None):
        self.columns, self.flip = columns, getattr(code, "secret", 0)

    def decode(self, received):
        return received[:, : self.columns] ^ self.flip


class Leveller:
    input = "soft"

    def __init__(self, code):
        self.positions = code.message_positions

    def on_channel(self, level):
        self.level = level

    def decode_fully(self, received):
        steps = round(100 * self.level.sigma) + (self.level.axis == "esn0_db")
        return {"messages": received[:, self.positions] < 0, "iterations": steps}


class Z:
    axis = "loss"

    def __init__(self, code, gives="llrs"):
        self.gives = gives

    def send(self, words, value, rng):
        arrived = words & (rng.random(words.shape) >= value)
        wrong = {"bits": arrived * 1.0, "nan": words * np.nan}
        return wrong.get(self.gives, np.where(arrived, -np.inf, 1.5))


class Eraser:
    axis = "p"

    def __init__(self, code): ...

    def send(self, words, value, rng):
        return (9.0 - 18.0 * words) * (rng.random(words.shape) >= value)


class Nameless:
    def send(self, words, value, rng): ...


class Taken(Z):
    axis = "fer"
"""
BSC = {"type": "bsc", "p": 0.05}
UNCODED = {"code": {"type": "uncoded", "message_bits": 10}, "decoder": {"type": "none"}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(CLASSES)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def counted(plan, frames=20_000, first=0, point=0):
    return run_chunk(plan.experiment, plan.points[point], first, frames, None, plan.files).counts


@pytest.mark.parametrize("form", ["systematic", "mixed"])
@pytest.mark.parametrize("decoder", [{"type": "ml", "input": "hard"}, {"type": "osd", "order": 4}])
def test_block_decoders_fit_a_code_with_a_parity_check(form, decoder):
    plan = plan_of(channel=BSC, code={"type": "mine:Hamming", "form": form}, decoder=decoder)
    assert_fer(counted(plan), 1 - 0.95**7 - 7 * 0.05 * 0.95**6)


def test_the_links_keys_apply_to_it():
    code = {"type": "mine:Hamming", "crc": "0x3", "puncture_at": [6], "constellation": [1, 1j, -1j, -1]}
    plan = plan_of(channel={"type": "rayleigh", "ebn0_db": 90}, code=code)
    entry = plan.points[0].code
    assert (entry.n, entry.k, entry.bits_per_symbol, counted(plan, 600).frame_errors) == (6, 3, 2, 0)


def test_a_code_that_is_not_linear_gets_random_messages_and_shows_itself_to_its_decoder():
    keys = {"channel": {"type": "mine:Z", "loss": 0.1}, "code": {"type": "mine:Inverted"}}
    assert_ber(counted(plan_of(**keys, decoder={"type": "mine:Guess"}, source="zeros")), 0.05)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"code": {"type": "mine:Hamming", "form": "swapped"}}, "encode disagrees with its parity_check"),
        ({"code": {"type": "mine:Hamming", "form": "partial"}}, "a code with 5 message bits, and k is 4"),
        ({"code": {"type": "mine:Hamming", "form": "narrow"}}, "has 6 columns, and n is 7"),
        ({"code": {"type": "mine:Hamming", "form": "scrambled"}}, "is not linear"),
        ({"code": {"type": "mine:Hamming", "form": "ternary"}}, "other than 0 and 1"),
        ({"code": {"type": "mine:Hamming", "from": 1}}, 'did you mean "form"'),
        (
            {"code": {"type": "mine:Hamming", "form": {"a": 1}}},
            r'(?s)building Hamming failed.*"mine.py", line',
        ),
        ({"code": {"type": "mine:Sizeless"}}, "Sizeless.n is None"),
        ({"code": {"type": "mine:Guess"}}, "no method encode"),
        ({"code": {"type": "mine:Inverted"}}, "decodes only block codes"),
        ({"channel": {"type": "mine:Nameless", "x": 1}}, "Nameless.axis is None"),
        ({"channel": {"type": "mine:Taken", "fer": 1}}, "a name of eccsim's own"),
        ({"channel": {"type": "mine:Z"}}, "add, say, loss = "),
        ({"channel": {"type": "mine:Z", "ebn0_db": 1}}, 'takes no parameter "ebn0_db"'),
        ({"channel": {"type": "mine:Z", "loss": 0.1}, "estimator": "importance"}, "knows no bias"),
        (
            {"channel": {"type": "mine:Z", "loss": 0.1}, "code": HAMMING | {"modulation": "qpsk"}},
            "no modulation",
        ),
        ({"decoder": {"type": "mine:Guess", "demapper": "best"}}, 'unknown demapper "best"'),
    ],
)
def test_what_is_refused_before_anything_runs(keys, message):
    with pytest.raises(InputError, match=message):
        plan_of(**keys)


@pytest.mark.parametrize("bits", [10, 20_000])
def test_a_channels_counts_do_not_depend_on_the_chunks(bits):
    keys = UNCODED | {"code": K3 | {"message_bits": bits}, "decoder": {"type": "viterbi"}}
    plan = plan_of(**keys, channel={"type": "mine:Z", "loss": 0.3})
    edges = [0, 1, 17, 70, 513, 600] if bits == 10 else [0, 17, 70]
    parts = [counted(plan, end - first, first) for first, end in pairwise(edges)]
    assert sum(parts, Counts()) == counted(plan, edges[-1])
    assert parts[-1].bit_errors


def test_an_llr_of_zero_is_an_erasure():
    channel = {"type": "mine:Eraser", "p": 0.2}
    assert_ber(counted(plan_of(**UNCODED, channel=channel, source="zeros")), 0.1)
    keys = {"code": {"type": "bch", "n": 15, "k": 7}, "decoder": {"type": "algebraic"}}
    own, built_in = (counted(plan_of(**keys, channel=one)) for one in (channel, channel | {"type": "bec"}))
    spread = np.sqrt(own.frame_errors + built_in.frame_errors)
    assert abs(own.frame_errors - built_in.frame_errors) < 4 * spread < own.frame_errors


@pytest.mark.parametrize(("gives", "message"), [("bits", "only 0s and 1s"), ("nan", "NaN")])
def test_a_channel_that_gives_no_llrs_fails(gives, message):
    with pytest.raises(ValueError, match=message):
        counted(plan_of(**UNCODED, channel={"type": "mine:Z", "loss": 0.1, "gives": gives}))


def test_a_decoder_may_return_whole_words():
    keys = {"channel": BSC, "count": "codeword"}
    words = counted(plan_of(**keys, decoder={"type": "mine:Guess"}), 100_000)
    assert_ber(words, 0.05)
    assert_fer(words, 0.30166)
    assert 0 < words.undetected_errors < words.frame_errors / 100
    messages = counted(plan_of(**keys, decoder={"type": "mine:Guess", "columns": 4}), 100_000)
    assert_ber(messages, 0.0867)
    assert messages.undetected_errors == NOT_COUNTED


def test_a_decoder_is_told_the_noise_and_reports_iterations():
    plan = plan_of(channel={"type": "awgn", "esn0_db": [0, 3]}, decoder={"type": "mine:Leveller"})
    assert plan.points[0].decoder.iterative
    assert [counted(plan, 100, point=point).iterations for point in (0, 1)] == [7200, 5100]
    assert_ber(counted(plan), norm.sf(np.sqrt(2)))


def test_a_decoder_gets_the_demappers_llrs_in_the_codewords_order():
    code = HAMMING | {"modulation": "16qam", "interleaver": "random"}
    decoders = [
        {"type": "mine:Leveller", "demapper": ["Max-Log", "exact"]},
        {"type": "ml", "demapper": "max-log"},
    ]
    plan = plan_of(code=code, decoder=decoders)
    own, exact, built_in = (replay_frame(plan.experiment, point, 5, plan.files) for point in plan.points)
    assert own.received.tolist() == built_in.received.tolist() != exact.received.tolist()
    clean = plan_of(code=code, decoder=decoders, channel={"type": "awgn", "ebn0_db": 40})
    assert counted(clean, 600).frame_errors == 0


def test_a_class_that_takes_any_key_still_gets_its_demapper(folder):
    (folder / "open.py").write_text(
        "class Signs:\n    input = 'soft'\n    def __init__(self, code, **keys): pass\n"
        "    def decode(self, received): return received < 0\n"
    )
    decoders = [{"type": "open:Signs", "demapper": ["maxlog", "max-log", "mine", "exact"]}]
    plan = plan_of(code=HAMMING | {"modulation": "16qam"}, decoder=decoders)
    llrs = [replay_frame(plan.experiment, point, 5, plan.files).received.tolist() for point in plan.points]
    assert llrs[0] == llrs[1] != llrs[2] == llrs[3]
    assert ["the LLRs are exact" in warning for warning in plan.warnings] == [True]


def test_a_channel_gets_signed_bits_and_no_ml_errors_are_counted_on_it(folder):
    (folder / "wire.py").write_text(
        "class Wire:\n    axis = 'gain'\n    def __init__(self, code): pass\n"
        "    def send(self, words, value, rng): return (1 - 2 * words) * value\n"
    )
    counts = counted(plan_of(code=HAMMING, decoder={"type": "osd"}, channel={"type": "wire:Wire", "gain": 3}))
    assert (counts.frame_errors, counts.ml_errors) == (0, NOT_COUNTED)


def test_the_example_of_an_ldpc_decoder_is_min_sum_until_it_corrects(folder):
    shutil.copy(SWEEPS / "own_ldpc_decoder.py", folder)
    code = eccsim.code("nr-ldpc", k=60, n=150)
    llrs = eccsim.channel("awgn", code, ebn0_db=1.5).send(np.zeros((300, 150)), seed=1)
    llrs = np.round(64 * llrs) / 64  # so that all sums are exact
    built_in = eccsim.decoder("min-sum", code, schedule="flooding", scale=1, iterations=5).decode_fully(llrs)
    plain, corrected = (
        eccsim.decoder(
            "own_ldpc_decoder:SelfCorrected", code, iterations=limit, correct=correct
        ).decode_fully(llrs)
        for limit, correct in ((5, False), (20, True))
    )
    for part in "messages", "words", "iterations", "accepted":
        np.testing.assert_array_equal(getattr(plain, part), getattr(built_in, part))
    assert corrected.accepted.sum() > plain.accepted.sum() > 0


def test_they_travel_fail_alone_are_noticed_when_edited_and_never_run_from_a_store(folder):
    (folder / "mine.py").write_text(CLASSES + f"open({str(folder / 'imported')!r}, 'w').close()\n")
    (folder / "a.toml").write_text(
        '[channel]\ntype = "mine:Z"\nloss = [0.1, 0.2]\n[stop]\nframes = 700\n'
        '[[code]]\nname = "c"\ntype = "mine:Inverted"\nbroken = [false, true]\n'
        '[[decoder]]\ntype = "mine:Guess"\n'
    )
    with pytest.raises(RunError, match=r"(?s)2 of 4 points failed.*encode returned the shape"):
        eccsim.run("a.toml", workers=1, progress=False)
    plan = eccsim.sweep.loading.make_plan("a.toml")
    (folder / "imported").unlink()
    dataset = eccsim.open("results/a.zarr")
    assert dataset["status"].sel(loss=0.2).values.ravel().tolist() == ["done", "failed"]
    assert dataset["bit_errors"].values[0, 0, 1] == counted(plan, 700, point=1).bit_errors
    eccsim.plot(dataset)
    with pytest.raises(InputError, match="runs no code that a store names"):
        replay_failure("results/a.zarr", "c(broken=false)", None, "0.1", 1, None)
    assert not (folder / "imported").exists()
    assert replay_failure(
        "results/a.zarr", "c(broken=false)", None, "0.1", 1, Path("a.toml")
    ).replay.bit_errors

    (folder / "mine.py").write_text(CLASSES + "# edited\n")
    with pytest.raises(InputError, match="channel"):
        eccsim.run("a.toml", workers=1, progress=False)
