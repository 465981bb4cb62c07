"""Decoders that follow a trellis."""
