"""How a command that cannot finish ends: a plain message on standard error, and an exit status."""

import contextlib
import os
import sys
from typing import Any, NoReturn

import typer
from typer.core import TyperGroup

from eccsim.cli.repeats import warn_of_repeats
from eccsim.errors import InputError, RunError
from eccsim.reading.doubts import handled_by
from eccsim.reading.visible import visible

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141
"""What a shell reports for any program whose reader has left, as in `eccsim show … | head`."""


class ReportingGroup(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            warn_of_repeats(command, rest, ctx)
        return name, command, rest

    def invoke(self, ctx: Any) -> Any:
        try:
            try:
                with handled_by(print_warning):
                    return super().invoke(ctx)
            finally:
                flush_results()
        except InputError as error:
            fail(str(error), BAD_INPUT)
        except RunError as error:
            fail(str(error), FAILED)
        except BrokenPipeError:
            raise typer.Exit(BROKEN_PIPE) from None
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            fail(f"{place}{error.strerror or error}", FAILED)
        except MemoryError:
            fail("out of memory; use fewer workers, shorter frames or a larger machine", FAILED)
        except KeyboardInterrupt:
            raise typer.Exit(INTERRUPTED) from None


def flush_results() -> None:
    """A failure of the last write belongs to the command, not to the interpreter's exit."""
    if sys.stdout is None:
        return
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the exit would try again
        raise


def print_warning(message: str) -> None:
    with contextlib.suppress(OSError):
        print(f"warning: {visible(message)}", file=sys.stderr)


def fail(message: str, status: int) -> NoReturn:
    with contextlib.suppress(OSError):
        print(f"error: {visible(message)}", file=sys.stderr)
    raise typer.Exit(status)
