"""An outer BCH or Reed–Solomon code, of which several words may be interleaved."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, create_model

from eccsim import limits
from eccsim.codes.registry import CODES
from eccsim.errors import InputError
from eccsim.parameters import Parameters
from eccsim.reading.entries import parse_entry
from eccsim.reading.names import match
from eccsim.reading.validation import choose, validated, with_known_keys
from eccsim.simd.moves import copy_rows, spread_rows
from eccsim.simd.planes import Planes, planes

TYPES = ("bch", "reed-solomon")
_EXAMPLE = '{ type = "reed-solomon", n = 255, k = 223 }'


class Outer(NamedTuple):
    """Symbol s of word w is symbol s·depth + w of the frame, so the data come first and in their order."""

    name: str
    code: Any
    depth: int

    @property
    def k(self) -> int:
        return self.depth * self.code.k

    @property
    def n(self) -> int:
        return self.depth * self.code.n

    def places(self, word: int) -> NDArray[np.intp]:
        """Where each bit of a word stands in the frame."""
        return np.arange(self.n).reshape(-1, self.depth, self.code.symbol_bits)[:, word].ravel()

    def encoder(self, frame: Planes) -> list[Any]:
        """Fills in the parity after the frame's first k bits."""
        message, codeword = planes(self.code.k), planes(self.code.n)
        encode, stages = self.code.encoder(message, codeword), []
        for places in map(self.places, range(self.depth)):
            stages += [copy_rows(frame, message, places[: self.code.k]), *encode]
            stages.append(spread_rows(codeword[self.code.k :], frame, places[self.code.k :]))
        return stages


@cache
def _keys(kind: str) -> type[Parameters]:
    depth = Field(1, ge=1, le=1024, description="the words that are interleaved by symbols")
    return create_model("Parameters", __base__=CODES[kind].Parameters, depth=(int, depth))


def _read(given: Any) -> tuple[str, Any]:
    table = parse_entry(given) if isinstance(given, str) else given
    written = (
        next((key for key in table if match(key, ["type"])), None) if isinstance(table, Mapping) else None
    )
    if written is None:
        raise InputError(f"it must be a table with a type, such as {_EXAMPLE}")
    kind = choose("type", table[written], TYPES)
    own = with_known_keys({key: table[key] for key in table if key != written}, _keys(kind).model_fields)
    if listed := [key for key, value in own.items() if isinstance(value, list | tuple)]:
        raise InputError(f"{listed[0]} is a list; for a grid, write a list of whole tables")
    return kind, validated(_keys(kind), own)


def outer_name(given: Any) -> str | None:
    """One spelling for each outer code, as in a label: `reed-solomon(depth=5,k=223,n=255)`."""
    if given is None or (isinstance(given, str) and match(given, ["none"])):
        return None
    kind, parameters = _read(given)
    chosen = parameters.model_dump(mode="json", exclude_defaults=True)
    return f"{kind}({','.join(f'{key}={str(value).lower()}' for key, value in sorted(chosen.items()))})"


@lru_cache(maxsize=64)
def outer_of(name: str) -> Outer:
    kind, parameters = _read(name)
    outer = Outer(name, CODES[kind](parameters), parameters.depth)
    if outer.n > limits.FRAME_BITS:
        raise InputError(f"its words have {outer.n:,} bits in all, and the limit is {limits.FRAME_BITS:,}")
    return outer
