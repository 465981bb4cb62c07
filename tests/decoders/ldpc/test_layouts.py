"""Lanes along the circulants give the bits that frames side by side give, and those equal the twins."""

import numpy as np
import pytest
from numba import typeof

from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.nr_rules import lifting_sets
from eccsim.decoders.ldpc import min_sum
from eccsim.decoders.ldpc.layouts import strip_layout
from eccsim.decoders.ldpc.strips import lay_out
from eccsim.simd.planes import planes
from tests.codes.ldpc.test_standards import FIXED
from tests.decoders.ldpc.test_belief_propagation import noisy
from tests.decoders.ldpc.test_golden import CODES
from tests.points import make_code, make_decoder

slow = pytest.mark.slow
FORMATS = [
    {},
    {"precision": "int8"},
    {"precision": "int16", "rounding": "down"},
    pytest.param({"precision": "int8", "belief_bits": 6, "llr_step": 1}, marks=slow),
]
NAMED = {
    "a z of no whole vectors": {"type": "wifi-ldpc", "n": 1944, "rate": "2/3"},
    "filler bits": {"type": "nr-ldpc", "k": 1000, "n": 3000},
    "rows left out": {"type": "nr-ldpc", "k": 4224, "n": 6000, "rv": 3},
    "two blocks in one place": {"type": "ccsds-ldpc", "k": 1024},
    "an accumulator": {"type": "dvb-s2-ldpc", "n": 16200, "rate": "2/3"},
    "from a matrix": CODES["tangled"],
}


def in_both_layouts(monkeypatch, code, keys):
    circulants = getattr(code, "circulants", None) or Circulants.found_in(code.checks, 16)
    for choice in (lambda *_: None), (lambda _, lanes: lay_out(circulants, lanes)):
        monkeypatch.setattr(min_sum, "strip_layout", choice)
        yield make_decoder(code, "min-sum", iterations=6, **keys)


def assert_agree(code, decoders, frames):
    llrs = noisy(code, frames)
    across, along = (decoder.decode_fully(llrs) for decoder in decoders)
    assert len(set(across.iterations)) > 2
    for one, other in zip(across, along, strict=True):
        np.testing.assert_array_equal(one, other)
    for word in llrs[[0, frames // 2, -1]]:
        for decoder in decoders:
            decoder.decode(word)
        np.testing.assert_array_equal(*(decoder.beliefs() for decoder in decoders))


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("keys", FORMATS, ids=str)
def test_both_layouts_give_the_same_words_iterations_and_beliefs(monkeypatch, keys, name):
    code = make_code(**NAMED[name])
    assert_agree(code, list(in_both_layouts(monkeypatch, code, keys)), 70)


@slow
def test_every_fixed_code_decodes_alike_in_both_layouts(monkeypatch):
    for entry in FIXED:
        code = make_code(**entry)
        if code.circulants.z >= 32:
            assert_agree(code, list(in_both_layouts(monkeypatch, code, {})), 24)


@pytest.mark.parametrize("lanes", [16, 32, 64])
def test_long_codes_go_along_their_circulants_and_short_ones_do_not(lanes):
    long = [{"type": "nr-ldpc", "k": 8448, "mcs": 20}, {"type": "dvb-s2-ldpc", "n": 64800, "rate": "1/2"}]
    for entry in *long, CODES["circulants"]:
        assert strip_layout(make_code(**entry), lanes) is not None
    for entry in {"type": "ccsds-ldpc", "k": 256}, {"type": "wifi-ldpc", "n": 648, "rate": "1/2"}:
        assert strip_layout(make_code(**entry), lanes) is None


def test_the_lifting_sizes_share_their_kernels():
    def forms(sizes):
        found = set()
        for z in sizes:
            code = make_code("nr-ldpc", k=22 * z, n=66 * z, base_graph=1)
            decoder, encoder = (
                make_decoder(code, "min-sum"),
                code.encoder(planes(code.k), planes(code.length)),
            )
            for stage in *encoder, *decoder.each_group, *decoder.after_batch:
                found.add((stage.kernel, *map(typeof, stage.arguments)))
        return found

    assert forms(lifting_sets()) == forms([2, 384])
