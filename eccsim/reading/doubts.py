"""Warnings about input that is accepted, though it may not say what its author meant.

Reading code calls `warn`, and `validation.at` puts the place before the message. Whoever started the
reading decides where it goes: a sweep's go to `Plan.warnings`, a command's to standard error, and any
other becomes a Python warning.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Handler = Callable[[str], Any]


class InputWarning(UserWarning):
    """The message gives the reading that was taken, the other one, and a spelling that leaves no doubt."""


def _as_python_warning(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


_handler: ContextVar[Handler] = ContextVar("handler", default=_as_python_warning)


def warn(message: str) -> None:
    _handler.get()(message)


@contextmanager
def handled_by(handler: Handler) -> Iterator[None]:
    """Each distinct warning goes to `handler` once, however many entries of a grid give it."""
    seen: set[str] = set()

    def once(message: str) -> None:
        if message not in seen:
            seen.add(message)
            handler(message)

    token = _handler.set(once)
    try:
        yield
    finally:
        _handler.reset(token)


@contextmanager
def collected() -> Iterator[list[str]]:
    found: list[str] = []
    with handled_by(found.append):
        yield found


@contextmanager
def placed(place: str) -> Iterator[None]:
    outer = _handler.get()
    with handled_by(lambda message: outer(f"{place}: {message}")):
        yield
