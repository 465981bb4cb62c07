"""eccsim as a stranger gets it: installed, away from the checkout."""

import ast
import csv
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
UNIX_ONLY = {"fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty"}
PROVIDED = {
    "botocore": "boto3",
    "dask_jobqueue": "dask-jobqueue",
    "tomli_w": "tomli-w",
    "IPython": "a notebook",
    "eccsim": "itself",
}
FAMILIES = [
    ("nr-ldpc(k=100,n=200)", "min-sum"),
    ("wifi-ldpc(n=648,rate=0.5)", "min-sum"),
    ("dvb-s2-ldpc(n=16200,rate=0.5,bch=true)", "min-sum"),
    ("ccsds-ldpc(k=1024)", "min-sum"),
    ("nr-polar(k=40,n=108)", "sc"),
    ("lte-turbo(k=40)", "turbo"),
    ("reed-solomon(n=15,k=11)", "algebraic"),
]
"""Each reads its own tables from the package."""


def imported(statements):
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


@pytest.fixture(scope="module")
def modules():
    return [ast.parse(path.read_bytes()) for path in (ROOT / "eccsim").rglob("*.py")]


def test_every_library_that_is_imported_is_declared_with_a_lower_bound(modules):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        need for extra, needs in project["optional-dependencies"].items() if extra != "dev" for need in needs
    ]
    declared = {re.fullmatch(r"([\w-]+)>=[\d.]+", need)[1] for need in project["dependencies"] + extras}
    used = {name for module in modules for name in imported(ast.walk(module))} - sys.stdlib_module_names
    assert {PROVIDED.get(name, name) for name in used} - declared <= {"a notebook", "itself"}


def test_nothing_unix_only_is_imported_unconditionally(modules):
    assert not {name for module in modules for name in imported(module.body)} & UNIX_ONLY


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, **options)
    assert result.returncode == 0, result.stderr
    return result


def install(source, folder):
    """A new environment that borrows this one's libraries, but not its eccsim."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    call(folder / "bin" / "python", "-m", "pip", "install", "--ignore-installed", *offline, source)
    return packages / "eccsim"


def wheel(folder):
    """By way of the source archive, as a release is built."""
    call(sys.executable, "-m", "hatchling", "build", "--target", "sdist", "--directory", folder, cwd=ROOT)
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    call(sys.executable, "-m", "pip", "wheel", *offline, "--wheel-dir", folder, *folder.glob("*.tar.gz"))
    return next(folder.glob("*.whl"))


def repository(_):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.fixture(scope="module")
def ordinary_user():
    """What goes before a command so that permissions bind it, which they do not for root."""
    if os.name != "posix" or (os.geteuid() == 0 and not shutil.which("setpriv")):
        pytest.skip("cannot make a folder read-only here")
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []


@pytest.fixture(scope="module")
def temporary(tmp_path_factory):
    """Shared, so that kernels are compiled once."""
    return tmp_path_factory.mktemp("temporary")


@pytest.mark.slow
@pytest.mark.parametrize("source", [wheel, repository])
def test_a_first_session_with_a_read_only_install_and_home(tmp_path, temporary, ordinary_user, source):
    environment, home, work = tmp_path / "environment", tmp_path / "home", tmp_path / "work"
    package = install(source(tmp_path), environment)
    home.mkdir()
    work.mkdir()
    variables = {"PATH": os.environ["PATH"], "HOME": str(home), "TMPDIR": str(temporary)}

    def run(program, *arguments):
        return call(*ordinary_user, environment / "bin" / program, *arguments, cwd=work, env=variables)

    call("chmod", "-R", "a-w", environment, home)
    try:
        for folder in (package, home):
            assert subprocess.run([*ordinary_user, "touch", folder / "probe"], capture_output=True).returncode
        assert run("python", "-c", "import eccsim; print(*eccsim.__path__)").stdout.strip() == str(package)
        assert (package / "py.typed").exists()
        assert "MIT License" in next(package.parent.glob("eccsim-*/licenses/LICENSE")).read_text()

        run("eccsim", "init", "first")
        run("eccsim", "init", "--example", "local")
        run("eccsim", "init", "--example", "own-decoder")
        run("eccsim", "describe", "own-decoder.toml")
        cluster = ["--cluster", "local.toml"] if source is repository else []
        assert "Traceback" not in run("eccsim", "run", "first.toml", *cluster).stderr
        shown = run("eccsim", "show", "results/first.zarr", "--format", "csv").stdout
        assert [row["frame_errors"] for row in csv.DictReader(shown.splitlines())] == ["100"] * 10
        run("eccsim", "plot", "results/first.zarr", "-o", "first.png")
        assert (work / "first.png").read_bytes().startswith(b"\x89PNG")

        entries = ["--code", "uncoded(message_bits=100,modulation=16qam)", "--decoder", "none"]
        for number, (code, decoder) in enumerate(FAMILIES):
            entries += ["--code", code.replace("(", f"(name=c{number},")]
            entries += ["--decoder", f"{decoder}(name=d{number},codes=[c{number}])"]
        run("eccsim", "sim", *entries, "--ebn0-db", "[-5,16]", "--frames", "100", "--store", "all.zarr")
        rows = list(csv.DictReader(run("eccsim", "show", "all.zarr", "--format", "csv").stdout.splitlines()))
        assert [round(float(row["fer"])) for row in rows] == [1, 0] * (len(FAMILIES) + 1)
    finally:
        call("chmod", "-R", "u+w", environment, home)
