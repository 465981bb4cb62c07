"""Users' own codes: checked when a sweep is planned, and built wherever their link is."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eccsim.codes.code import Code
from eccsim.codes.user import user_code
from eccsim.link.keys import LinkKeys
from eccsim.parameters import Numbers
from eccsim.plan.definition import Definition, Files
from eccsim.plugins.classes import check_call, check_method, define_class, own_copy, tried, user_class
from eccsim.reading.validation import validated


def define_user_code(
    type: str, parameters: Mapping[str, Any], folder: Path
) -> tuple[Definition, dict[str, bytes]]:
    """The link's keys are eccsim's, and the others go to the class."""
    own = _own(parameters)
    keys = validated(LinkKeys, {key: value for key, value in parameters.items() if key not in own})
    given = {key: value for key, value in keys if value != LinkKeys.model_fields[key].default}
    tables = {key: value for key, value in given.items() if isinstance(value, Numbers)}
    plain = {key: value for key, value in given.items() if key not in tables}
    definition, files, cls = define_class(type, own | plain, folder, tables)
    check_method(cls, "encode(self, messages)", "the codewords")
    check_call(cls, own, after_code=False)
    return definition, files


def build_user_code(definition: Definition, files: Files) -> tuple[Code, LinkKeys]:
    cls, own = user_class(definition, files), _own(definition.parameters)
    keys = {key: value for key, value in definition.parameters.items() if key not in own}
    keys |= {
        key: Numbers.from_bytes(files[digest]) for key, digest in definition.files.items() if _shared(key)
    }
    with tried(f"building {cls.__name__}"):
        return user_code(lambda: cls(**own_copy(own))), LinkKeys(**keys)


def _shared(key: str) -> bool:
    return key in LinkKeys.model_fields


def _own(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in parameters.items() if not _shared(key)}
