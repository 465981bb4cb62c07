from pathlib import Path

import pytest

from eccsim.engine.locations import figure_location


@pytest.mark.parametrize(
    ("store", "figure"),
    [
        ("results/a.zarr", "results/a.png"),
        ("/data/a.zarr/", "/data/a.png"),
        ("run-1.5", "run-1.5.png"),
        ("s3://bucket/folder/a.zarr/", "results/a.png"),
    ],
)
def test_the_figure_lies_beside_a_store_on_disk(store, figure):
    assert figure_location(store) == Path(figure)
