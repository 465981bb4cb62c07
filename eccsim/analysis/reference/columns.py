"""What the columns of someone's table mean, by their names."""

import re
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from eccsim.errors import InputError
from eccsim.reading.names import quoted, simplified
from eccsim.reading.table import PER_CENT, SCALING, Cells, Table

CHANNEL_OF_P = {
    "crossoverprobability": "bsc",
    "crossover": "bsc",
    "erasureprobability": "bec",
    "erasurerate": "bec",
}
SPELLINGS = {
    "ebn0_db": ("ebn0db", "ebn0", "ebnodb", "ebno", "ebn0indb"),
    "esn0_db": ("esn0db", "esn0", "esnodb", "esno", "esn0indb"),
    "p": ("p", "ep", *CHANNEL_OF_P),
    "ber": ("ber", "biterrorrate"),
    "fer": ("fer", "frameerrorrate", "bler", "blockerrorrate", "wer"),
    "snr": ("snr", "snrdb", "snrindb"),
    "rate": ("rate", "coderate"),
    "bits_per_symbol": ("bitspersymbol", "codebitspersymbol"),
    "channel": ("channel", "channeltype"),
}
"""Column names, without case and punctuation. "SNR" is no axis, since it may mean either ratio."""
RATIOS = ("ebn0_db", "esn0_db")
RATE_WITHIN = {
    metric: re.compile(rf"(?i)(?<![^\W_])(?:{spellings})(?![^\W_])")
    for metric, spellings in {
        "ber": "ber|bit.error.rate",
        "fer": "fer|bler|wer|(?:frame|block).error.rate",
    }.items()
}
NO_RATE = re.compile(
    r"(?i)^1\s*+[-−]|(?<![^\W_])(?:low|lower|lo|high|upper|hi|ci|std|sd|stderr|err|errors?|var|count|db)(?![^\W_])"
)
"""What makes a name that of an error bar or the like."""


def key_of(name: str) -> str:
    return re.sub(r"\W", "", simplified(PER_CENT.sub("", name)))


def axis_name_of(table: Table, axis: str) -> str | None:
    """The axis of a user's channel has only the spelling that they gave it."""
    return name_of(table, axis, () if axis in (*RATIOS, "p") else (key_of(axis),))


def name_of(table: Table, meaning: str, spellings: tuple[str, ...] = ()) -> str | None:
    spellings = spellings or SPELLINGS[meaning]
    names = [name for name in table.names if key_of(name) in spellings and "‰" not in name]
    if len(set(names)) > 1:
        raise InputError(
            f"{table.place}: the columns {' and '.join(map(quoted, names))} all mean {meaning}; keep one"
        )
    return names[0] if names else None


def rate_names(table: Table, metric: str) -> dict[str, str]:
    """The metric's column under "", or else those such as `BER hard`, each under the rest of its name."""
    if name := name_of(table, metric):
        return {"": name}
    found: dict[str, str] = {}
    for name in table.names:
        rest, count = RATE_WITHIN[metric].subn(" ", PER_CENT.sub("", name))
        if count == 1 and SCALING.search(rest):
            raise InputError(
                f"{table.place}: the column {quoted(name)} is scaled; give the rates themselves, or per cent"
            )
        if count == 1 and not NO_RATE.search(rest):
            rest = " ".join(re.sub(r"\(\s*+\)|\[\s*+\]", "", rest).split()).strip(" _-,:;")
            rest = rest[1:-1] if re.fullmatch(r"\([^()]*\)|\[[^][]*\]", rest) else rest
            found[name if rest in found else rest] = name
    return found


def axis_values(table: Table, axis: str) -> NDArray[np.float64]:
    """Es/N0 = rate × bits a symbol × Eb/N0, so one gives the other if the table has the rate."""
    if name := axis_name_of(table, axis):
        return table.column(name)
    needs = f"{table.place}: this figure needs a column {axis}, but the columns are {listed_names(table)}"
    other = next((other for other in (*RATIOS, "p") if name_of(table, other)), None)
    if other is None:
        if axis in RATIOS and name_of(table, "snr"):
            raise InputError(
                f"{needs}; SNR may mean either ratio, so name it ebn0_db if it is per message bit, or esn0_db"
                " if it is per symbol sent"
            )
        raise InputError(f"{needs}; rename one")
    if axis not in RATIOS or other == "p":
        raise InputError(f"{needs}; a curve over {other} is of another channel, so plot it apart")
    if not (rate := name_of(table, "rate")):
        raise InputError(
            f"{needs}. Es/N0 and Eb/N0 differ by the code's rate, by 3 dB at rate 1/2; add a column named"
            " rate, such as 1/2, and one named bits_per_symbol unless the modulation is BPSK"
        )
    rates = _fractions(table, rate)
    check(table, ~((rates > 0) & (rates <= 1)), "the code's rate must be above 0 and at most 1")
    if bits := name_of(table, "bits_per_symbol"):
        rates = rates * table.column(bits)
        check(table, ~(rates > 0), "the bits per symbol must be above 0")
    shift = 10 * np.log10(rates)
    return table.column(str(name_of(table, other))) + (shift if axis == "esn0_db" else -shift)


def listed_names(table: Table) -> str:
    return ", ".join(map(quoted, table.names[:20]))


def check(table: Table, broken: NDArray[np.bool_], rule: str) -> None:
    if broken.any():
        row = table.rows[int(broken.argmax())]
        raise InputError(f"{table.place}: line {row.line} ({' '.join(row.cells).strip()[:60]}): {rule}")


def _fractions(table: Table, name: str) -> NDArray[np.float64]:
    index = table.names.index(name)
    rows = []
    for row in table.rows:
        cell = row.cells[index]
        is_fraction = re.fullmatch(r"[0-9]{1,9}/[1-9][0-9]{0,8}", cell)
        rows.append(Cells(row.line, [repr(float(Fraction(cell))) if is_fraction else cell]))
    return Table(table.place, [name], rows).column(name)
