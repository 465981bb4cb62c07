"""`eccsim floors` on stores of real frames."""

import csv
import json
from collections import Counter

import numpy as np
import pytest

from eccsim import RunError
from eccsim.floors.endings import endings
from tests.analysis.stores import command, write_store
from tests.points import Simulation, make_decoder

LDPC = {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}
MIN_SUM = {"type": "min-sum"}
PLANTED = {17: (0, 1, 2), 90: (0, 3, 4), 151: (1, 3, 5), 202: (2, 4, 6), 260: (5, 6, 7)}
"""The checks of five bits. Two of them share each check but the last."""


def planted_matrix(checks=200, bits=300):
    """Three checks a bit, and no cycle shorter than 8 but those of the planted set."""
    rng, matrix = np.random.default_rng(1), np.zeros((checks, bits), np.uint8)
    for bit, own in PLANTED.items():
        matrix[list(own), bit] = 1
    for bit in sorted(set(range(bits)) - set(PLANTED)):
        for _ in range(3):
            near = matrix[:, bit] > 0
            for _ in range(2):
                near = matrix[:, matrix[near].any(axis=0)].any(axis=1)
            weights = np.where(near, np.inf, matrix.sum(axis=1) + rng.random(checks))
            assert np.isfinite(weights.min())
            matrix[weights.argmin(), bit] = 1
    return matrix


def floors(store, options=""):
    result = command(f"floors --format json {options}", store)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize("channel", [{"type": "bsc", "p": 0.05}, {"type": "awgn", "ebn0_db": 4}], ids=str)
def test_a_planted_set_is_found(tmp_path, channel):
    np.savetxt(tmp_path / "planted.txt", planted_matrix(), "%d")
    write_store(
        tmp_path / "planted.zarr",
        channel=channel,
        count="codeword",
        stop={"frames": 20_000},
        code=[{"type": "ldpc", "matrix": str(tmp_path / "planted.txt")}],
        decoder=[{"type": "sum-product"}],
    )
    first = floors(tmp_path / "planted.zarr")[0]
    assert (first["a"], first["b"], first["kind"]) == (5, 1, "absorbing")
    assert (first["bits"], first["checks"], first["distinct"]) == (list(PLANTED), [7], 1)
    assert first["share"] > 0.5


@pytest.mark.parametrize(
    ("code", "decoder", "channel", "value"),
    [
        (LDPC, MIN_SUM, "awgn", 3.5),
        (LDPC, {"type": "bit-flip"}, "bsc", 0.02),
        (LDPC | {"modulation": "16qam", "interleaver": "random"}, MIN_SUM, "rayleigh", 8),
        (LDPC | {"puncture_bits": 8, "shorten_bits": 5}, MIN_SUM, "awgn", 3),
        ({"type": "nr-ldpc", "k": 100, "n": 210, "modulation": "qpsk"}, MIN_SUM, "awgn", 2.5),
    ],
    ids=["plain", "hard", "qam", "cut", "5g"],
)
def test_the_sets_are_those_of_decoding_each_frame_alone(tmp_path, code, decoder, channel, value):
    point, store = Simulation(code, decoder, value, channel), tmp_path / "one.zarr"
    dataset = write_store(
        store,
        channel={"type": channel, point.experiment.axis: value},
        stop={"frame_errors": 30, "max_frames": 100_000},
        code=[code],
        decoder=[decoder],
    )
    alone, checks, sets = make_decoder(point.code, **decoder), point.code.checks.dense(), {}
    sure = (lambda word: word) if alone.input == "hard" else (lambda word: 20.0 - 40 * word)
    order = np.argsort(point.link.orders[0])[np.argsort(np.argsort(point.code.sent))]
    for frame in dataset["failure_frame"].values.ravel()[:30].tolist():
        replay = point.replay(frame)
        sent, final = alone.decode_fully([sure(replay.codeword[order]), replay.received[order]]).words
        assert not (checks @ sent % 2).any()
        sets[frame] = np.flatnonzero(sent ^ final).tolist(), np.flatnonzero(checks @ final % 2).tolist()

    found, classes = floors(store, "--largest 1000"), Counter()
    for row in found:
        classes[row["a"], row["b"]] += row["count"]
        assert (row["bits"], row["checks"]) == sets[row["frame"]]
        assert list(sets)[row["failure"] - 1] == row["frame"]
    assert classes == Counter((len(bits), len(unmet)) for bits, unmet in sets.values())


