"""Decoding words that the user supplies, and showing how it went."""
