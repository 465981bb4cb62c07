import json

import pytest
from typer.testing import CliRunner

from eccsim.cli.main import app
from tests.analysis.datasets import waterfalls


@pytest.mark.parametrize("metric", ["ber", "fer"])
def test_each_target_gets_its_own_rows(monkeypatch, metric):
    monkeypatch.setattr(
        "eccsim.store.reader.open_store", lambda _: waterfalls(decoders=("a", "b"), x=range(-4, 9))
    )

    def rows(*targets):
        options = [f"--{metric}={target}" for target in targets]
        return json.loads(CliRunner().invoke(app, ["threshold", "s", *options, "--format=json"]).stdout)

    each = [row | {f"target_{metric}": target} for target in (2e-4, 3e-4) for row in rows(target)]
    assert rows(2e-4, 3e-4) == each
    assert len({row["ebn0_db"] for row in each}) == 4
