"""The kernels on other CPUs, and how few of them a sweep compiles."""

import re

import pytest

from eccsim.decoders.trellis.calling import Calling
from tests.chain.test_instruction_sets import arm_assembly
from tests.points import make_code, make_decoder

K7 = {"type": "convolutional", "generators": ["133", "171"]}
LTE = {"type": "lte-turbo", "k": 40}


def stages(code, decoder):
    own = make_decoder(make_code(**code), **decoder).each_group
    return own + [inner for stage in own if isinstance(stage, Calling) for inner in stage.stages]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "decoder", "kernel", "instructions"),
    [
        (K7, {"type": "viterbi", "precision": "int8"}, "quantise", ["fmul.4s", "fcvtzs.4s"]),
        (K7, {"type": "viterbi", "precision": "int8"}, "from_zero", ["sqadd.16b", "smin.16b"]),
        (K7, {"type": "bcjr", "rule": "exact"}, "forward_backward", ["fmla.4s", "fdiv.4s"]),
        (LTE, {"type": "turbo"}, "forward_backward", ["fadd.4s", "smin.4s"]),
        (LTE, {"type": "turbo"}, "iterate", ["fsub.4s", "fmul.4s"]),
        (LTE, {"type": "turbo", "precision": "int16"}, "forward_backward", ["sqadd.8h", "smin.8h"]),
    ],
)
def test_kernels_are_vector_code_on_aarch64(code, decoder, kernel, instructions):
    assembly = arm_assembly(next(one for one in stages(code, decoder) if kernel in one.kernel.__name__))
    assert set(instructions) <= set(map(".".join, re.findall(r"(\w+)\s+v\d+\.(\w+),", assembly)))
    assert not re.search(r"\bbl\s+fmaf", assembly)


@pytest.mark.parametrize(
    ("codes", "decoder"),
    [
        ([LTE, {**LTE, "k": 6144, "n": 7000, "rv": 2}, {"type": "turbo", "k": 1}], {"type": "turbo"}),
        ([K7, {**K7, "generators": ["561", "753", "711"], "message_bits": 9}], {"type": "bcjr"}),
        ([K7, {**K7, "generators": ["7", "5"], "message_bits": 9}], {"type": "viterbi", "precision": "int8"}),
    ],
)
def test_codes_of_any_size_share_their_kernels(codes, decoder):
    first, *others = ([stage._compiled() for stage in stages(code, decoder)] for code in codes)
    for compiled in others:
        assert list(map(id, compiled)) == list(map(id, first))
