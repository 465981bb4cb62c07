"""Which chunk runs next: pure decisions, without Dask, disk or clock."""
