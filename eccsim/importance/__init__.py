"""Importance sampling: channels biased toward failure, and the weights that undo the bias."""
