import tomllib

import pytest
from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app
from eccsim.cli.sim import _given
from eccsim.errors import InputError
from eccsim.sweep.entry_text import table_of
from eccsim.sweep.loading import make_plan
from tests.engine.sweeps import in_one_chunk, results
from tests.sweep.plans import H7, plan_of

GOLAY = ["--code", "golay", "--decoder", "ml"]


@pytest.fixture
def sim(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, ["sim", *arguments])


def test_the_counts_are_those_of_the_same_sweep_in_a_file(sim, tmp_path):
    (tmp_path / "plain.toml").write_text(
        'seed = 5\n[channel]\ntype = "rician"\nk_factor = 2\nebn0_db = [-1, 1, 3]\n'
        "[stop]\nframe_errors = 30\n"
        '[[code]]\ntype = "convolutional"\ngenerators = ["7", "5"]\nmessage_bits = 20\nmodulation = "qpsk"\n'
        '[[decoder]]\ntype = "viterbi"\ninput = ["hard", "soft"]\n'
    )
    flags = ["--code", "convolutional(generators=7 5,message_bits=20,modulation=qpsk)", "--seed", "5"]
    flags += ["--decoder", "viterbi(input=[hard,soft])", "--channel", "rician", "--k-factor", "2"]
    flags += ["--ebn0-db", "-1", "--ebn0-db", "1:2:3", "--frame-errors", "30", "--workers", "1"]
    first = sim(*flags)
    assert first.exit_code == 0, first.stderr
    assert "viterbi(input=hard)" in first.stdout
    (store,) = (tmp_path / "results").glob("*.zarr")
    assert results(eccsim.open(store)) == in_one_chunk(tmp_path / "plain.toml")
    assert "Nothing to do" in sim(*flags).stderr

    assert sim(*flags, "--save", "saved.toml", "--dry-run").exit_code == 0
    assert make_plan("saved.toml") == make_plan("plain.toml")


def test_a_saved_sweep_finds_its_files_from_another_folder(sim, tmp_path):
    (tmp_path / "my h.txt").write_text("\n".join(H7))
    flags = ["--code", "linear(parity_check='my h.txt',name=\"a \\ b\")", "--decoder", "ml", "--dry-run"]
    flags += ["--channel", "bsc", "--p", "0.1", "--window", "fer=[1e-3,0.5]", "--save", "deep/a.toml"]
    assert sim(*flags).exit_code == sim(*flags).exit_code == 0
    saved = tomllib.loads((tmp_path / "deep/a.toml").read_text())
    assert saved["code"] == [{"type": "linear", "parity_check": "../my h.txt", "name": "a \\ b"}]
    assert saved["window"] == {"fer": [1e-3, 0.5]}


def test_another_sweeps_file_is_left_alone(sim, tmp_path):
    (tmp_path / "a.toml").write_text("mine")
    result = sim(*GOLAY, "--ebn0-db", "1", "--save", "a.toml")
    assert (result.exit_code, (tmp_path / "a.toml").read_text()) == (2, "mine")
    assert "exists already" in result.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (GOLAY, "add, say, --ebn0-db"),
        ([*GOLAY, "--p", "0.1"], "the awgn channel has no axis p"),
        ([*GOLAY, "--ebn0-db", "1", "--frames", "many"], "frames = "),
        ([*GOLAY, "--channel", "awgn(ebn0_db=2)", "--ebn0-db", "1"], "given both"),
        (["--code", "hamming(m=3", "--decoder", "ml", "--ebn0-db", "1"], "--code: "),
        (["--code", "hamming(n=7)", "--decoder", "ml", "--ebn0-db", "1"], 'unknown key "n"'),
    ],
)
def test_a_wrong_command_writes_nothing(sim, tmp_path, flags, message):
    result = sim(*flags, "--save", "a.toml")
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "entry",
    [
        {"type": "convolutional", "generators": ["133", "171"], "puncture": ["11", "10"], "invert": "01"},
        {"type": "linear", "parity_check": H7, "puncture_at": [5, 6]},
        {"type": "golay", "extended": True, "crc": "0x7", "modulation": "16qam"},
        {"type": "wifi-ldpc", "n": 648, "rate": "3/4"},
        {"type": "uncoded", "outer": {"type": "reed-solomon", "n": 15, "k": 11, "depth": 2}},
    ],
    ids=lambda entry: entry["type"],
)
def test_a_label_can_be_given_back(entry):
    decoder = {"type": {"convolutional": "viterbi", "uncoded": "none"}.get(entry["type"], "min-sum")}
    code = plan_of(code=entry, decoder=decoder).points[0].code
    assert plan_of(code=table_of("code", code.label), decoder=decoder).points[0].code == code


def test_lists_ranges_and_text():
    table = table_of("decoder", " my:Own ( a=[1, 2.5] , b = [[1 2],[3]], c='7', d=true, e=1:1:3, f=007 ) ")
    assert table == {"type": "my:Own", "a": [1, 2.5], "b": [[1, 2], [3]], "c": "7", "d": True} | {
        "e": "1:1:3",
        "f": "007",
    }


@pytest.mark.parametrize("text", ["", "a(b)", "a(b=)", "a(b=1,b=2)", "a(b=[1)", "a(b=1])", "a(b='1)", "m=3"])
def test_what_is_no_entry(text):
    with pytest.raises(InputError, match=r"type\(key=value|given twice"):
        table_of("code", text)


@pytest.mark.parametrize(
    ("flags", "values"),
    [
        (["[0,5]"], [0, 5]),
        (["[-5,16]", "2"], [-5, 2, 16]),
        (["[0:1:2]"], [0, 1, 2]),
        (["0:1:1", "4"], [0, 1, 4]),
    ],
)
def test_a_list_in_a_flag_means_what_it_does_in_a_file(flags, values):
    channel = {"type": "awgn"} | _given(ebn0_db=flags)
    plan = plan_of(channel=channel, code={"type": "uncoded"}, decoder={"type": "none"})
    assert sorted(point.value for point in plan.points) == values
