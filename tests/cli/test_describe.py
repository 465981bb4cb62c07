import re

from typer.testing import CliRunner

from eccsim.cli.main import app

SWEEP = """
channel = { type = "bsc", p = 0.1 }
code = [
    { name = "rm", type = "reed-muller", r = 1, m = 4 },
    { name = "h7", type = "ldpc", matrix = ["1101100", "1011010", "0111001", "0110110"] },
    { name = "bad", type = "convolutional", generators = ["6", "5"] },
]
decoder = [{ type = "ml" }, { type = "viterbi" }]
"""


def test_properties_go_to_standard_output_and_warnings_to_standard_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sweep.toml").write_text(SWEEP)
    result = CliRunner().invoke(app, ["describe", "sweep.toml"])
    codes = {
        block.split("\n")[0]: dict(re.findall(r"(?m)^  (\S.*?)  +(.*)", block))
        for block in result.stdout.split("\n\n")
    }
    assert codes["rm"].items() >= {"n": "16", "k": "5", "rate": "0.3125", "minimum distance": "8"}.items()
    assert codes["h7"].items() >= {"k": "4", "row weights": "4 of 4", "decoders": "ml"}.items()
    assert re.fullmatch(
        r'warning: code "h7": .*4-cycles.*\nwarning: code "bad": .*catastrophic.*ber_high.*\n', result.stderr
    )
    assert (result.exit_code, [path.name for path in tmp_path.iterdir()]) == (0, ["sweep.toml"])


def test_many_decoders_are_summed_up(tmp_path):
    grid = '{ type = "bit-flip", iterations = "1:500" }, { type = "viterbi" }'
    (tmp_path / "sweep.toml").write_text(SWEEP.replace('{ type = "viterbi" }', grid))
    result = CliRunner().invoke(app, ["describe", str(tmp_path / "sweep.toml")])
    assert re.findall(r"decoders +(.*)", result.stdout) == ["ml, 500 of bit-flip"] * 2 + ["viterbi"]
