"""One point's trapping sets, counted by their class."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from eccsim.codes.matrix import Matrix
from eccsim.floors.endings import Ending
from eccsim.floors.trapping_sets import TrappingSet, trapping_set

Row = dict[str, Any]

COLUMNS = (
    *("a", "b", "kind", "count", "share", "distinct"),
    *("example_count", "failure", "frame", "block", "bits", "checks"),
)


def census(checks_of_bits: Matrix, endings: Iterable[Ending], largest: int) -> list[Row]:
    """A row for each (a, b) and kind, the commonest first. Those with a above `largest` share the last."""
    classes: dict[tuple[int, int, str], dict[TrappingSet, list[Ending]]] = defaultdict(dict)
    large = total = 0
    for ending in endings:
        total += 1
        if ending.wrong.size > largest:
            large += 1
            continue
        found = trapping_set(checks_of_bits, ending.wrong)
        classes[len(found.bits), len(found.checks), found.kind].setdefault(found, []).append(ending)
    rows = [{"a": a, "b": b, "kind": kind, **_members(classes[a, b, kind])} for a, b, kind in sorted(classes)]
    rows.sort(key=lambda row: -row["count"])
    if large:
        rows.append({"kind": f"a > {largest}", "count": large})
    return [dict.fromkeys(COLUMNS) | row | {"share": row["count"] / total} for row in rows]


def _members(sets: dict[TrappingSet, list[Ending]]) -> Row:
    """The example is the class's commonest set, at its first failure."""
    example = max(sets, key=lambda found: len(sets[found]))
    first = sets[example][0]
    return {
        "count": sum(map(len, sets.values())),
        "distinct": len(sets),
        "example_count": len(sets[example]),
        "failure": first.failure,
        "frame": first.frame,
        "block": first.block,
        "bits": list(example.bits),
        "checks": list(example.checks),
    }
