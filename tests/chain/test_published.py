"""The first point of each published curve. `python -m benchmarks.published` has them all."""

import pytest

from eccsim.plan.stop import Budget
from tests.chain.agreement import assert_same_rates
from tests.chain.published.curves import families, published

CURVES = {name: curve for family in families().values() for name, curve in family.items()}


@pytest.mark.parametrize("name", CURVES)
def test_the_first_point_agrees(name):
    row = published(name)[0]
    counts = CURVES[name].at(row["ebn0_db"]).counts(row["frames"], budget=Budget(frame_errors=150))
    assert_same_rates(counts, row)
