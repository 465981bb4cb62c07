"""What `eccsim decode` prints."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eccsim.received.outcomes import Outcome, Step

BITS_A_LINE, LLRS_A_LINE, POSITIONS_A_LINE = 64, 8, 16
LABEL_WIDTH = 15


def row_of(number: int, outcome: "Outcome", changed: int) -> dict[str, Any]:
    return {
        "word": number,
        "converged": outcome.converged,
        "iterations": outcome.iterations,
        "failed_checks": outcome.failed_checks,
        "bits_changed": changed,
        "decoded": _digits(outcome.word),
        "message": _digits(outcome.message),
    }


def print_outcome(row: dict[str, Any]) -> None:
    changed = f"{_some(row['bits_changed'], 'bit')} changed"
    failed = row["converged"] is False
    if row["failed_checks"] and failed:
        why = f"the word still fails {_some(row['failed_checks'], 'check')}, and is not a codeword"
    else:
        why = "no codeword was found, or a CRC fails"
    if row["iterations"] is None:
        print(f"Failed, with {changed}: {why}." if failed else f"Decoded, with {changed}.")
    elif failed:
        print(f"Did not converge in {_some(row['iterations'], 'iteration')}, with {changed}: {why}.")
    else:
        ending = "Ended" if row["failed_checks"] is None or row["converged"] is None else "Converged"
        print(f"{ending} in {_some(row['iterations'], 'iteration')}, with {changed}.")
    _print_values(
        "last word" if failed or row["failed_checks"] else "codeword", row["decoded"], BITS_A_LINE, ""
    )
    _print_values("message", row["message"], BITS_A_LINE, "")
    for key in ("received_text", "decoded_text"):
        if key in row:
            print(f"  {key.replace('_', ' '):{LABEL_WIDTH}}{row[key]}")


def print_trace(received: Any, steps: Iterable["Step"]) -> None:
    _print_values("received", _digits(received), BITS_A_LINE, "")
    for number, step in enumerate(steps, 1):
        print(f"Iteration {number}")
        if step.beliefs is not None:
            _print_values("beliefs", [f"{llr + 0.0:+8.3f}" for llr in step.beliefs], LLRS_A_LINE, " ")
        elif step.counts is not None:
            _print_counts(step.counts)
        _print_values("flips", [str(place + 1) for place in step.flipped] or ["none"], POSITIONS_A_LINE, " ")
        _print_values("word", _digits(step.word), BITS_A_LINE, "")
        if step.failed_checks is not None:
            _print_values("failed checks", [str(step.failed_checks)], 1, "")


def _print_counts(counts: Any) -> None:
    if (width := len(str(counts.max()))) == 1:
        _print_values("counts", _digits(counts), BITS_A_LINE, "")
    else:
        _print_values("counts", [f"{count:{width}}" for count in counts], POSITIONS_A_LINE, " ")


def _print_values(label: str, values: Sequence[str], a_line: int, between: str) -> None:
    for first in range(0, len(values), a_line):
        print(f"  {'' if first else label:{LABEL_WIDTH}}{between.join(values[first : first + a_line])}")


def _digits(values: Any) -> str:
    return (values.astype("u1") + ord("0")).tobytes().decode()


def _some(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
