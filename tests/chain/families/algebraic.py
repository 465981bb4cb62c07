CODES = {
    "bch": {"type": "bch", "n": 15, "k": 7},
    "reed-solomon": {"type": "reed-solomon", "n": 7, "k": 3},
    "cyclic": {"type": "cyclic", "n": 9, "generator": "x^6 + x^3 + 1"},
}
DECODERS = {
    "algebraic": {"type": "algebraic"},
    "osd": {"type": "osd", "order": 1},
    "chase": {"type": "chase"},
}
