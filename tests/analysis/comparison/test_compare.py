"""`compare` on stores of real frames."""

import csv
import json

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import eccsim
from eccsim import InputError, limits
from eccsim.analysis.comparison.compare import comparison_rows
from eccsim.reading.doubts import InputWarning
from eccsim.simd.planes import unpack
from eccsim.worker.chunk import chain_of
from tests.analysis.stores import command, write_store
from tests.points import Simulation, make_decoder

LDPC = {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}
DECODERS = {"long": {"type": "min-sum"}, "short": {"type": "min-sum", "iterations": 4, "scale": 1}}
HAMMING = {"type": "hamming", "m": 3, "name": "h7"}
OWN = '''
class Repeat:
    """Believes one of two copies."""

    def __init__(self, code, copy, takes="hard"):
        self.copy, self.input = copy, takes

    def decode(self, received):
        bit = received[:, self.copy : self.copy + 1]
        return bit if self.input == "hard" else bit < 0
'''


def named(decoders):
    return [{"name": name, **decoder} for name, decoder in decoders.items()]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = tmp_path_factory.mktemp("compare") / "pair.zarr"
    sweep = eccsim.Sweep(
        seed=1,
        channel={"type": "awgn", "ebn0_db": [0, 2, 3.5, 9]},
        stop={"frame_errors": 40, "min_frames": 1800, "max_frames": 4000},
        code=[{"name": "c", **LDPC}, HAMMING],
        decoder=[*named(DECODERS), {"name": "grid", "type": "min-sum", "offset": [0.1, 0.2]}],
    )
    eccsim.run(sweep, store, workers=1, progress=False)
    return store


def frames_of(value, count):
    """Messages and LLRs of a point, as its decoder is given them."""

    point = Simulation(LDPC, {"type": "min-sum"}, value)
    chain, messages, llrs = chain_of(point.experiment, point.point, point.files), [], []

    def watch(*_):
        messages.append(unpack(chain.sender.payload, first % 512, first % 512 + 16))
        llrs.append(chain.decoder.input_rows(first % 512, first % 512 + 16, point.code.sent))

    chain.watcher = watch
    for first in range(0, count, 16):
        point.counts(16, first)
    chain.watcher = None
    return point.code, np.concatenate(messages)[:count], np.concatenate(llrs)[:count]


@pytest.mark.parametrize("value", [0, 2, 3.5, 9])
def test_the_counts_are_those_of_decoding_the_same_frames_directly(store, value):
    dataset = eccsim.open(store)
    found = eccsim.compare(dataset, "long", "short").sel(code="c", ebn0_db=value)
    ran = int(dataset["frames"].sel(code="c", decoder=list(DECODERS), ebn0_db=value).min())
    code, messages, llrs = frames_of(value, ran)
    a, b = ((make_decoder(code, **one).decode(llrs) != messages).any(axis=1) for one in DECODERS.values())
    overflow = [np.flatnonzero(f)[limits.RECORDED_FAILURES - 1] + 1 for f in (a, b) if f.sum() > 1000]
    assert bool(overflow) == (value == 0)
    a, b = (failed[: min([ran, *overflow])] for failed in (a, b))
    expected = {"frames": a.size, "only_first": sum(a & ~b), "only_second": sum(b & ~a), "both": sum(a & b)}
    assert {name: found[name].item() for name in expected} == expected
    tosses = int(sum(a ^ b))
    assert found["p_value"] == pytest.approx(stats.binomtest(sum(a & ~b), tosses).pvalue if tosses else 1)


def test_selections_and_the_other_order_give_the_same_answer(store):
    dataset = eccsim.open(store)
    whole = eccsim.compare(dataset, "long", "short")
    for place in {"code": "c"}, {"ebn0_db": 2}, {"code": "h7", "ebn0_db": 2}, {"ebn0_db": [3.5, 0]}:
        xr.testing.assert_equal(
            eccsim.compare(eccsim.open(store).sel(place), "long", "short"), whole.sel(place)
        )
    swapped = eccsim.compare(dataset.transpose(), "short", "long")
    xr.testing.assert_equal(swapped.rename(only_first="only_second", only_second="only_first"), whole)


