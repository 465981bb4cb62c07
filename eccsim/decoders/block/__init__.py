"""Decoders for short block codes."""
