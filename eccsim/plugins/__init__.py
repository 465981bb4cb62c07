"""Users' own classes: loading, shipping and fingerprints."""