def test_a_skipped_point_is_left_out(store):
    dataset = eccsim.open(store)
    dataset["status"].loc["c", "short", 2] = "skipped"
    comparison = eccsim.compare(dataset, "long", "short")
    assert np.isnan(comparison["p_value"].sel(code="c", ebn0_db=2))
    assert [row["ebn0_db"] for row in comparison_rows(comparison) if row["code"] == "c"] == [0, 3.5, 9]


def test_the_command_prints_the_functions_numbers(store):
    asked = "compare --decoder long --decoder grid --where offset=0,0.2 --code c"
    rows = json.loads(command(asked, store, "--format", "json").stdout)
    assert rows == comparison_rows(
        eccsim.compare(eccsim.open(store).sel(code=["c"]), "long", "grid(offset=0.2)")
    )
    assert list(rows[0]) == ["code", "ebn0_db", "frames", "only_first", "only_second", "both", "p_value"]
    table = csv.DictReader(command(asked, store, "--format", "csv").stdout.splitlines())
    assert [float(row["p_value"]) for row in table] == [row["p_value"] for row in rows]
    assert command(asked, store).stderr == "first:  long\nsecond: grid(offset=0.2)\n"


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("", 'exactly two decoders, as in --decoder A --decoder B; the store has "long"'),
        ("--decoder long --decoder short --decoder grid", "exactly two"),
        ("--decoder long --decoder long", "two different ones"),
        ("--decoder long --decoder shrot", 'did you mean "short"?'),
        ("--decoder long --decoder grid", 'choose among "grid(offset=0.1)", "grid(offset=0.2)"'),
        ("--decoder long --decoder short --where iterations=4", "no code and no ebn0_db in common"),
    ],
)
def test_a_question_without_an_answer_gets_the_reason(store, options, reason):
    result = command(f"compare {options}", store)
    assert (result.exit_code, result.stdout) == (2, "")
    assert reason in result.stderr


def test_a_dataset_that_is_no_selection_from_a_store_is_refused(store):
    dataset = eccsim.open(store)
    for wrong, reason in (
        (dataset.drop_dims("failure"), "lacks failure_frame"),
        (dataset.sel(decoder="long"), "single decoder"),
        (str(store), "expected a Dataset"),
    ):
        with pytest.raises(InputError, match=reason):
            eccsim.compare(wrong, "long", "short")


def own_store(folder, channel, decoders, stop="frames = 2000"):
    (folder / "repeat.py").write_text(OWN)
    entries = ", ".join(f'{{ type = "repeat:Repeat", {keys} }}' for keys in decoders)
    (folder / "own.toml").write_text(
        f"seed = 1\nchannel = {{ {channel} }}\nstop = {{ {stop} }}\n"
        f'code = [{{ type = "repetition", n = 2 }}]\ndecoder = [{entries}]\n'
    )
    return write_store(folder / "own.zarr", folder / "own.toml")


def test_two_equally_good_decoders_are_seldom_told_apart_under_an_error_count(tmp_path):
    decoders = ['name = "a", copy = 0', 'name = "b", copy = 1']
    stop = "frame_errors = 100, max_frames = 1e5"
    dataset = own_store(tmp_path, 'type = "bsc", p = "0.2:0.0002:0.2998"', decoders, stop)
    assert (dataset["frame_errors"] == 100).all()
    p_values = eccsim.compare(dataset, "a", "b")["p_value"]
    for level in 0.05, 0.5:
        rejected = int((p_values <= level).sum())
        assert stats.binom.ppf(1e-3, 500, 0.7 * level) <= rejected <= stats.binom.isf(1e-3, 500, level)


def test_own_decoders_are_doubted_only_if_their_failures_do_not_coincide(tmp_path, recwarn):
    decoders = [f'name = "{name}", copy = 0, takes = "{name[:4]}"' for name in ("hard", "soft", "soft2")]
    dataset = own_store(tmp_path, 'type = "awgn", ebn0_db = [0, 3]', decoders)
    recwarn.clear()
    assert (eccsim.compare(dataset, "soft", "soft2")["only_first"] == 0).all()
    assert not recwarn.list
    with pytest.warns(InputWarning, match="noise of their own"):
        eccsim.compare(dataset, "soft", "hard")
