"""Which chunk runs next, and the Dask driver."""
