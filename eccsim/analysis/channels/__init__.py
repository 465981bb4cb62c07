"""What analysis knows of each channel: one class a file, found through `registry`."""
