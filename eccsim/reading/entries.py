"""An entry on one line, written like a label: `min-sum(scale=0.75,iterations=[5,10])`."""

import re
from typing import Any

from eccsim.errors import InputError
from eccsim.reading.names import quoted

_TOKEN = re.compile(r"""\s*+("[^"]*+"|'[^']*+'|[][(){},=]|[^][(){},=\s"']++|\S)""")
_PAIRS = {"(": ")", "{": "}", "[": "]"}
_FORM = "write type(key=value,key=value), with a list as [1,2]"


class Quoted(str):
    """A value that was in quotes, and so is text whatever it looks like."""


def parse_entry(text: str) -> dict[str, Any]:
    """The entry as a table with a `type`. Values are text, or lists of it, for the caller to interpret."""
    stem, bracket, rest = text.strip().partition("(")
    if stem.startswith("{"):
        raise InputError(f"{quoted(text)} cannot be read; {_FORM}, as in outer=bch(n=63,t=2)")
    if not stem.strip() or "=" in stem or (bracket and not rest.endswith(")")):
        raise InputError(f"{quoted(text)} cannot be read; {_FORM}")
    table: dict[str, Any] = {"type": stem.strip()}
    for item in _split(rest[:-1], text, at_commas=True):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not key or not equals or not value:
            raise InputError(f"{quoted(text)}: {quoted(item)} is no key=value; {_FORM}")
        if key in table:
            raise InputError(f"{quoted(text)}: {key} is given twice; remove one")
        words = [_value(word, text) for word in _split(value, text, at_commas=False)]
        table[key] = words[0] if len(words) == 1 else words
    return table


def _value(word: str, text: str) -> Any:
    if word[0] in "\"'" and word[-1] == word[0]:
        return Quoted(word[1:-1])
    if word[0] != "[" or word[-1] != "]":
        return word
    rows = _split(word[1:-1], text, at_commas=True)
    return [_value(item, text) for row in rows for item in _split(row, text, at_commas=False)]


def _split(part: str, text: str, at_commas: bool) -> list[str]:
    """At the commas, or at the spaces, that stand outside all brackets and quotes."""
    pieces, start, closing = [], 0, list[str]()
    for found in _TOKEN.finditer(part):
        token = found[1]
        if not closing and (token == "," if at_commas else found.start(1) > found.start()):
            pieces.append(part[start : found.start(1)])
            start = found.end() if at_commas else found.start(1)
        if token in _PAIRS:
            closing.append(_PAIRS[token])
        elif token in "\"'" or (token in _PAIRS.values() and (not closing or closing.pop() != token)):
            raise InputError(f"{quoted(text)} has a {token} with no partner; {_FORM}")
    if closing or part.count("[") > 10_000 or "[" * 20 in part:
        raise InputError(f"{quoted(text)} has brackets that do not match; {_FORM}")
    return [piece.strip() for piece in [*pieces, part[start:]] if piece.strip()]
