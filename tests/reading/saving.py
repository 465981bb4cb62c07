"""The ways in which editors and systems store the same text."""

import codecs

import pytest

SAVERS = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "two marks": lambda text: 2 * codecs.BOM_UTF8 + text.encode(),
    "utf-16 and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "western code page": lambda text: (text + "\n# größer – café\n").encode("cp1252"),
    "cyrillic code page": lambda text: (text + "\n# матрица\n").encode("cp1251"),
    "japanese code page": lambda text: (text + "\n# 検査行列の表\n").encode("cp932"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "dos end mark": lambda text: text.encode() + b"\x1a",
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \t\n")).encode(),
    "comments": lambda text: ("# 1 0 1\n" + text.replace("\n", "  # 2 more\n")).encode(),
    "from Markdown": lambda text: f"```text\n{text}```\n".encode(),
    "a title": lambda text: ("Results of lab 3, group 12\n" + text).encode(),
}

every_saver = pytest.mark.parametrize("save", SAVERS.values(), ids=SAVERS)


def written(folder, content, name="input.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
