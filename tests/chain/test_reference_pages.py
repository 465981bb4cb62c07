"""The manual says what the code does."""

from pathlib import Path

import pytest

from docs.make_reference import GUIDES, guide_of, reference
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from tests.channels import twins

DOCS = Path(__file__).parents[2] / "docs"
TYPES = CODES | DECODERS


def test_the_reference_is_up_to_date():
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == reference(), "run `make generated`"


@pytest.mark.parametrize("name", TYPES)
def test_each_type_is_in_a_guide(name):
    assert guide_of(name), f"describe `{name}` in one of {GUIDES}"


def test_the_streams_page_has_the_twins_coefficients():
    page = (DOCS / "streams.md").read_text(encoding="utf-8")
    for letter, coefficients in ("L", twins.LOG), ("S", twins.SINE), ("C", twins.COSINE):
        assert f"| {letter} | {', '.join(map(str, coefficients))} |" in page
