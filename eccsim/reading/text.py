"""The one place where a file's bytes become text."""

import codecs
import os
import re
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import BinaryIO

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.names import quoted, suggestion

FilePath = str | os.PathLike[str]

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, such as a spreadsheet or a Word document; export it as plain text or CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word document; export it as plain text or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF-": "a PDF document; save its content as plain text",
    b"{\\rtf": "rich text; save it as plain text",
    b"version https://git-lfs": "a Git LFS pointer; fetch the real file with `git lfs pull`",
}
INVISIBLE = re.compile("[\ufeff\u200b\u2060\x1a]")
"""Byte-order marks, also of files that were joined; zero-width spaces; the end mark of DOS."""
FENCE = re.compile(r"(?m)^```\w*[ \t]*$")
"""The lines around text that was copied from Markdown."""
FOREIGN_LINE = re.compile(rb"[\x80-\xff][^\r\n]*")
UNREADABLE = "\ufffd"


def read_text(path: FilePath, most_bytes: int = limits.FILE_BYTES) -> str:
    """The file's text with "\\n" for line ends, whatever its encoding."""
    return decode(read_bytes(path, most_bytes), str(path))


def read_bytes(path: FilePath, most_bytes: int = limits.FILE_BYTES) -> bytes:
    """The content of a file or a pipe. The name - stands for standard input."""
    too_large = f"{path}: the file is larger than the limit of {most_bytes:,} bytes; is it the right one?"
    data = bytearray()
    try:
        with _opened(path) as file:
            if os.path.isfile(path) and os.path.getsize(path) > most_bytes:
                raise InputError(too_large)
            while piece := file.read(1 << 20):  # a pipe has no size
                data += piece
                if len(data) > most_bytes:
                    raise InputError(too_large)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; {_way_to(Path(path))}") from None
    except OSError as error:
        reason = "this is a folder; name a file in it" if os.path.isdir(path) else error.strerror
        raise InputError(f"{path}: cannot be read: {reason}") from None
    except ValueError:
        raise InputError(f"{quoted(str(path))} cannot be the name of a file") from None
    return bytes(data)


def is_standard_input(path: FilePath) -> bool:
    return os.fspath(path) == "-" and not os.path.lexists(path)


def _opened(path: FilePath) -> AbstractContextManager[BinaryIO]:
    if not is_standard_input(path):
        return open(path, "rb")
    if sys.stdin is None:
        raise InputError("-: standard input is closed; name a file")
    return nullcontext(sys.stdin.buffer)


def decode(data: bytes, place: str) -> str:
    """A line that is not Unicode is read as Windows-1252; all such code pages agree on digits and keys.

    Whole words outside ASCII are from another code page, which cannot be told. They become UNREADABLE.
    """
    for start, kind in NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{place}: this is {kind}")
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{place}: byte {error.start + 1} is not valid {encoding.upper()}, so the file is damaged"
                " or is not text; save it as UTF-8"
            ) from None
        text = FOREIGN_LINE.sub(_legacy_as_utf8, data.removeprefix(codecs.BOM_UTF8)).decode()
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(f"{place}: line {line}: a zero byte, so this is not text; save it as plain text")
    if not text.isascii() or "\x1a" in text:
        text = INVISIBLE.sub("", text)
    return FENCE.sub("", text) if "`" in text else text


def _legacy_as_utf8(line: re.Match[bytes]) -> bytes:
    try:
        return line[0].decode().encode()
    except UnicodeDecodeError:
        text = line[0].decode("cp1252", errors="replace")
    return re.sub(r"[^\x00-\x7f]{3,}", lambda run: UNREADABLE * len(run[0]), text).encode()


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in its ASCII characters: every other byte is zero.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _way_to(missing: Path) -> str:
    try:
        neighbours = sorted(os.listdir(missing.parent))
    except OSError:
        return f"there is no folder {missing.parent} either"
    hint = suggestion(missing.name, neighbours)
    return hint if hint.endswith("?") else f"check its name and its folder, {missing.parent.absolute()}"
