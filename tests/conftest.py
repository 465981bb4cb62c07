from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

MATRICES = Path(__file__).parents[2] / "shared" / "data" / "matrices"


@pytest.fixture(scope="session")
def matrices():
    """The folder of public matrices, which are not ours to distribute."""
    if not MATRICES.is_dir():
        pytest.skip("the public matrices are not in ../shared/data/matrices")
    return MATRICES
