"""Running chunks on a Dask cluster."""
