"""Figures, drawn without pyplot so that none needs a display."""
