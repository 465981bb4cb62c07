"""The standards' tables. Each file begins with its standard and its layout."""

from functools import cache
from importlib.resources import files

Rows = list[list[str]]


def _lines(name: str) -> list[str]:
    text = files(__name__).joinpath(name).read_text(encoding="utf-8")
    return [line for line in text.splitlines() if line and not line.startswith("#")]


@cache
def csv_rows(name: str) -> Rows:
    return [line.split(",") for line in _lines(name)]


def section(name: str, **wanted: object) -> Rows:
    """The rows under the line `code key=value …` that has the wanted values."""
    words, rows, inside = {f"{key}={value}" for key, value in wanted.items()}, [], False
    for line in _lines(name):
        if line.startswith("code"):
            inside = words <= set(line.split())
        elif inside:
            rows.append(line.split())
    return rows
