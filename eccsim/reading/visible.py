"""Other people's text, made safe to print."""

import unicodedata


def visible(text: str) -> str:
    """The text with its control characters spelt out, so that a file's content cannot drive the terminal."""
    return "".join(
        ascii(letter)[1:-1]
        if letter not in "\n\t" and unicodedata.category(letter) in ("Cc", "Cf")
        else letter
        for letter in text
    )
