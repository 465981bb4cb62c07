import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from eccsim.sweep.schema import schema_text
from tests.sweep.plans import H7, HAMMING, K3, SOUND

SWEEPS = Path(__file__).parents[2] / "sweeps"


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(schema_text())
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def test_the_committed_schema_is_current():
    committed = json.loads((SWEEPS / "sweep.schema.json").read_text())
    assert committed == json.loads(schema_text()), "run: eccsim schema > sweeps/sweep.schema.json"


@pytest.mark.parametrize("path", sorted(SWEEPS.glob("*.toml")), ids=lambda path: path.name)
def test_it_accepts_the_examples(validator, path):
    validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("keys", "valid"),
    [
        ({"stop": {"max_frames": 1e9}}, True),
        ({"code": [HAMMING | {"m": "3:5"}, K3 | {"generators": [[7, 5], ["13", "15"]]}]}, True),
        (
            {"code": [{"type": "ldpc", "matrix": matrix} for matrix in ("H.txt", H7, [H7, H7], [[1, 0]])]},
            True,
        ),
        ({"decoder": [{"type": "mine:Mine", "anything": 1}]}, True),
        ({"sed": 1}, False),
        ({"stop": {"frames": 0}}, False),
        ({"channel": {"type": "fading"}}, False),
        ({"code": [{"type": "hamming"}]}, False),
        ({"code": [HAMMING | {"r": 1}]}, False),
        ({"decoder": [{"type": "ml", "input": ["hard", "medium"]}]}, False),
    ],
)
def test_it_tells_right_from_wrong(validator, keys, valid):
    assert validator.is_valid(SOUND | keys) == valid
