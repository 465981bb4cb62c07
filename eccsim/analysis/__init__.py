"""Intervals, thresholds, theory curves and figures."""
