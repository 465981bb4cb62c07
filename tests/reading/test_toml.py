import pytest

from eccsim import InputError
from eccsim.reading.toml import parse_toml, read_toml
from tests.reading.saving import every_saver, written

KEYS = ("seed", "source", "channel")


@every_saver
def test_however_it_is_saved(tmp_path, save):
    path = written(tmp_path, save('seed = 1\n[channel]\ntype = "bsc"\np = [\n0.1,\n0.2,\n]\n'))
    assert read_toml(path) == {"seed": 1, "channel": {"type": "bsc", "p": [0.1, 0.2]}}


def test_a_value_in_a_legacy_code_page_is_right_or_refused(tmp_path):
    mixed = 'a = "Größe"\n'.encode("cp1252") + 'b = "код"\n'.encode()
    assert read_toml(written(tmp_path, mixed)) == {"a": "Größe", "b": "код"}
    for text, encoding in (("код", "cp1251"), ("检验", "gbk"), ("検査表", "cp932")):
        with pytest.raises(InputError, match=r"line 2: .* unknown code page; save it as UTF-8"):
            read_toml(written(tmp_path, f'# {text}\nname = "{text}"'.encode(encoding)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x = −1.5", -1.5),
        ("x = [−1, –2]", [-1, -2]),
        ("x = [\n  −1,\n  2,\n]", [-1, 2]),
        ("x = “awgn”", "awgn"),
        ("x\u00a0=\u00a01", 1),
        ("x = 0,8  # scale", 0.8),
        ("x = 1,5e-3", 0.0015),
        ("x = .5", 0.5),
        ("x = 1.0000000e+00", 1),
        ("x = 3; % as in MATLAB", 3),
        ("% one\n; two\n// three\nx = 3", 3),
        ("x = True", True),
        ("x = awgn", "awgn"),
        ("x = 1:0.5:6", "1:0.5:6"),
        (r'x = "data\H.txt"', r"data\H.txt"),
        ("x = [1 0; 0 1];", "[1 0; 0 1]"),
        ("x = [1 0\n     0 1]", "[1 0;     0 1]"),
        ("x = [\n1 0\n0 1\n];", "[;1 0;0 1;]"),
        ("x = [1,2, 3]", [1, 2, 3]),
        ('x = "5 % of − # it"', "5 % of − # it"),
        ('x = """\n1 −1 % kept\n"""\n% not kept', "1 −1 % kept\n"),
        ("My sweep\nx = 1", 1),
    ],
)
def test_what_can_mean_only_one_thing(text, value):
    assert parse_toml(text, "f", KEYS) == {"x": value}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ny = 10,000", r"line 2: .* could mean 10\.000, 10000 or the list"),
        ("x = 1,5", "could mean 1.5"),
        ("x = [1,5, 2,5]", "line 1: .* could be decimal commas"),
        ("x = [2, 2,5, 3]", "could be decimal commas"),
        ("source zeros\nx = 1", "line 1: .* write key = value"),
        ("Seed: 5\nx = 1", "line 1"),
        ("x = 1\nsome more words here", "line 2"),
        ("x = 1\n\nx = 2", "line 3: .* given twice"),
        ("[a]\n[a]", "line 2: .*double brackets"),
        ("x = 3 dB", "without units"),
        ("x = 5%", "line 1"),
        ("x = 0133", "line 1"),
        ('x = "open', "line 1"),
        ("x = [1,\n2", "line 2"),
        ("x = " + "[" * 5000, "nested too deeply"),
        ("x = " + "9" * 5000, "too many digits"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_toml(text, "f", KEYS)
