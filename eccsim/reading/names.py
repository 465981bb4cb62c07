"""Names as people type them: `Reed_Muller` is `reed-muller`, and a near miss gets a suggestion."""

import difflib
import json
import reprlib
import unicodedata
from collections.abc import Iterable

from eccsim.reading.synonyms import SNR, SYNONYMS, WHICH_SNR

LONGEST_QUOTE = 60


def simplified(name: str) -> str:
    """The name without case, spaces, hyphens and underscores."""
    return "".join(
        letter
        for letter in unicodedata.normalize("NFKC", name).casefold()
        if unicodedata.category(letter) not in ("Pd", "Pc", "Cf") and not letter.isspace() and letter != "−"
    )


def match(name: str, choices: Iterable[str]) -> str | None:
    """The one choice that `name` spells, if there is one."""
    known = list(choices)
    if name in known:
        return name
    wanted = simplified(name)
    found = [choice for choice in known if simplified(choice) == wanted]
    return found[0] if len(found) == 1 else None


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The way out of an unknown name: `did you mean "traceback"?`, or else the choices."""
    known = list(choices)
    spellings = {simplified(choice): choice for choice in known}
    wanted = simplified(name[:LONGEST_QUOTE])
    if wanted in SNR and "ebn0db" in spellings:
        return WHICH_SNR
    if ours := [choice for choice in known if wanted in SYNONYMS.get(choice, "").split()]:
        return f"did you mean {quoted(ours[0])}?"
    close = difflib.get_close_matches(wanted, spellings, n=1, cutoff=0.7)
    longer = [spelling for spelling in spellings if len(wanted) >= 3 and spelling.startswith(wanted)]
    if close or len(longer) == 1:
        return f"did you mean {quoted(spellings[(close or longer)[0]])}?"
    if not known:
        return "there are none to choose from"
    more = f" and {len(known) - 20} more" if len(known) > 20 else ""
    return f"the choices are {', '.join(map(quoted, known[:20]))}{more}"


def quoted(text: str) -> str:
    """Someone's text for a message: in quotes, on one line, and not too long."""
    short = text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…"
    return json.dumps(short, ensure_ascii=False)


def shown(value: object) -> str:
    """Someone's value for a message, about as a TOML file has it."""
    if isinstance(value, str):
        return quoted(value)
    try:
        text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        text = "a huge number" if isinstance(value, int) else " ".join(reprlib.repr(value).split())
    return text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…"
