"""From checked parameters to a definition."""

from typing import Any

from eccsim.codes.matrix import Matrix
from eccsim.link.keys import LinkKeys, ReceiverKeys
from eccsim.parameters import Numbers, Parameters
from eccsim.plan.definition import Definition, fingerprint

_SHARED = {**LinkKeys.model_fields, **ReceiverKeys.model_fields}


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def define(kind: str, parameters: Parameters) -> tuple[Definition, dict[str, bytes]]:
    """The definition of a built-in code, decoder or channel, and the files that it names.

    It lists all of the type's own parameters, but of the link's keys only those that matter or were given.
    """
    fields = type(parameters).model_fields
    bulky = {name: value for name, value in parameters if isinstance(value, Matrix | Numbers)}
    values = {name: _plain(value) for name, value in parameters if name not in bulky}
    chosen = {name: value for name, value in values.items() if value != _plain(fields[name].default)}
    listed = {
        name: value
        for name, value in values.items()
        if name not in _SHARED
        or name in parameters.model_fields_set
        or fields[name].default != _SHARED[name].default
    }
    names = {name: value.digest for name, value in bulky.items()}
    definition = Definition(fingerprint(kind, chosen, names), kind, listed, names)
    return definition, {value.digest: value.to_bytes() for value in bulky.values()}
