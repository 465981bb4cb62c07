"""TOML files. A line that is not TOML is mended if it can mean only one thing, and refused if not."""

import json
import re
import tomllib
from collections.abc import Collection
from typing import Any

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.commas import could_be_list, warn_of_list
from eccsim.reading.comments import is_title, numbered_lines
from eccsim.reading.doubts import placed
from eccsim.reading.names import quoted, suggestion
from eccsim.reading.numerals import IN_WORDS, NUMBER, ONLY_DECIMAL, WITH_COMMA, plain
from eccsim.reading.text import UNREADABLE, FilePath, read_text

POSITION = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
KEY_AND_VALUE = re.compile(r"(\s*+[\w.-]++\s*+=\s*+)(.*)")
STRING_OR_COMMENT = re.compile(r""""[^"]*+"|'[^']*+'|((?:#|(?<!\d)%|//).*)""")
PASTED_ROWS = re.compile(r"\[[\d\s.,;:eE+-]*+\]")
SPACED_BY_TURNS = re.compile(r"[\w.-]++\s*+=\s*+\[\s*+(-?\d++(?:,\d++)?+(?:, ++-?\d++(?:,\d++)?+)++)\s*+\]")
FRACTION = re.compile(r"(?i)\s*+(?:\w++\.)?(?:p|scale|rate|[bf]er)\s*+=")
"""Keys whose values lie between 0 and 1, so that 0,8 is no list."""
REREAD_CHARACTERS = 8_000_000
"""The file is parsed again after each mended line, until this much has been parsed."""


def read_toml(path: FilePath, keys: Collection[str] = ()) -> dict[str, Any]:
    """The file's content. Its possible top-level `keys` help to tell a title from a mistyped setting."""
    return parse_toml(read_text(path, limits.TOML_BYTES), str(path), keys)


def parse_toml(text: str, place: str, keys: Collection[str] = ()) -> dict[str, Any]:
    _refuse_misreadings(text, place)
    written = text.split("\n")
    lines = written.copy()
    for _ in range(2 + min(REREAD_CHARACTERS // (len(text) + 1), 3 * len(lines))):
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            found = POSITION.fullmatch(str(error))
            problem = found[1] if found else str(error)
            index = int(found[2]) - 1 if found and found[2] else len(text.rstrip().split("\n")) - 1
        except (RecursionError, ValueError):
            raise InputError(
                f"{place}: a list is nested too deeply, or a number has too many digits"
            ) from None
        with placed(f"{place}: line {index + 1}"):
            if not _mend(lines, index, keys):
                break
    raise InputError(
        f"{place}: line {index + 1}: cannot read {quoted(written[index].strip())}:"
        f" {_way_out(lines[index], problem)}"
    )


def _mend(lines: list[str], index: int, keys: Collection[str]) -> bool:
    """Takes one step towards TOML on the line that the parser stopped at. False if there is none to take."""
    before = lines[index]
    line = _without_comment(plain(before))
    setting = KEY_AND_VALUE.fullmatch(line)
    if setting and line.count("[") == line.count("]"):
        value = setting[2].rstrip(";, ")
        if ONLY_DECIMAL.fullmatch(value) and could_be_list(value) and not FRACTION.match(setting[1]):
            warn_of_list(value)
        line = setting[1] + _mended_value(value)
    elif not any(map(_without_comment, lines[:index])) and _is_title(line, keys):
        line = ""
    lines[index] = line
    return line != before or _quote_pasted_matrix(lines, index)


def _quote_pasted_matrix(lines: list[str], index: int) -> bool:
    """Makes one string of MATLAB's rows, if the line is among some that run over several lines."""
    first = next((first for first in range(index, -1, -1) if "[" in lines[first]), index)
    last = next((last for last in range(first, len(lines)) if "]" in lines[last]), first)
    setting = KEY_AND_VALUE.fullmatch(
        ";".join(_without_comment(plain(line)) for line in lines[first : last + 1])
    )
    if not setting or not first < last >= index or not PASTED_ROWS.fullmatch(rows := setting[2].rstrip("; ")):
        return False
    lines[first : last + 1] = [setting[1] + json.dumps(rows)] + [""] * (last - first)
    return True


def _without_comment(line: str) -> str:
    if line.lstrip().startswith(";"):
        return ""
    return STRING_OR_COMMENT.sub(lambda part: "" if part[1] else part[0], line).rstrip()


def _mended_value(value: str) -> str:
    if ONLY_DECIMAL.fullmatch(value):
        return value.replace(",", ".")
    if NUMBER.fullmatch(value) and "." in value:  # .5 and 5.
        return repr(float(value))
    if value.lower() in ("true", "false"):
        return value.lower()
    if re.fullmatch(r'"[^"\']*\\[^"\']*"', value):  # a Windows path
        return f"'{value[1:-1]}'"
    is_range = re.fullmatch(r"[\d.,eE+\- ]++(?::[\d.,eE+\- ]++){1,2}", value) or IN_WORDS.fullmatch(value)
    is_word = re.fullmatch(r"[A-Za-z][\w.:/\\-]*+", value)
    is_pasted = PASTED_ROWS.fullmatch(value) and not _parses(value)
    return json.dumps(value) if is_range or is_word or is_pasted else value


def _parses(value: str) -> bool:
    try:
        tomllib.loads(f"value = {value}")
    except ValueError:
        return False
    return True


def _is_title(line: str, keys: Collection[str]) -> bool:
    words = re.findall(r"[^\s:]+", line)
    if not words or "=" in line or "[" in line or "]" in line or not is_title(line):
        return False
    # `seed 5` and `source: zeros` are settings, and must not be dropped.
    return not suggestion(words[0], keys).endswith("?") if keys else len(words) > 2 and ":" not in line


def _way_out(line: str, problem: str) -> str:
    setting = KEY_AND_VALUE.fullmatch(line)
    value = setting[2] if setting else ""
    if WITH_COMMA.fullmatch(value):
        return (
            f"the comma could mean {value.replace(',', '.')}, {value.replace(',', '')} or the list"
            f" [{value.replace(',', ', ')}]; write one of these"
        )
    if "overwrite" in problem.lower() or "twice" in problem:
        return "this is given twice; remove one, or write [[double brackets]] for each entry of a list"
    if not setting and not line.lstrip().startswith("["):
        return f"{problem.lower()}; write key = value, or put # before a comment"
    return f'{problem.lower()}; put text in "quotes", lists in [brackets], and numbers without units'


def _refuse_misreadings(text: str, place: str) -> None:
    """Valid TOML that does not say what its author meant."""
    for number, line in numbered_lines(text):
        if UNREADABLE in line and "=" in line and UNREADABLE in _without_comment(line):
            raise InputError(f"{place}: line {number}: the text is in an unknown code page; save it as UTF-8")
        # To TOML, [1,5, 2,5] is four numbers. Sloppy spacing in a list that rises or falls is let pass.
        found = SPACED_BY_TURNS.match(line)
        if found and re.search(r"\d,\d", found[1]):
            values = [float(value) for value in found[1].split(",")]
            if values not in (sorted(set(values)), sorted(set(values), reverse=True)):
                raise InputError(
                    f"{place}: line {number}: the commas in {quoted(line)} could be decimal commas; write"
                    " decimal points, and a space after each comma of the list"
                )
