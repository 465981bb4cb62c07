"""Users' own channels: checked when a sweep is planned, and built on the workers."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eccsim.channels.channel import Axis
from eccsim.channels.registry import AXES
from eccsim.errors import InputError
from eccsim.plan.definition import Definition, Files
from eccsim.plugins.classes import check_call, check_method, define_class, own_copy, user_class

_TAKEN = re.compile(
    r"name|type|codes|status|flag|frames|bits|seconds|mean_iterations|(frame|bit|undetected)_errors.*"
    r"|(code|decoder|failure|ber|fer|uer|ml)(_.*)?|_.*"
)
"""An axis is a key of the sweep file, and a dimension of the store beside these."""


def define_user_channel(
    type: str, table: Mapping[str, Any], folder: Path
) -> tuple[Definition, dict[str, bytes], Axis]:
    """`table` has the class's parameters, and may have the values of its axis."""
    axis = axis_of(define_class(type, {}, folder)[2])
    parameters = {key: value for key, value in table.items() if key != axis.name}
    definition, files, cls = define_class(type, parameters, folder)
    check_method(cls, "send(self, words, value, rng)", "the LLRs")
    check_call(cls, parameters)
    return definition, files, axis


def build_user_channel(definition: Definition, code: Any, files: Files) -> Any:
    return user_class(definition, files)(code, **own_copy(definition.parameters))


def axis_of(cls: type) -> Axis:
    name = getattr(cls, "axis", None)
    if not isinstance(name, str) or not name.isidentifier() or not name.isascii() or len(name) > 48:
        raise InputError(
            f'{cls.__name__}.axis is {name!r}; in the class, name what a sweep varies, as axis = "sigma"'
        )
    if _TAKEN.fullmatch(name):
        raise InputError(f"{cls.__name__}.axis is {name!r}, which is a name of eccsim's own; choose another")
    return AXES.get(name) or Axis(name, f"the axis of {cls.__name__}", "[0.1, 0.2]", errors_fall=False)
