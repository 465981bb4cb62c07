"""A figure's texts in TeX. A label stays text, whatever it holds, and needs no font but the document's."""

import re
import unicodedata

from eccsim.analysis.figures.texts import FORMULA

SPECIAL = {
    **{letter: rf"\{letter}" for letter in "#%&_"},
    # Typewriter fonts have these at their ASCII places in every encoding.
    **{letter: rf"{{\ttfamily\char{ord(letter)}}}" for letter in '\\{}$^~"<>|`'},
    # Braces keep these from joining in a ligature, and from being made active by babel.
    **{letter: rf"{{\string{letter}}}" for letter in "-'!?;:"},
    **{"–": "{--}", "—": "{---}", "…": r"{\dots}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}"},
    **{"ß": r"{\ss}", "ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}", "ı": r"{\i}"},
    **{"æ": r"{\ae}", "Æ": r"{\AE}", "œ": r"{\oe}", "Œ": r"{\OE}"},
    **{"×": r"$\times$", "±": r"$\pm$", "≤": r"$\leq$", "≥": r"$\geq$", "≈": r"$\approx$", "≠": r"$\neq$"},
    **{"·": r"$\cdot$", "→": r"$\to$", "∞": r"$\infty$", "µ": r"$\mu$"},
    **{"−": "$-$", "°": r"$^\circ$"},
    **{letter: f"$^{digit}$" for digit, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{letter: f"$_{digit}$" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{
        letter: "$\\" + (name.title() if letter.isupper() else name) + "$"
        for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
        for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
    },
}
ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
TEXT_IN_FORMULA = re.compile(r"\\(?:text|operatorname)\s*\{((?:\\.|[^\\}])*)\}")


def tex_text(text: str, align: str = "c") -> str:
    """From Matplotlib's form, in which a dollar sign that starts no formula follows a backslash."""
    lines = [
        "".join(_piece(piece, n % 2 == 1) for n, piece in enumerate(FORMULA.split(line)))
        for line in text.split("\n")
    ]
    if len(lines) == 1:
        return lines[0]
    return rf"\shortstack[{align}]{{" + r"\\".join(f"{{{line}}}" for line in lines) + "}"


def _piece(piece: str, formula: bool) -> str:
    if not formula:
        return "".join(map(_letter, piece.replace(r"\$", "$")))
    # Matplotlib has checked the formula's commands, but takes anything as the text within one.
    parts = TEXT_IN_FORMULA.split(piece.replace(r"\mathdefault", ""))
    parts[::2] = [
        re.sub(r"(?<!\\)((?:\\\\)*)([%#&])", r"\1\\\2", part).replace("^^", "^{}^") for part in parts[::2]
    ]
    parts[::2] = [
        "".join(c if c.isascii() else rf"\mbox{{{_letter(c)}}}" for c in part) for part in parts[::2]
    ]
    parts[1::2] = [rf"\textnormal{{{_piece(part, False)}}}" for part in parts[1::2]]
    return "".join(parts)


def _letter(letter: str) -> str:
    if letter in SPECIAL or (letter.isascii() and letter.isprintable()):
        return SPECIAL.get(letter, letter)
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in ACCENTS:
        return rf"\{ACCENTS[parts[1:]]}{{{parts[0]}}}"
    # XeTeX and LuaTeX take any letter. pdfTeX would stop, so it gets the letter's number.
    itself = letter if letter.isprintable() else ""
    return rf"\ifdefined\Umathchar{{{itself}}}\else{{[U+{ord(letter):04X}]}}\fi{{}}"
