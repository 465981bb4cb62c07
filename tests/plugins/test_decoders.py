import datetime
import pickle
import re
import shutil
import sys
import traceback

import numpy as np
import pytest

from eccsim.errors import InputError, RunError
from eccsim.plugins.decoders import build_user_decoder, define_user_decoder

DECODER = """
class Mine:
    input = "soft"

    def __init__(self, code, depth=1):
        self.depth = depth

    def decode(self, received):
        return {result}
"""
PLAIN = DECODER.format(result="received")


def write(folder, files):
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    return folder


def build(folder, kind="mine:Mine", **parameters):
    definition, files = define_user_decoder(kind, parameters, folder)
    return build_user_decoder(definition, None, files)


@pytest.fixture
def installed(tmp_path, monkeypatch):
    site = write(tmp_path / "site-packages", {"theirs/__init__.py": "", "theirs/tables.py": "SIZE = 1"})
    write(site, {"theirs/decoders.py": "from . import tables\n" + DECODER.format(result="tables.SIZE")})
    monkeypatch.syspath_prepend(site)
    monkeypatch.setattr("eccsim.plugins.classes._imported", {})
    yield site
    for name in [name for name in sys.modules if name.partition(".")[0] == "theirs"]:
        del sys.modules[name]


def test_all_that_is_imported_travels_and_nothing_else(tmp_path):
    imports = "import numpy, one\nimport kit.two as two\nfrom kit import three\nfrom loose.four import D\n"
    result = "[one.A, two.B, three.C, D, late(), numpy.__name__]"
    late = "def late():\n    import five\n    return five.E\n"
    sources = {
        "mine.py": imports + late + DECODER.format(result=result),
        "one.py": "import mine\nA = 1",
        "kit/__init__.py": "",
        "kit/two.py": "import one\nB = one.A + 1",
        "kit/three.py": "from .two import B\nC = B + 1",
        "loose/four.py": "D = 4",
        "five.py": "E = 5",
    }
    folder = write(
        tmp_path / "sweep", {**sources, "unused.py": "", "kit/unused.py": "", "numpy/notes.txt": ""}
    )
    definition, files = define_user_decoder("mine:Mine", {}, folder)
    shutil.rmtree(folder)
    assert {path: files[digest].decode() for path, digest in definition.files.items()} == sources
    assert build_user_decoder(definition, None, files).decode(None) == [1, 2, 3, 4, 5, "numpy"]
    assert not {"mine", "one", "kit", "five"} & set(sys.modules)


def test_two_versions_never_meet(tmp_path):
    late = DECODER.format(result="__import__('table').VALUE") + "\ndef unused():\n    import table\n"
    old = build(write(tmp_path, {"mine.py": late, "table.py": "VALUE = 1"}))
    new = build(write(tmp_path, {"table.py": "VALUE = 2"}))
    assert (new.decode(None), old.decode(None)) == (2, 1)
    assert pickle.loads(pickle.dumps(old)).decode(None) == 1


def test_the_digest_follows_source_and_parameters_but_not_the_folder(tmp_path):
    def digest(folder, table, **parameters):
        write(tmp_path / folder, {"mine.py": "import table\n" + PLAIN, "table.py": table, "other.py": folder})
        return define_user_decoder("mine:Mine", parameters, tmp_path / folder)[0].digest

    assert digest("a", "X = 1") == digest("b", "X = 1")
    assert digest("a", "X = 1", depth=2) == digest("a", "X = 1", depth=np.int64(2))
    assert len({digest("a", "X = 1"), digest("a", "X = 2"), digest("a", "X = 1", depth=2)}) == 3


def test_each_object_has_its_own_parameters(tmp_path):
    definition, files = define_user_decoder("mine:Mine", {"depth": [1]}, write(tmp_path, {"mine.py": PLAIN}))
    build_user_decoder(definition, None, files).depth.append(2)
    assert build_user_decoder(definition, None, files).depth == [1]


def test_a_traceback_shows_the_users_line(tmp_path):
    decoder = build(write(tmp_path, {"mine.py": DECODER.format(result="1 // received")}))
    with pytest.raises(ZeroDivisionError) as caught:
        decoder.decode(0)
    shown = "".join(traceback.format_exception(caught.value))
    assert 'mine.py", line 9, in decode\n    return 1 // received' in shown


