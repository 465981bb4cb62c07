"""Points that between them use every stage of the link."""

from eccsim.parameters import Numbers
from tests.points import Simulation

_LDPC = {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}
_K3 = {"type": "convolutional", "generators": ["7", "5"], "message_bits": 41}
_CROSS = Numbers([[1, 0], [0, 2], [0, -1], [-3, 1]])

LINKS = {
    "qam": (_LDPC | {"modulation": "64qam", "interleaver": "block"}, {"type": "min-sum"}, 7, "awgn"),
    "psk": (_K3 | {"modulation": "8psk", "crc": "crc6"}, {"type": "viterbi"}, 5, "rayleigh"),
    "hard": (
        _K3 | {"modulation": "16qam", "interleaver": "random"},
        {"type": "viterbi", "input": "hard"},
        9,
        {"type": "rician", "k_factor": 3, "coherence": 5},
    ),
    "cut": (
        _LDPC | {"constellation": _CROSS, "shorten_bits": 5, "puncture_bits": 6},
        {"type": "min-sum", "precision": "int8", "demapper": "max-log"},
        7,
        {"type": "rayleigh", "coherence": "frame"},
    ),
}


def point_of(name):
    return Simulation(*LINKS[name])
