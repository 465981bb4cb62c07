"""The Zarr format, checkpoints and locking."""
