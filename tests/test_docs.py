"""Runs the commands and examples of the README and of docs/, a page at a time, and follows their links.

`sh` and `python` blocks are run in order. A `toml` or `python` block whose first line is `# NAME.toml`
or `# NAME.py` is saved under that name. `console` blocks need a cluster or minutes, and `text` is output.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def steps(page):
    """(kind, name, text). A page's Python blocks share their names, so neighbours run as one script."""
    found = []
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        named = re.match(r"# ([\w-]+\.(?:toml|py))\n", text)
        if named:
            found.append(("file", named[1], text))
        elif language == "python" and found and found[-1][0] == "python":
            found[-1] = ("python", "", found[-1][2] + text)
        elif language in ("sh", "python"):
            found.append((language, "", text))
    return found


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind != "file" for kind, *_ in steps(page))],
    ids=lambda page: page.stem,
)
def test_examples_run(page, tmp_path):
    for folder in "sweeps", "cluster":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for kind, name, text in steps(page):
        (tmp_path / (name or "step")).write_text(text, encoding="utf-8")
        if kind == "file":
            continue
        command = ["bash", "-euo", "pipefail", "step"] if kind == "sh" else [sys.executable, "step"]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=900
        )
        assert done.returncode == 0, f"{text}\n{done.stderr}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
