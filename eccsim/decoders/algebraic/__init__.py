"""Bounded-distance decoding of BCH and Reed–Solomon codes, and Chase decoding on top of it."""
