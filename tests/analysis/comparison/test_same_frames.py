"""What `compare` refuses, held against the frames that the decoders are really given."""

import numpy as np
import pytest

import eccsim
from eccsim import InputError
from eccsim.analysis.comparison.same_frames import can_hide_bits
from eccsim.analysis.theory import ERASURE_DECODERS, HARD_DECODERS
from tests.analysis.stores import write_store
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES, pairs
from tests.points import Simulation, make_code, make_decoder

DECODERS = {
    "hard": {"type": "bit-flip"},
    "soft": {"type": "min-sum"},
    "rounded": {"type": "min-sum", "precision": "int8"},
}


def agree(one, other):
    """The same word, and the same decision wherever a bit was not erased."""
    decisions = [
        frame.received if frame.received.dtype.kind != "f" else frame.received < 0 for frame in (one, other)
    ]
    erased = other.received == 0
    return np.array_equal(one.codeword, other.codeword) and (decisions[0] == decisions[1])[~erased].all()


@pytest.mark.parametrize(
    ("channel", "value", "modulation", "source", "first", "refusal"),
    [
        ("awgn", 1, "bpsk", "random", "hard", "drawn apart"),
        ("awgn", 1, "qpsk", "random", "hard", None),
        ("rayleigh", 1, "bpsk", "random", "hard", None),
        ("bsc", 0.1, "bpsk", "random", "hard", None),
        ("bec", 0.3, "bpsk", "random", "hard", None),
        ("awgn", 1, "bpsk", "random", "rounded", None),
        ("awgn", 1, "bpsk", "zeros", "rounded", 'source = "random"'),
        ("bsc", 0.1, "bpsk", "zeros", "rounded", 'source = "random"'),
        ("bsc", 0.1, "bpsk", "zeros", "hard", None),
        ("awgn", 1, "qpsk", "zeros", "rounded", None),
        ("bec", 0.3, "bpsk", "zeros", "rounded", None),
    ],
)
def test_a_pair_is_refused_just_if_its_frames_differ(
    tmp_path, channel, value, modulation, source, first, refusal
):
    code = CODE_EXAMPLES["ldpc"] | {"modulation": modulation}
    points = [Simulation(code, DECODERS[name], value, channel, source=source) for name in (first, "soft")]
    assert all(agree(*(point.replay(frame) for point in points)) for frame in range(3)) == (refusal is None)
    dataset = write_store(
        tmp_path / "pair.zarr",
        channel={"type": channel, points[0].experiment.axis: value},
        source=source,
        stop={"frames": 64},
        code=[code],
        decoder=[{"name": name, **DECODERS[name]} for name in (first, "soft")],
    )
    if refusal:
        with pytest.raises(InputError, match=refusal):
            eccsim.compare(dataset, first, "soft")
    else:
        assert eccsim.compare(dataset, first, "soft")["frames"] == 64


def test_importance_sampling_is_refused(tmp_path):
    dataset = write_store(
        tmp_path / "biased.zarr",
        channel={"type": "bsc", "p": 0.01},
        estimator="importance",
        stop={"frames": 512},
        code=[CODE_EXAMPLES["hamming"]],
        decoder=[{"type": "bit-flip", "iterations": [1, 5]}],
    )
    with pytest.raises(InputError, match='estimator = "monte-carlo"'):
        eccsim.compare(dataset, *dataset["decoder"].values)


@pytest.mark.parametrize(("decoder", "code"), {decoder: code for code, decoder in reversed(pairs())}.items())
def test_a_decoders_parameters_tell_what_it_is_given(decoder, code):
    """A store keeps no more than these, so the refusals go by them."""
    keys = DECODER_EXAMPLES[decoder]
    built = make_decoder(make_code(**CODE_EXAMPLES[code]), **keys)
    if keys["type"] not in ERASURE_DECODERS:
        assert (built.input == "hard") == (keys["type"] in HARD_DECODERS or keys.get("input") == "hard")
    assert built.can_hide_bits == can_hide_bits(keys)
