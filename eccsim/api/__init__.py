"""Codes, decoders and channels on NumPy arrays, with no sweep."""
