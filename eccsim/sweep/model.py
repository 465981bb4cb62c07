"""A sweep written in Python."""

import copy
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eccsim.errors import InputError
from eccsim.reading.doubts import collected

Table = Mapping[str, Any]


class Sweep:
    """What to simulate, with the keys of a sweep file. It is checked whole, and raises InputError.

    Each [heading] is a dict, and each [[heading]] a list of dicts. A matrix may also be a NumPy array
    or a SciPy sparse array, and any list a NumPy array or a range. Paths are relative to the current
    folder.

    >>> Sweep(
    ...     seed=1,
    ...     channel={"type": "bsc", "p": [0.01, 0.05]},
    ...     code=[{"type": "hamming", "m": 3}],
    ...     decoder=[{"type": "ml"}],
    ... )  # doctest: +ELLIPSIS
    Sweep(seed=1, ...)
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        channel: Table | None = None,
        stop: Table | None = None,
        code: Sequence[Table] | Table | None = None,
        decoder: Sequence[Table] | Table | None = None,
        source: str | None = None,
        count: str | None = None,
        estimator: str | None = None,
        plot: str | None = None,
        window: Table | None = None,
        **unknown: Any,
    ) -> None:
        from eccsim.sweep.planning import plan_of

        keys = {"seed": seed, "source": source, "count": count, "estimator": estimator, "plot": plot}
        tables = {"channel": channel, "stop": stop, "window": window, "code": code, "decoder": decoder}
        given = {key: value for key, value in (keys | tables | unknown).items() if value is not None}
        try:
            self._keys = copy.deepcopy(given)  # the caller may go on to change its lists and arrays
        except (TypeError, RecursionError) as error:
            raise InputError(
                f"Sweep: values must be numbers, text, lists, dicts or arrays ({error})"
            ) from None
        self._folder = Path.cwd()
        with collected():  # the run gives the warnings
            plan_of("Sweep", self._keys, self._folder)

    def __repr__(self) -> str:
        return f"Sweep({', '.join(f'{key}={value!r}' for key, value in self._keys.items())})"
