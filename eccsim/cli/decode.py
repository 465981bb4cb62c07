"""`eccsim decode`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eccsim.cli.classic import Decisions
from eccsim.cli.decode_printing import print_outcome, print_trace, row_of
from eccsim.cli.tables import Format, print_rows
from eccsim.errors import InputError
from eccsim.reading.names import quoted
from eccsim.reading.text import is_standard_input
from eccsim.reading.visible import visible

if TYPE_CHECKING:
    from eccsim.received.words import Received


def decode(
    received: Annotated[
        Path,
        typer.Argument(metavar="RECEIVED", readable=False, help="A file of words, or - for standard input."),
    ],
    matrix: Annotated[
        Path | None, typer.Option(metavar="H", readable=False, help="The parity-check matrix's file.")
    ] = None,
    code: Annotated[
        str | None,
        typer.Option(metavar="ENTRY", help="In its place, any code, written like a label: 'bch(n=15,k=7)'."),
    ] = None,
    decoder: Annotated[
        str | None, typer.Option(metavar="TYPE", help="Any that fits. With --matrix, bit-flip by default.")
    ] = None,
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
    import numpy as np

    from eccsim.reading.validation import at
    from eccsim.received.words import ASSUMED_P, as_text, bsc_llr

    if trace and format != Format.table:
        raise InputError(f"--trace is printed for people; leave out --format {format}")
    own, kind = _parameters(settings or [], iterations), None if input is None else input.value
    if matrix is not None and code is None:
        words, chosen, k = _on_matrix(matrix, decoder or "bit-flip", own, received, kind)
    elif code is not None and matrix is None:
        words, chosen, k = _on_link(code, decoder, own, received, kind)
    else:
        raise InputError("give either --matrix with a file, or --code with an entry such as 'bch(n=15,k=7)'")
    if text and k < 8:
        raise InputError(f"--text needs 8 message bits for a character, and this code has k = {k}")
    if trace and not chosen.iterative:
        way_out = "give its limit with --iterations, or " if ":" in chosen.kind else ""
        raise InputError(
            f"decoder {quoted(chosen.kind)} has no iterations to show; {way_out}leave out --trace"
        )

    notes = [f"warning: {warning}" for warning in words.warnings]
    crossover = ASSUMED_P if p is None else p
    if (words.input, chosen.input) == ("hard", "soft"):
        with at("--p"):
            notes.append(
                f"Bits are taken as LLRs of ±{bsc_llr(crossover):.4f}, from a BSC with --p {crossover:g}."
            )
    elif p is not None:
        raise InputError("--p turns bits into LLRs for a soft decoder; it has no use here")
    elif words.input != chosen.input:
        notes.append(f"Decoder {quoted(chosen.kind)} takes only the LLRs' signs.")
    for note in notes:
        typer.echo(visible(note), err=True)

    inputs, bits, rows = words.as_input(chosen.input, crossover), words.bits, []
    if code is not None and (words.input, chosen.input) == ("soft", "hard"):
        inputs = np.where(words.values == 0, 0.0, 2.0 - 4 * bits)  # an LLR of 0 may be taken as an erasure
    for index, outcome in enumerate(chosen.decode(inputs)):
        row = row_of(index + 1, outcome, int((outcome.word != bits[index]).sum()))
        if text:
            if (as_received := chosen.messages_of(bits[index][None])) is not None:
                row["received_text"] = as_text(as_received[0])
            row["decoded_text"] = as_text(outcome.message)
        if format != Format.table:
            rows.append(row)
            continue
        if len(inputs) > 1:
            print(f"\nWord {index + 1}" if index else "Word 1")
        if trace:
            print_trace(bits[index], chosen.trace(inputs[index], outcome.iterations or 0))
        print_outcome(row)
    if format != Format.table:
        print_rows(rows, format)


def _on_matrix(
    matrix: Path, decoder: str, settings: dict[str, Any], received: Path, input: Any
) -> tuple["Received", Any, int]:
    """The words, their decoder, and k."""
    from eccsim.codes.matrix_files.load import load_matrix
    from eccsim.reading.validation import at
    from eccsim.received.decoding import WordDecoder, code_of
    from eccsim.received.words import read_received

    if is_standard_input(matrix) and is_standard_input(received):
        raise InputError("standard input can hold the matrix or the words, not both; name a file for one")
    checks = load_matrix(matrix)
    with at(str(matrix)):
        code = code_of(checks)
    words = read_received(received, code.n, input)
    return words, WordDecoder(code, decoder, settings, words.input), code.k


def _on_link(
    entry: str, decoder: str | None, settings: dict[str, Any], received: Path, input: Any
) -> tuple["Received", Any, int]:
    from eccsim.api.code import code as make_code
    from eccsim.reading.validation import at
    from eccsim.received.link_decoding import LinkDecoder, no_decoder
    from eccsim.received.words import read_received
    from eccsim.sweep.entry_text import table_of, typed

    with at("--code"):
        code = make_code(**table_of("code", entry))
    if decoder is None:
        raise no_decoder(code)
    words = read_received(received, code.n, input)
    with at("--decoder"):
        table = table_of("decoder", decoder) | {key: typed(str(value)) for key, value in settings.items()}
        return words, LinkDecoder(code, table, words.input), code.k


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
