"""One example of each type of code and decoder, and of each kernel that a decoder chooses between."""

import pkgutil
from functools import cache
from importlib import import_module

from eccsim.codes.matrix import Matrix
from eccsim.decoders.registry import DECODERS
from tests.chain import families
from tests.points import make_code, rows

_CONVOLUTIONAL = {"type": "convolutional", "generators": ["13", "15"], "message_bits": 24}

CODE_EXAMPLES = {
    "reed-muller": {"type": "reed-muller", "r": 1, "m": 4},
    "convolutional": _CONVOLUTIONAL,
    "punctured": {**_CONVOLUTIONAL, "puncture": ["11", "10"]},
    "stream": {**_CONVOLUTIONAL, "termination": "stream", "flush_bits": 20},
    "tail-biting": {**_CONVOLUTIONAL, "termination": "tail-biting"},
    "ldpc": {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6},
    "linear": {"type": "linear", "generator": rows("1101000", "0110100", "0011010", "0001101")},
    "hamming": {"type": "hamming", "m": 3},
    "golay": {"type": "golay"},
    "repetition": {"type": "repetition", "n": 5},
    "uncoded": {"type": "uncoded", "message_bits": 10},
}
DECODER_EXAMPLES = {
    "majority": {"type": "majority"},
    "ml": {"type": "ml"},
    "ml-hard": {"type": "ml", "input": "hard"},
    "viterbi": {"type": "viterbi"},
    "viterbi-hard": {"type": "viterbi", "input": "hard"},
    "viterbi-window": {"type": "viterbi", "traceback": 20},
    "viterbi-hard-window": {"type": "viterbi", "input": "hard", "traceback": 20},
    "bit-flip": {"type": "bit-flip"},
    "min-sum": {"type": "min-sum"},
    "min-sum-int8": {"type": "min-sum", "precision": "int8"},
    "sum-product": {"type": "sum-product", "schedule": "flooding"},
    "none": {"type": "none"},
}
EBN0_DB = {}

for _module in pkgutil.iter_modules(families.__path__):
    _family = import_module(f"{families.__name__}.{_module.name}")
    CODE_EXAMPLES |= _family.CODES
    DECODER_EXAMPLES |= _family.DECODERS
    EBN0_DB |= getattr(_family, "EBN0_DB", {})


def _fits(code, type, **parameters):
    return DECODERS[type].misfit(make_code(**code), DECODERS[type].Parameters(**parameters)) is None


@cache
def pairs():
    """The names of each code and decoder that fit together."""
    return [
        (code_name, decoder_name)
        for code_name, code in CODE_EXAMPLES.items()
        for decoder_name, decoder in DECODER_EXAMPLES.items()
        if _fits(code, **decoder)
    ]


def covering_pairs():
    """Each example in at least one pair, and the syndrome table. All pairs would take minutes to compile."""
    chosen = [("golay", "ml-hard")]
    for pair in pairs():
        if any(pair[side] not in {other[side] for other in chosen} for side in (0, 1)):
            chosen.append(pair)
    return chosen


def as_written(entry):
    """As a user would give it."""
    return {key: value.dense() if isinstance(value, Matrix) else value for key, value in entry.items()}
