"""What NumPy, pandas and PyTorch print around their numbers."""

import re

KEYWORDS = re.compile(r",\s*+(?:dtype|shape|device)=(?:\([\d, ]*+\)|[\w.'\":<>|]++)")
SCALAR = re.compile(r"\b(?:np|numpy)\.(?:(?:u?int|float)\d++\(([^()\[\]]*+)\)|(inf|True|False)_?\b)")
TRUTH = re.compile(r"(?i)(?<![^\s,;\[\"'(])(?:(true)|false)(?![^\s,;\]\"')])")


def as_plain_numbers(text: str) -> str:
    """The text with the same lines, less `dtype=uint8`, and with 1 for `np.int64(1)` or `True`."""
    if "=" in text:
        text = KEYWORDS.sub(lambda found: "\n" * found[0].count("\n"), text)
    if "np." in text or "numpy." in text:
        text = SCALAR.sub(lambda found: found[1] or found[2] or "", text)
    if any(word in text for word in ("rue", "RUE", "alse", "ALSE")):
        text = "\n".join(map(_with_bits, text.split("\n")))
    return text


def _with_bits(line: str) -> str:
    """A title may have these words too."""
    bits = TRUTH.sub(lambda found: "1" if found[1] else "0", line)
    values = bits[max(bits.find("["), 0) :] if "[" in bits else re.sub(r"^[^,;\t]*+[,;\t]", "", bits)
    return line if any(map(str.isalpha, values)) else bits
