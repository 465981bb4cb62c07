"""Building a point's chain, and running one chunk of its frames."""
