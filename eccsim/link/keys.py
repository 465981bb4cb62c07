"""The keys that any code and any decoder may have."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from eccsim import limits
from eccsim.codes.crc import CRCS, crc_name, crc_of
from eccsim.errors import InputError
from eccsim.link.outer import outer_name, outer_of
from eccsim.parameters import Numbers, Parameters
from eccsim.reading.validation import validated

Modulation = Literal["bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam", "1024qam"]
Demapper = Literal["exact", "max-log"]


def _positions(given: Any) -> Any:
    listed = [given] if isinstance(given, int) else given
    if not isinstance(listed, list | tuple) or not all(type(position) is int for position in listed):
        return (
            listed if listed is None else _refuse("it must list positions, such as [0, 5], counting from 0")
        )
    seen: set[int] = set()
    for position in listed:
        if position in seen:
            _refuse(f"position {position} is named twice; remove one")
        seen.add(position)
    return tuple(sorted(listed))


def _refuse(rule: str) -> None:
    raise ValueError(rule)


Positions = Annotated[tuple[int, ...] | None, BeforeValidator(_positions)]


class LinkKeys(Parameters):
    modulation: Modulation = Field("bpsk", description="with Gray labels, and QAM as in TS 38.211")
    constellation: Numbers | None = Field(
        None, description="in place of a modulation: a file of 2^m points, in the order of their labels"
    )
    interleaver: Literal["none", "block", "random"] = Field(
        "none", description="the order of the bits on their way to the modulation"
    )
    interleaver_seed: int = Field(0, ge=0, lt=1 << 63, description="picks the random interleaver")
    crc: Annotated[str | None, BeforeValidator(crc_name)] = Field(
        None, description=f'{", ".join(CRCS)}, or a polynomial with its top term, as "0x11021"'
    )
    outer: Annotated[str | None, BeforeValidator(outer_name)] = Field(
        None,
        description='a table of a bch or reed-solomon code, with a depth: { type = "bch", n = 63, t = 2 }',
    )
    shorten_bits: int = Field(
        0,
        ge=0,
        le=limits.BLOCK_LENGTH,
        description="block codes: the first message bits that are 0, not sent",
    )
    shorten_at: Positions = Field(None, description="the same, as positions of the codeword")
    puncture_bits: int = Field(
        0, ge=0, le=limits.BLOCK_LENGTH, description="block codes: the last parity bits that are not sent"
    )
    puncture_at: Positions = Field(None, description="the same, as positions of the codeword")

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if self.constellation is not None and "modulation" in self.model_fields_set:
            raise ValueError("give either modulation or constellation")
        for cut in ("shorten", "puncture"):
            if getattr(self, f"{cut}_bits") and getattr(self, f"{cut}_at"):
                raise ValueError(f"give either {cut}_bits or {cut}_at")
        return self


class ReceiverKeys(Parameters):
    demapper: Demapper = Field("exact", description="how symbols become LLRs")


def demapper_of(parameters: Mapping[str, Any]) -> str | None:
    """None if a user's decoder has a key of this name, with a value that only it knows."""
    with suppress(InputError):
        return validated(ReceiverKeys, {"demapper": parameters.get("demapper", "exact")}).demapper
    return None


SHARED_KEYS = frozenset({*LinkKeys.model_fields, *ReceiverKeys.model_fields})


@cache
def code_keys(family: type[Any]) -> type[Parameters]:
    """All the keys of a code's entry. A code that declares one of the link's keys gives it its default."""
    key = family.payload_key

    def payload_of_outer(given: Any) -> Any:
        """An outer code settles the payload, so that need not be given."""
        if key and key not in given and family.Parameters.model_fields[key].default is not None:
            with suppress(ValueError):  # the key's own validator reports it
                outer, crc = outer_name(given.get("outer")), crc_name(given.get("crc"))
                if outer:
                    return given | {key: max(outer_of(outer).k - (crc_of(crc).bits if crc else 0), 1)}
        return given

    validators: Any = {"payload_of_outer": model_validator(mode="before")(payload_of_outer)}
    return create_model("Parameters", __base__=(family.Parameters, LinkKeys), __validators__=validators)


@cache
def decoder_keys(algorithm: type[Any]) -> type[Parameters]:
    return create_model("Parameters", __base__=(algorithm.Parameters, ReceiverKeys))
