"""One encoder of each kind, in frames short enough to list their codewords."""

from tests.points import make_code

ENCODERS = {
    "feed-forward": {"generators": ["13", "14"]},
    "two states": {"generators": ["3", "2"]},
    "systematic": {"generators": ["13", "15"], "feedback": "13"},
    "not systematic": {"generators": ["15", "17", "11"], "feedback": "13", "puncture": ["11", "10", "01"]},
    "inverted": {"generators": ["171", "133"], "invert": "01"},
    "two inputs": {"generators": [["7", "5", "3"], ["1", "2", "3"]], "inputs": 2, "invert": "100"},
    "three inputs": {
        "generators": [["13", "0", "0", "15"], ["0", "13", "0", "17"], ["0", "0", "13", "11"]],
        "inputs": 3,
        "feedback": "13",
    },
}
TERMINATIONS = ["zero", "stream", "tail-biting"]


def short_code(name, termination, k=12):
    return make_code("convolutional", **ENCODERS[name], message_bits=k, termination=termination, flush_bits=0)
