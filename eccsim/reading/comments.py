"""What surrounds the numbers of a text file: comments, and titles above them."""

import re
from collections.abc import Iterator
from itertools import groupby

from eccsim.errors import InputError
from eccsim.reading.names import quoted
from eccsim.reading.numerals import looks_numeric

COMMENT = re.compile(
    r"%\{[ \t]*\n(?s:.*?)(?:\n[ \t]*%\}|\Z)"  # MATLAB's block
    r"|/\*(?s:.*?)(?:\*/|\Z)"
    r"|(?:[#%!]|//).*"
)
FAILED_CELL = re.compile(r"#(?:N/A\b|[A-Z][A-Z/0]{2,9}[!?](?![^\s,;\"]))")
"""#DIV/0! and its like, in any language. Taken for a comment, it would remove the rest of its row."""
ASSIGNMENT = re.compile(
    r"\s*+(?:[A-Za-z_][\w.]*+\s*+=\s*+)?(?:(?:np\.|numpy\.|torch\.)?(?:array|matrix|sparse|logical|tensor)\(\s*+(?=\[))?"
)
"""What stands before pasted numbers: `H = `, `np.array(`."""
WORD = re.compile(r"""[^\s,;|\[\]{}()"']+""")
MISTYPED = re.compile(r"[\d.+\-eEOolI]+|\D{0,2}[01]{3,}\D{0,2}[01]*|[\d.+-]+\D[\d.]*")
"""A number with a slip in it, such as the letter O for a zero."""
LONGEST_TITLE = 1 << 22


def without_comments(text: str, place: str) -> str:
    """The text with the same lines, less their comments."""
    if not any(mark in text for mark in "#%!/"):
        return text
    if failed := FAILED_CELL.search(text):
        line = text.count("\n", 0, failed.start()) + 1
        raise InputError(
            f"{place}: line {line}: {failed[0]} is a spreadsheet's error; put a number in the cell"
        )
    return COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, one at a time: a list of them all would be several times the text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        if line := text[start:end].strip():
            yield first, line
        start, first = end + 1, first + 1


def without_titles(text: str, place: str) -> str:
    """The text with the same lines, those above the numbers blanked and a leading `H =` dropped."""
    titles: list[tuple[int, str]] = []
    for number, line in numbered_lines(text):
        prefix = ASSIGNMENT.match(line)
        data = line[prefix.end() :] if prefix else line
        if data.startswith(("[", "{")) and not any(map(str.isalpha, data[:80])):
            return _from_line(text, number, data)
        if not is_title(line) or (data != line and _all_numbers(data)):
            for title_number, title in titles:
                _refuse_lost_row(title, data, f"{place}: line {title_number}")
            return _from_line(text, number, data)
        titles.append((number, line))
    return ""


def is_title(line: str) -> bool:
    """Whether the line is words. A row with a slip in it is not, or it would be dropped in silence."""
    if len(line) > LONGEST_TITLE:
        return False
    cells = WORD.findall(line)
    numbers = sum(map(looks_numeric, cells))
    words = [cell for cell in cells if not looks_numeric(cell) and not MISTYPED.fullmatch(cell[:200])]
    letters = [sum(not letter.isdigit() for letter in word) for word in words]
    if numbers == 0:
        return bool(words) or not any(letter.isalnum() for letter in line)
    return max(letters, default=0) >= 3 and sum(letters) >= numbers


def _all_numbers(line: str) -> bool:
    cells = WORD.findall(line[:LONGEST_TITLE])
    return bool(cells) and all(map(looks_numeric, cells))


def _refuse_lost_row(title: str, first_row: str, place: str) -> None:
    numbers = [cell for cell in WORD.findall(title) if looks_numeric(cell)]
    row = WORD.findall(first_row[:LONGEST_TITLE])
    runs = (len(list(run)) for numeric, run in groupby(WORD.findall(title), looks_numeric) if numeric)
    as_wide = len(row) >= 3 and max(runs, default=0) >= len(row) - 1
    same_bits = len(row) == 1 and any(
        len(cell) == len(row[0]) >= 3 and not (cell + row[0]).strip("01") for cell in numbers
    )
    if as_wide or same_bits:
        raise InputError(
            f"{place}: {quoted(title)} could be a title or a row; put # before the words that are a comment"
        )


def _from_line(text: str, number: int, line: str) -> str:
    end = -1
    for _ in range(number):
        end = text.find("\n", end + 1)
    return "\n" * (number - 1) + line + (text[end:] if end >= 0 else "")
