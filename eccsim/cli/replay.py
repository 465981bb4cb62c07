"""`eccsim replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eccsim.errors import InputError
from eccsim.reading.visible import visible

if TYPE_CHECKING:
    import numpy as np

    from eccsim.engine.replay import Failure

MOST_PRINTED = 4096
"""Values of one array."""
BITS, LLRS, PLACES = ("{:d}", 64), ("{:+8.3f} ", 8), ("{:d} ", 16)
"""The form of a value, and how many fill a line."""
BIASED = "importance: the frame is from the biased channel, and may be far rarer on the true one"


def replay(
    store: Annotated[str, typer.Argument(metavar="STORE", help="The store to read.")],
    code: Annotated[str | None, typer.Option(metavar="LABEL", help="The point's code.")] = None,
    decoder: Annotated[str | None, typer.Option(metavar="LABEL", help="The point's decoder.")] = None,
    at: Annotated[str | None, typer.Option(metavar="X", help="The point's axis value.")] = None,
    failure: Annotated[int, typer.Option(metavar="N", help="Which failed frame, counting from 1.")] = 1,
    sweep: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The sweep file, for a class of your own.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the frame as an .npz file.")
    ] = None,
) -> None:
    """Regenerate a failed frame: what was sent, received and decoded.

    The code, the decoder and the axis value may be left out where only one point fits the rest.
    """
    if output is not None and (output.suffix.lower() != ".npz" or output.is_dir()):
        raise InputError(f"{output}: the output must be a file whose name ends in .npz")
    from eccsim.engine.replay import replay_failure

    found = replay_failure(store, code, decoder, at, failure, sweep)
    if output is not None:
        found.save(output)
        typer.echo(f"Saved {visible(str(output))}", err=True)
    print_failure(found)


def print_failure(failure: "Failure") -> None:
    point, frame = failure.point, failure.replay
    wrong = (frame.message != frame.decoded).nonzero()[0]
    facts = {
        "code": point.code.label,
        "decoder": point.decoder.label,
        failure.experiment.axis: f"{point.value:.12g}",
        **({"estimator": BIASED} if failure.experiment.estimator == "importance" else {}),
        "frame": failure.frame,
        "bit_errors": f"{frame.bit_errors} (over the {failure.experiment.count})",
        **({"iterations": frame.iterations} if point.decoder.iterative else {}),
    }
    for name, fact in facts.items():
        print(f"{name:<11}{visible(str(fact))}")
    print_values("message", frame.message, *BITS)
    print_values("codeword", frame.codeword, *BITS)
    if frame.received.dtype.kind == "f":
        print_values("received (LLRs; positive means 0)", frame.received, *LLRS)
    else:
        print_values("received", frame.received, *BITS)
    print_values("decoded", frame.decoded, *BITS)
    if wrong.size:
        print_values("wrong message bits, counting from 0", wrong, *PLACES)


def print_values(title: str, values: "np.ndarray", form: str, a_line: int) -> None:
    print(f"\n{title}")
    for first in range(0, min(len(values), MOST_PRINTED), a_line):
        print("  " + "".join(map(form.format, values[first : first + a_line])).rstrip())
    if len(values) > MOST_PRINTED:
        print(f"  and {len(values) - MOST_PRINTED:,} more, which -o FILE saves")
