import numpy as np
import pytest

from eccsim import InputError
from eccsim.received.words import as_text, read_received
from tests.reading.saving import written


@pytest.mark.parametrize(
    ("text", "asked", "input", "bits", "warned"),
    [
        ("1 0 1 1", None, "hard", [1, 0, 1, 1], False),
        ("1 0 1 1", "soft", "soft", [0, 0, 0, 0], True),
        ("1 -1 1 1", None, "soft", [0, 1, 0, 0], False),
        ("0.5 -2 0 -0.0", None, "soft", [0, 1, 0, 0], False),
        ("0.5 -2 0 3", "hard", "hard", [0, 1, 0, 0], False),
        ("1 0 2 1", None, "soft", [0, 0, 0, 0], True),
        ("1 0 2 1", "soft", "soft", [0, 0, 0, 0], False),
    ],
)
def test_bits_or_llrs(tmp_path, text, asked, input, bits, warned):
    received = read_received(written(tmp_path, text), 4, asked)
    assert (received.input, received.bits.tolist(), bool(received.warnings)) == (input, [bits], warned)


def test_a_slip_among_bits_is_named(tmp_path):
    with pytest.raises(InputError, match="word 2 has 2 at position 3"):
        read_received(written(tmp_path, "1 0 1 1\n1 0 2 1"), 4, "hard")


def test_bits_as_llrs(tmp_path):
    llrs = read_received(written(tmp_path, "0 1 0"), 3, None).as_input("soft", 0.05)
    assert llrs[0] == pytest.approx([2.9444, -2.9444, 2.9444], abs=1e-4)


def test_text_cannot_drive_the_terminal():
    data = "Hé\x1b[2J\n\u202e\0".encode() + b"\xff"
    bits = np.append(np.unpackbits(np.frombuffer(data, np.uint8)), [1, 1, 1])
    assert as_text(bits) == r"Hé\x1b[2J\n\u202e\x00\xff"