def test_each_wrong_block_of_a_frame_counts(tmp_path):
    code = {"type": "nr-ldpc", "k": 3848, "rate": "1/4", "transport_block": True, "modulation": "qpsk"}
    keys = {"channel": {"type": "awgn", "ebn0_db": 0.2}, "stop": {"frames": 32}}
    dataset = write_store(tmp_path / "blocks.zarr", **keys, code=[code], decoder=[MIN_SUM])
    point, failed = Simulation(code, MIN_SUM, 0.2), dataset["failure_frame"].values.ravel()
    assert len(point.link.orders) == 2
    wrong = set()
    for frame in failed[failed >= 0][:12].tolist():
        replay = point.replay(frame)
        blocks = np.flatnonzero(replay.message != replay.decoded) // (point.code.k - 24)
        wrong |= {(frame, block) for block in blocks.tolist()}
    found = floors(tmp_path / "blocks.zarr", "--largest 100000 --failures 12")
    assert len(wrong) > 12
    assert {(row["frame"], row["block"]) for row in found} == wrong


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    store = tmp_path_factory.mktemp("floors") / "mixed.zarr"
    write_store(
        store,
        channel={"type": "awgn", "ebn0_db": [2, 12]},
        stop={"frame_errors": 60, "max_frames": 1000},
        code=[LDPC | {"name": "=c"}, {"type": "uncoded", "message_bits": 8}],
        decoder=[MIN_SUM, {"type": "none"}],
    )
    return store


def test_every_form_accounts_for_all_the_failures(mixed):
    found = floors(mixed)
    assert {(row["decoder"], row["ebn0_db"], row["replayed"]) for row in found} == {("min-sum", 2, 60)}
    assert sum(row["count"] for row in found) == 60
    assert sum(row["count"] for row in floors(mixed, "--failures 7")) == 7
    table = list(csv.DictReader(command("floors --format csv", mixed).stdout.splitlines()))
    assert [list(map(int, row["bits"].split())) for row in table] == [row["bits"] or [] for row in found]
    assert table[0]["code"] == "'=c"
    heading, *lines = command("floors", mixed).stdout.splitlines()
    end = heading.index("count") + len("count")
    assert "more classes" in lines[10]
    assert sum(int(line[:end].split()[-1]) for line in lines) == 60


@pytest.mark.parametrize(
    ("options", "reason"),
    [("--decoder none", 'have only "none"; run a block code'), ("--where ebn0_db=12", "no frame of these")],
)
def test_points_without_trapping_sets_get_the_reason(mixed, options, reason):
    result = command(f"floors {options}", mixed)
    assert (result.exit_code, result.stdout) == (2, "")
    assert reason in result.stderr


def test_biased_failures_are_replayed_with_a_warning(tmp_path):
    keys = {"channel": {"type": "bsc", "p": 0.01}, "estimator": "importance", "stop": {"frames": 1024}}
    dataset = write_store(tmp_path / "biased.zarr", **keys, code=[LDPC], decoder=[{"type": "bit-flip"}])
    result = command("floors --format json", tmp_path / "biased.zarr")
    assert "not those of the true channel" in result.stderr
    assert sum(row["count"] for row in json.loads(result.stdout)) == dataset["frame_errors"] > 0


def test_a_frame_that_fails_otherwise_than_recorded_is_an_error():
    point = Simulation(LDPC, MIN_SUM, 2)
    failures = point.span(100).failures
    failures[-1, 1] += 1
    with pytest.raises(RunError, match="no longer fail as the store recorded"):
        list(endings(point.experiment, point.point, failures, point.files))