def test_numba_can_compile_and_cache_a_users_function(tmp_path):
    kernel = "import numba\n@numba.njit(cache=True)\ndef total(n):\n    return sum(range(abs(n)))\n"
    assert (
        build(write(tmp_path, {"mine.py": kernel + DECODER.format(result="total(received)")})).decode(5) == 10
    )


def test_what_a_module_prints_stays_out_of_the_results(tmp_path, capsys):
    build(write(tmp_path, {"mine.py": "print('loading')\n" + PLAIN}))
    assert capsys.readouterr() == ("", "loading\n")


def test_input_may_depend_on_the_parameters(tmp_path):
    write(tmp_path, {"mine.py": PLAIN.replace('input = "soft"', "").replace("self.depth", "self.input")})
    assert build(tmp_path, depth="hard").input == "hard"
    with pytest.raises(RunError, match=r"Mine\.input is 'firm'"):
        build(tmp_path, depth="firm")


def test_an_installed_module_does_not_travel_but_must_be_the_same(tmp_path, installed):
    before, files = define_user_decoder("theirs.decoders:Mine", {}, tmp_path)
    assert files == {}
    assert build_user_decoder(before, None, files).decode(None) == 1

    write(installed, {"theirs/tables.py": "SIZE = 22"})
    after, _ = define_user_decoder("theirs.decoders:Mine", {}, tmp_path)
    assert after != before
    with pytest.raises(RunError, match="differs from the one that the run started with"):
        build_user_decoder(before, None, files)
    with pytest.raises(RunError, match="edited after this process imported it"):
        build_user_decoder(after, None, files)
    (installed / "theirs" / "decoders.py").unlink()
    with pytest.raises(RunError, match="not installed on this worker"):
        build_user_decoder(after, None, files)


def test_a_module_beside_the_sweep_comes_before_an_installed_one(tmp_path, installed):
    folder = write(tmp_path / "sweep", {"theirs/decoders.py": DECODER.format(result="'beside'")})
    assert build(folder, "theirs.decoders:Mine").decode(None) == "beside"


@pytest.mark.parametrize(
    ("kind", "source", "parameters", "message"),
    [
        ("mien:Mine", PLAIN, {}, 'no module mien is installed; did you mean "mine"?'),
        ("mine:mine", PLAIN, {}, 'mine has no class "mine"; did you mean "Mine"?'),
        ("mine.py:Mine", PLAIN, {}, 'write "mine:Mine"'),
        ("mine:", PLAIN, {}, 'the form "module:Class"'),
        ("../mine:Mine", PLAIN, {}, 'the form "module:Class"'),
        ("__main__:Mine", PLAIN, {}, "a file of its own"),
        ("mine:Mine", PLAIN.replace('"soft"', '"llr"'), {}, "Mine.input is 'llr'; it must be \"hard\""),
        ("mine:Mine", PLAIN.replace('input = "soft"', ""), {}, "Mine has no attribute input"),
        ("mine:Mine", PLAIN.replace("def decode", "def run"), {}, "no method decode"),
        ("mine:Mine", PLAIN, {"dept": 2}, 'no parameter "dept"; did you mean "depth"?'),
        ("mine:Mine", PLAIN.replace("depth=1", "depth"), {}, "missing a required argument: 'depth'"),
        ("mine:Mine", PLAIN, {"depth": datetime.date(2000, 1, 1)}, "a parameter must be text"),
        ("mine:Mine", PLAIN, {"depth": float("nan")}, "a finite number"),
        ("mine:Mine", "def broken(:\n", {}, 'File "mine.py", line 1\n    def broken(:'),
        ("mine:Mine", "import absent_library", {}, "No module named 'absent_library'"),
        ("mine:Mine", "raise SystemExit(4)", {}, "SystemExit: 4"),
    ],
)
def test_mistakes_are_found_at_planning(tmp_path, kind, source, parameters, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        define_user_decoder(kind, parameters, write(tmp_path, {"mine.py": source}))
    assert "user_modules.py" not in str(caught.value)
