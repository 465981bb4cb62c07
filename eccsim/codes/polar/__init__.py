"""Polar codes: plain, systematic, PAC, and those of 5G."""
