"""Iterative decoders that work on a parity-check matrix."""
