"""`eccsim decode`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eccsim.cli.classic import Decisions
from eccsim.cli.tables import Format, print_rows
from eccsim.errors import InputError
from eccsim.reading.names import quoted
from eccsim.reading.text import is_standard_input
from eccsim.reading.visible import visible

if TYPE_CHECKING:
    from eccsim.received.decoding import Outcome, Step

BITS_A_LINE, LLRS_A_LINE, POSITIONS_A_LINE = 64, 8, 16
LABEL_WIDTH = 15


def decode(
    received: Annotated[
        Path,
        typer.Argument(metavar="RECEIVED", readable=False, help="A file of words, or - for standard input."),
    ],
    matrix: Annotated[
        Path, typer.Option(metavar="H", readable=False, help="The parity-check matrix's file.")
    ],
    decoder: Annotated[
        str, typer.Option(metavar="TYPE", help="bit-flip, min-sum, sum-product, ml or majority.")
    ] = "bit-flip",
    input: Annotated[
        Decisions | None,
        typer.Option(
            case_sensitive=False, help="Bits or LLRs. Default: bits if the file has only 0s and 1s."
        ),
    ] = None,
    iterations: Annotated[int | None, typer.Option(metavar="N", help="The most iterations.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Another of the decoder's parameters. May be repeated."
        ),
    ] = None,
    p: Annotated[
        float | None,
        typer.Option("--p", metavar="P", help="The BSC by which bits become LLRs. Default: 0.05."),
    ] = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show each iteration.")] = False,
    text: Annotated[bool, typer.Option("--text", help="Show the received and the decoded text.")] = False,
    format: Annotated[
        Format, typer.Option(case_sensitive=False, help="csv and json have one row a word.")
    ] = Format.table,
) -> None:
    """Decode received words from a file.

    A positive LLR means 0. Positions count from 1.
    """
    from eccsim.codes.matrix_files.load import load_matrix
    from eccsim.reading.validation import at
    from eccsim.received.decoding import WordDecoder, code_of
    from eccsim.received.words import ASSUMED_P, as_text, bsc_llr, read_received

    if trace and format != Format.table:
        raise InputError(f"--trace is printed for people; leave out --format {format}")
    if is_standard_input(matrix) and is_standard_input(received):
        raise InputError("standard input can hold the matrix or the words, not both; name a file for one")
    checks = load_matrix(matrix)
    with at(str(matrix)):
        code = code_of(checks)
    if text and code.k < 8:
        raise InputError(f"--text needs 8 message bits for a character, and this code has k = {code.k}")
    words = read_received(received, code.n, None if input is None else input.value)
    chosen = WordDecoder(code, decoder, _parameters(settings or [], iterations), words.input)
    if trace and not chosen.iterative:
        raise InputError(f"decoder {quoted(chosen.kind)} has no iterations to show; leave out --trace")

    notes = [f"warning: {warning}" for warning in words.warnings]
    crossover = ASSUMED_P if p is None else p
    if (words.input, chosen.input) == ("hard", "soft"):
        with at("--p"):
            notes.append(
                f"Bits are taken as LLRs of ±{bsc_llr(crossover):.4f}, from a BSC with --p {crossover:g}."
            )
    elif p is not None:
        raise InputError("--p turns bits into LLRs for min-sum and sum-product; it has no use here")
    elif words.input != chosen.input:
        notes.append(f"Decoder {quoted(chosen.kind)} takes only the LLRs' signs.")
    for note in notes:
        typer.echo(visible(note), err=True)

    inputs, bits, rows = words.as_input(chosen.input, crossover), words.bits, []
    for index, outcome in enumerate(chosen.decode(inputs)):
        row = _row(index + 1, outcome, int((outcome.word != bits[index]).sum()))
        if text:
            row["received_text"] = as_text(chosen.messages_of(bits[index][None])[0])
            row["decoded_text"] = as_text(outcome.message)
        if format != Format.table:
            rows.append(row)
            continue
        if len(inputs) > 1:
            print(f"\nWord {index + 1}" if index else "Word 1")
        if trace:
            _print_trace(bits[index], chosen.trace(inputs[index], outcome.iterations or 0))
        _print_outcome(row)
    if format != Format.table:
        print_rows(rows, format)


def _parameters(settings: Sequence[str], iterations: int | None) -> dict[str, Any]:
    table: dict[str, Any] = {} if iterations is None else {"iterations": iterations}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--set {quoted(setting)}: write KEY=VALUE, such as schedule=flooding")
        if key in table:
            raise InputError(f"--set {quoted(setting)}: {key} is given twice; remove one")
        table[key] = value
    return table


def _row(number: int, outcome: "Outcome", changed: int) -> dict[str, Any]:
    return {
        "word": number,
        "converged": outcome.converged,
        "iterations": outcome.iterations,
        "failed_checks": outcome.failed_checks,
        "bits_changed": changed,
        "decoded": _digits(outcome.word),
        "message": _digits(outcome.message),
    }


def _print_outcome(row: dict[str, Any]) -> None:
    changed = f"{_some(row['bits_changed'], 'bit')} changed"
    if row["iterations"] is None:
        print(f"Decoded, with {changed}.")
    elif row["converged"]:
        print(f"Converged in {_some(row['iterations'], 'iteration')}, with {changed}.")
    else:
        print(
            f"Did not converge in {_some(row['iterations'], 'iteration')}, with {changed}: "
            f"the word still fails {_some(row['failed_checks'], 'check')}, and is not a codeword."
        )
    _print_values("codeword" if row["converged"] else "last word", row["decoded"], BITS_A_LINE, "")
    _print_values("message", row["message"], BITS_A_LINE, "")
    for key in ("received_text", "decoded_text"):
        if key in row:
            print(f"  {key.replace('_', ' '):{LABEL_WIDTH}}{row[key]}")


def _print_trace(received: Any, steps: Iterable["Step"]) -> None:
    _print_values("received", _digits(received), BITS_A_LINE, "")
    for number, step in enumerate(steps, 1):
        print(f"Iteration {number}")
        if step.beliefs is not None:
            _print_values("beliefs", [f"{llr + 0.0:+8.3f}" for llr in step.beliefs], LLRS_A_LINE, " ")
        elif (width := len(str(step.counts.max()))) == 1:
            _print_values("counts", _digits(step.counts), BITS_A_LINE, "")
        else:
            _print_values("counts", [f"{count:{width}}" for count in step.counts], POSITIONS_A_LINE, " ")
        _print_values("flips", [str(place + 1) for place in step.flipped] or ["none"], POSITIONS_A_LINE, " ")
        _print_values("word", _digits(step.word), BITS_A_LINE, "")
        _print_values("failed checks", [str(step.failed_checks)], 1, "")


def _print_values(label: str, values: Sequence[str], a_line: int, between: str) -> None:
    for first in range(0, len(values), a_line):
        print(f"  {'' if first else label:{LABEL_WIDTH}}{between.join(values[first : first + a_line])}")


def _digits(values: Any) -> str:
    return (values.astype("u1") + ord("0")).tobytes().decode()


def _some(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
