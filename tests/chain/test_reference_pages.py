"""docs/codes.md and docs/streams.md say what the code does."""

import json
import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from tests.channels import twins

DOCS = Path(__file__).parents[2] / "docs"
TYPES = CODES | DECODERS


def sections():
    page = (DOCS / "codes.md").read_text(encoding="utf-8")
    return dict(re.findall(r"^### `(.+?)`\n(.*?)(?=^#|\Z)", page, re.MULTILINE | re.DOTALL))


def shown_default(field):
    if field.is_required():
        return "required"
    return "none" if field.default is None else "`{}`".format(json.dumps(field.default).strip('"'))


def test_each_type_has_a_section():
    assert list(sections()) == list(TYPES)


@pytest.mark.parametrize("name", TYPES)
def test_a_section_has_each_parameter_with_its_default_and_choices(name):
    table = re.search(r"^\| parameter .*?\n\n", sections()[name] + "\n", re.MULTILINE | re.DOTALL)
    rows = re.findall(r"^\| `(\w+)` \| (.+?) \| (.+) \|$", table[0] if table else "", re.MULTILINE)
    fields = TYPES[name].Parameters.model_fields
    assert [row[:2] for row in rows] == [(key, shown_default(field)) for key, field in fields.items()]
    for (_, _, values), field in zip(rows, fields.values(), strict=True):
        if get_origin(field.annotation) is Literal:
            assert all(f"`{choice}`" in values for choice in get_args(field.annotation))


def test_the_streams_page_has_the_twins_coefficients():
    page = (DOCS / "streams.md").read_text(encoding="utf-8")
    for letter, coefficients in ("L", twins.LOG), ("S", twins.SINE), ("C", twins.COSINE):
        assert f"| {letter} | {', '.join(map(str, coefficients))} |" in page
