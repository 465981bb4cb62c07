CODES = {
    "recursive": {"type": "convolutional", "generators": ["13", "15"], "feedback": "13", "message_bits": 24},
    "turbo": {"type": "turbo", "k": 30, "generators": ["15", "17"]},
    "lte-turbo": {"type": "lte-turbo", "k": 40},
}
DECODERS = {
    "viterbi-int8": {"type": "viterbi", "precision": "int8"},
    "bcjr": {"type": "bcjr"},
    "bcjr-exact": {"type": "bcjr", "rule": "exact"},
    "turbo": {"type": "turbo", "iterations": 4, "early_stop": "stable"},
    "turbo-int16": {"type": "turbo", "iterations": 4, "precision": "int16"},
}
