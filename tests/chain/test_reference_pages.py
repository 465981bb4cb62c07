"""The manual says what the code does."""

import re
from pathlib import Path

import pytest

from docs.make_reference import reference
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from tests.channels import twins

DOCS = Path(__file__).parents[2] / "docs"
TYPES = CODES | DECODERS


def test_the_reference_is_up_to_date():
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == reference(), "run `make generated`"


@pytest.mark.parametrize("name", TYPES)
def test_each_type_has_a_section_in_a_guide(name):
    guides = [page.read_text(encoding="utf-8") for page in DOCS.glob("*.md") if page.name != "reference.md"]
    assert sum(len(re.findall(rf"^##+ `{name}`$", guide, re.MULTILINE)) for guide in guides) == 1


def test_the_streams_page_has_the_twins_coefficients():
    page = (DOCS / "streams.md").read_text(encoding="utf-8")
    for letter, coefficients in ("L", twins.LOG), ("S", twins.SINE), ("C", twins.COSINE):
        assert f"| {letter} | {', '.join(map(str, coefficients))} |" in page
