"""Codes that a shift register makes."""
