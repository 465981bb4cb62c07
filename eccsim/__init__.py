"""Bit and frame error rates of error-correcting codes."""
