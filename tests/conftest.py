import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared" / "data"
MATRICES = SHARED / "matrices"


@pytest.fixture(scope="session")
def matrices():
    """The folder of public matrices, which are not ours to distribute."""
    if not MATRICES.is_dir():
        pytest.skip("the public matrices are not in ../shared/data/matrices")
    return MATRICES


@pytest.fixture(scope="session")
def vectors():
    """Reads the outputs of outside encoders: `vectors("crc")` is a list of dicts."""
    folder = SHARED / "standards" / "vectors"
    if not folder.is_dir():
        pytest.skip("the standards' test vectors are not in ../shared/data/standards/vectors")

    def read(name):
        lines = (folder / f"{name}.jsonl").read_text().splitlines()
        return [json.loads(line) for line in lines if not line.startswith("#")]

    return read
