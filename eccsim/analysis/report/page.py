"""The report's file: its contents, its scripts and Plotly, with nothing left to fetch."""

import base64
import hashlib
import html
import json
import os
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import xarray as xr

from eccsim.analysis.report.contents import contents_of
from eccsim.errors import InputError

SUFFIXES = (".html", ".htm")
SCRIPTS = ("elements", "choice", "styles", "panels", "curves", "heat_maps", "table", "definition", "main")
"""In the order in which they build on one another."""


def report(
    dataset: xr.Dataset | Sequence[xr.Dataset] | Mapping[str, xr.Dataset],
    output: str | os.PathLike[str],
    *,
    title: str | None = None,
) -> Path:
    """Write one HTML page to explore the results in, which needs no network, and return its path.

    Args:
        dataset: A store's dataset or any selection from it; a list of those; or a dict of them by name.
        output: A name that ends in ".html". Missing folders are made.
        title: The page's heading. By default, the names of the stores.
    """
    path = checked_path(output)
    stores = _named(dataset)
    page = _page(json.dumps(contents_of(stores), separators=(",", ":")), title or ", ".join(stores))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(page.encode(errors="backslashreplace"))
    return path


def checked_path(output: str | os.PathLike[str]) -> Path:
    path = Path(output)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name a file")
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name of a report must end in .html")
    return path


def _named(given: object) -> dict[str, xr.Dataset]:
    """A store goes by its last name alone: a page that is passed on should not tell where it was made."""
    if isinstance(given, Mapping) and not isinstance(given, xr.Dataset):
        return {str(name): dataset for name, dataset in given.items()}
    datasets: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    names = [Path(getattr(one, "encoding", {}).get("source", "results")).name for one in datasets]
    return {
        name if names.count(name) == 1 else f"{name} ({number})": dataset
        for number, (name, dataset) in enumerate(zip(names, datasets, strict=True), 1)
    }


def _page(contents: str, title: str) -> str:
    from plotly.offline import get_plotlyjs

    folder = files("eccsim.analysis.report") / "browser"
    own = "\n".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in SCRIPTS)
    scripts = {"plotly": get_plotlyjs().replace("\r\n", "\n"), "script": f'"use strict";\n{own}'}
    return Template((folder / "page.html").read_text(encoding="utf-8")).substitute(
        scripts,
        hashes=" ".join(map(_hash, scripts.values())),
        style=(folder / "page.css").read_text(encoding="utf-8"),
        title=html.escape(title),
        contents=contents.replace("<", "\\u003c"),  # so that no label can end its element
    )


def _hash(script: str) -> str:
    """The page's policy lets the browser run only the scripts that have these."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
