"""Merging from and into S3, against moto's server on loopback."""

import pytest
import xarray as xr

import eccsim
from tests.store.plans import make_plan, run
from tests.store.test_s3 import bucket, endpoint  # noqa: F401

pytestmark = pytest.mark.services


def test_stores_on_s3_and_on_a_disk_merge_into_either(bucket, tmp_path):  # noqa: F811
    whole = run(tmp_path / "whole", make_plan(values=[1.0, 2.0, 3.0]))
    run(bucket.url("half"), make_plan(values=[1.0, 2.0]))
    run(tmp_path / "half", make_plan(values=[2.0, 3.0]))
    halves, before = [bucket.url("half"), tmp_path / "half"], bucket.contents(bucket.url("half"))
    for output in tmp_path / "both", bucket.url("half-and-half"):
        xr.testing.assert_identical(eccsim.merge(halves, output), whole)
    with pytest.raises(eccsim.InputError, match="would change"):
        eccsim.merge(halves, bucket.url("half/inside"))
    assert bucket.contents(bucket.url("half")) == before
