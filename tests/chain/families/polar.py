CODES = {
    "polar": {"type": "polar", "n": 32, "k": 12},
    "nr-polar": {"type": "nr-polar", "k": 24, "n": 56},
}
DECODERS = {"sc": {"type": "sc"}, "scl": {"type": "scl", "list_size": 4}}
