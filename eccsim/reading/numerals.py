"""One number, as people write it."""

import math
import re

PLAIN_SIGNS = {
    **{ord(dash): "-" for dash in "−‐‑‒–—﹣"},
    **{ord(quote): '"' for quote in "“”„«»"},
    **{ord(quote): "'" for quote in "‘’‚"},
    **{ord(space): " " for space in "\u00a0\u2007\u2009\u202f\u3000"},
    ord("∞"): "inf",
    **{wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)},  # as East Asian keyboards type them
}
NUMBER = re.compile(r"[+-]?(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?\d++)?", re.ASCII)
NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)
INFINITE = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE | re.ASCII)
WITH_COMMA = re.compile(r"[+-]?\d++,\d++(?:[eE][+-]?\d++)?", re.ASCII)
ONLY_DECIMAL = re.compile(r"[+-]?(?:0,\d+|\d+,(?!000$)0\d*|\d+,\d+[eE][+-]?\d+)", re.ASCII)
"""Numbers whose comma neither groups thousands nor parts a list: 0,8 and 1,05 and 1,5e-3."""
_PART = r"([-+]?+[\d.]++(?:,\d++)?+(?:e[-+]?+\d++)?+)"
IN_WORDS = re.compile(rf"(?i)\s*+{_PART}\s++to\s++{_PART}(?:\s++(?:step|by)\s++{_PART})?\s*+")
"""A range whose order cannot be mistaken: -4 to 4 step 1."""


def plain(text: str) -> str:
    """The text with typographic minus signs, quotes and spaces made ASCII."""
    return text if text.isascii() else text.translate(PLAIN_SIGNS)


def to_number(text: str) -> float | None:
    """The finite number that the text spells with a decimal point, if any."""
    if not NUMBER.fullmatch(text):
        return None
    value = float(text)
    return value if math.isfinite(value) else None


def looks_numeric(text: str) -> bool:
    """Whether the text was meant as a number, though it may be NaN or have a comma."""
    return any(form.fullmatch(text) for form in (NUMBER, WITH_COMMA, NOT_FINITE))
