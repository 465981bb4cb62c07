"""A laid-out figure as pgfplots source."""
