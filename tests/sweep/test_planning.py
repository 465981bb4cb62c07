import datetime
import doctest
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim import InputError, Sweep
from eccsim.sweep import model
from eccsim.sweep.loading import make_plan
from tests.codes.matrix_files.samples import ROWS
from tests.reading.damage import damaged_text
from tests.reading.saving import every_saver, written
from tests.sweep.plans import K3, SOUND, pairs, plan_of

FILE = """\
seed = 3
[channel]
type = "awgn"
ebn0_db = "-1:0.5:0"
[stop]
max_frames = 1e9
[[code]]
name = "k3"
type = "convolutional"
generators = ["7", "5"]
puncture = ["11", "10"]
message_bits = 10
[[code]]
type = "ldpc"
matrix = ["1100", "0111"]
[[decoder]]
name = "soft"
type = "viterbi"
traceback = [16, 32]
codes = ["k3"]
[[decoder]]
type = "min-sum"
scale = 0.75
ebn0_db = [1.5]
"""
OWN = """
class Mine:
    input = "hard"
    def __init__(self, code, p=0, Taps=()): ...
    def decode(self, received): ...
"""


@pytest.fixture(scope="module")
def clean():
    return make_plan(Sweep(**tomllib.loads(FILE)))


def test_the_points_of_a_file(clean):
    soft = [("k3", f"soft(traceback={length})", value) for length in (16, 32) for value in (-1, -0.5, 0)]
    assert [point.key for point in clean.points] == [
        *soft,
        ("ldpc(matrix=1100 0111)", "min-sum(scale=0.75)", 1.5),
    ]
    first, last = clean.points[0], clean.points[-1]
    assert (first.code.n, first.code.k, first.code.bits_per_frame, first.decoder.iterative) == (
        18,
        10,
        10,
        False,
    )
    assert (last.code.n, last.code.k, last.code.rate, last.decoder.iterative) == (4, 2, 0.5, True)


@every_saver
def test_however_the_file_is_saved(tmp_path, clean, save):
    assert make_plan(written(tmp_path, save(FILE), "SWEEP.TOML")) == clean


def test_a_file_as_typed_in_a_word_processor(tmp_path, clean):
    typed = (
        FILE.replace('"awgn"', "“AWGN”")
        .replace('"-1:0.5:0"', "−1:0,5:0")
        .replace('["1100", "0111"]', "[1 1 0 0; 0 1 1 1];")
        .replace('"min-sum"', "MinSum")
        .replace("0.75", "0,75")
        .replace("[stop]", "[Stop]")
    )
    assert make_plan(written(tmp_path, typed)) == clean


def test_errors_name_the_file_and_the_entry(tmp_path):
    path = written(tmp_path, FILE.replace("traceback", "tracebak"), "sweep.toml")
    with pytest.raises(InputError) as refusal:
        make_plan(path)
    assert str(refusal.value) == f'{path}: decoder "soft": unknown key "tracebak"; did you mean "traceback"?'


def test_paths_are_relative_to_the_file(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    written(tmp_path / "study", ROWS, "H.txt")
    written(tmp_path / "study", FILE.replace('["1100", "0111"]', '"H.txt"'), "sweep.toml")
    written(tmp_path, "1 1 1", "H.txt")
    monkeypatch.chdir(tmp_path)
    assert make_plan("study/sweep.toml").points[-1].code.n == 7


def test_a_sweep_keeps_its_values_and_folder_but_notices_an_edited_file(tmp_path, monkeypatch):
    written(tmp_path, ROWS, "H.txt")
    monkeypatch.chdir(tmp_path)
    code = {"type": "ldpc", "matrix": "H.txt"}
    sweep = Sweep(**SOUND | {"code": [code]})
    before = make_plan(sweep).points[0].code
    code["matrix"] = "other.txt"
    monkeypatch.chdir(tmp_path.parent)
    written(tmp_path, "1 1 1", "H.txt")
    after = make_plan(sweep).points[0].code
    assert (after.label, after.n) == (before.label, 3)
    assert after.definition != before.definition


def test_codeword_errors_are_counted_over_n():
    assert plan_of(count="codeword").points[0].code.bits_per_frame == 7


def test_warnings_of_codes_reach_the_plan():
    plan = plan_of(code=[K3 | {"name": "bad", "generators": ["6", "5"]}], decoder=[{"type": "viterbi"}])
    (warning,) = plan.warnings
    assert warning.startswith('code "bad": the encoder is catastrophic')


def test_a_users_decoder_takes_grids_and_its_own_spellings(tmp_path, monkeypatch):
    written(tmp_path, OWN, "planned_decoder.py")
    monkeypatch.chdir(tmp_path)
    mine = {"type": "planned_decoder:Mine", "p": [0.5, 2], "Taps": [[1, 2]]}
    plan = plan_of(decoder=[mine])
    assert [label for _, label in pairs(plan)] == [f"planned_decoder:Mine(Taps=1 2,p={p})" for p in (0.5, 2)]
    assert list(plan.files.values()) == [OWN.encode()]
    with pytest.raises(InputError, match=r'^Sweep: decoder "m": Mine takes no parameter "q"'):
        plan_of(decoder=[mine | {"name": "m", "q": 1}])


def test_the_example_in_the_docstring():
    assert doctest.testmod(model) == (0, 1)


def test_only_a_sweep_or_a_path_is_planned():
    with pytest.raises(InputError, match=r"eccsim\.Sweep"):
        make_plan(SOUND)


@settings(max_examples=300)
@given(content=damaged_text(FILE))
def test_any_file_gives_a_plan_or_our_error(tmp_path_factory, content):
    path = written(tmp_path_factory.getbasetemp(), content)
    try:
        sound = bool(make_plan(path).points)
    except InputError as error:
        sound = str(error).startswith(f"{path}: ")
    assert sound


ATOMS = st.sampled_from(
    [
        0,
        1,
        2,
        -1,
        0.5,
        1e30,
        10**30,
        float("nan"),
        True,
        None,
        datetime.date(2000, 1, 1),
        b"1",
        "",
        " ",
        "1",
        "11",
        "1:3",
        "ml",
        "a:b",
        "hard",
        "\ud800",
        "\0",
        "~x",
    ]
)
VALUES = st.recursive(
    ATOMS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(ATOMS, inner, max_size=2), max_leaves=5
)


@settings(max_examples=400)
@given(data=st.data(), value=VALUES)
def test_any_value_gives_a_plan_or_our_error(data, value):
    keys = tomllib.loads(FILE)
    tables = [keys, keys["channel"], keys["stop"], *keys["code"], *keys["decoder"]]
    table, key = data.draw(
        st.sampled_from([(index, key) for index, table in enumerate(tables) for key in table])
    )
    tables[table][key] = value
    try:
        sound = bool(make_plan(Sweep(**keys)).points)
    except InputError as error:
        sound = str(error).startswith("Sweep: ")
    assert sound
