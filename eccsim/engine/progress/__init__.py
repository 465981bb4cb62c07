"""Telling the user how far a run has come."""
