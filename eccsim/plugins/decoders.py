"""Users' own decoders: checked when a sweep is planned, and built on the workers."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eccsim.errors import InputError, RunError
from eccsim.link.keys import ReceiverKeys, demapper_of
from eccsim.plan.definition import Definition, Files
from eccsim.plugins.classes import check_call, check_method, define_class, own_copy, takes, user_class
from eccsim.reading.doubts import warn
from eccsim.reading.validation import validated

INPUTS = ("hard", "soft")
INPUT_RULE = 'it must be "hard" (decode gets bits) or "soft" (decode gets LLRs)'


def define_user_decoder(
    type: str, parameters: Mapping[str, Any], folder: Path
) -> tuple[Definition, dict[str, bytes]]:
    definition, files, cls = define_class(type, parameters, folder)
    if not is_iterative(cls):
        check_method(cls, "decode(self, received)", "the message bits")
    _check_input(cls)
    own = _own(cls, definition)
    shared = {key: value for key, value in definition.parameters.items() if key not in own}
    check_call(cls, own)
    if "demapper" in own and demapper_of(own) is None:
        warn(f'demapper is neither "exact" nor "max-log", so only {cls.__name__} gets it; the LLRs are exact')
    if shared:  # in the one spelling that workers know
        spelt = validated(ReceiverKeys, shared).model_dump(exclude_unset=True)
        definition, files, _ = define_class(type, own | spelt, folder)
    return definition, files


def build_user_decoder(definition: Definition, code: Any, files: Files) -> Any:
    """A new `Class(code, **parameters)`. What the user's code raises is passed on."""
    cls = user_class(definition, files)
    decoder = cls(code, **own_copy(_own(cls, definition)))
    kind = getattr(decoder, "input", None)
    if not isinstance(kind, str) or kind not in INPUTS:
        raise RunError(f"{cls.__name__}.input is {kind!r}; {INPUT_RULE}")
    return decoder


def is_iterative(cls: type) -> bool:
    return callable(getattr(cls, "decode_fully", None))


def _own(cls: type, definition: Definition) -> dict[str, Any]:
    """The receiver's keys go to the class only if it can take them."""
    return {
        key: value
        for key, value in definition.parameters.items()
        if key not in ReceiverKeys.model_fields or takes(cls, key)
    }


def _check_input(cls: Any) -> None:
    if hasattr(cls, "input"):
        computed = inspect.isdatadescriptor(cls.input)
        valid = isinstance(cls.input, str) and cls.input in INPUTS
        if not (computed or valid or _sets_input(cls)):
            raise InputError(f"{cls.__name__}.input is {cls.input!r}; {INPUT_RULE}")
    elif not _sets_input(cls):
        raise InputError(f"{cls.__name__} has no attribute input; {INPUT_RULE}")


def _sets_input(cls: type) -> bool:
    """Whether instances may get an `input` of their own, which can be checked only once they are built."""
    methods = [value for base in cls.__mro__ for value in vars(base).values() if inspect.isfunction(value)]
    return any({"input", "setattr", "__dict__"} & set(method.__code__.co_names) for method in methods) or any(
        "input" in inspect.get_annotations(base) and "input" not in vars(base) for base in cls.__mro__
    )
