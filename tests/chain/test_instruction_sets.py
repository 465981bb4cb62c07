"""Counts are the same whatever vector instructions the CPU has."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import numba
import pytest

from eccsim.chain.chain import Chain
from eccsim.channels.registry import channel_at
from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES, EBN0_DB, covering_pairs
from tests.link.examples import LINKS, point_of
from tests.points import Simulation, make_code, make_decoder

AVX2 = ["avx2", "fma", "bmi", "bmi2"]
TARGETS = {"generic": "", "haswell": ",".join(f"+{feature}" for feature in AVX2)}
"""Numba takes the host's features unless it is given others, whatever CPU is named."""


def everything():
    return covering_pairs() + [("link", name) for name in LINKS]


def fingerprints(chosen):
    """The counts, the failed frames and the bits of one frame's noise."""
    found = []
    for code, decoder in chosen:
        if code == "link":
            point = point_of(decoder)
        else:
            point = Simulation(CODE_EXAMPLES[code], DECODER_EXAMPLES[decoder], EBN0_DB.get(code, 1.0))
        span = point.span(3001, first=2**32 - 1000)
        counts = span.counts.bit_errors, span.counts.bit_errors_squared, span.counts.iterations
        found.append([*counts, span.failures.tolist(), point.replay(9).received.tolist()])
    return found


def assert_same_on(cpu, chosen, **environment):
    if cpu == "haswell" and not all(llvm.get_host_cpu_features().get(feature) for feature in AVX2):
        pytest.skip("this CPU has no AVX2")
    program = f"""
import json
from numba.core.registry import cpu_target
from tests.chain.test_instruction_sets import fingerprints
print(json.dumps([cpu_target.target_context.codegen().magic_tuple()[1:], fingerprints({chosen})]))
"""
    output = subprocess.check_output(
        [sys.executable, "-c", program],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": TARGETS[cpu], **environment},
    )
    assert json.loads(output) == [[cpu, TARGETS[cpu]], fingerprints(chosen)]


def test_gaussian_noise_without_vector_extensions():
    assert_same_on("generic", [("reed-muller", "ml")])


@pytest.mark.slow
def test_every_example_with_avx2():
    assert_same_on("haswell", everything())


@pytest.mark.slow
def test_every_example_without_vector_extensions_and_within_its_arrays():
    assert_same_on("generic", everything(), NUMBA_BOUNDSCHECK="1")


@pytest.mark.slow
def test_the_traceback_of_few_and_of_many_states_stays_within_its_arrays():
    program = """
from tests.points import Simulation
for generators in ["3", "2"], ["561", "753"]:
    code = {"type": "convolutional", "generators": generators, "message_bits": 9}
    assert Simulation(code, {"type": "viterbi"}, 1).counts(20).frames == 20
"""
    subprocess.run(
        [sys.executable, "-c", program],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1"},
        check=True,
    )


def arm_assembly(stage):
    """The stage's kernel, compiled anew (a cached one keeps no LLVM code) and then lowered for aarch64."""
    fresh = numba.jit(**stage.kernel.targetoptions)(stage.kernel.py_func)
    signature = numba.int64, *map(numba.typeof, stage.arguments)
    fresh.compile(signature)
    module = llvm.parse_assembly(re.sub("^target .*", "", fresh.inspect_llvm(signature), flags=re.MULTILINE))
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    module.triple = "aarch64-unknown-linux-gnu"
    return llvm.Target.from_triple(module.triple).create_target_machine(opt=3).emit_assembly(module)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "decoder", "stage", "instructions"),
    [
        ("block", {"type": "ml"}, 0, ["umull.2d", "fmla.4s", "fsqrt.4s"]),
        ("block", {"type": "majority"}, 0, ["umull.2d", "eor.16b"]),
        ("block", {"type": "majority"}, -1, ["eor.16b", "and.16b"]),
        ("block", {"type": "ml", "input": "hard"}, -1, ["add.16b", "abs.16b"]),
        ("block", {"type": "bit-flip"}, -1, ["eor.16b", "and.16b"]),
        ("block", {"type": "min-sum"}, -1, ["fabs.4s", "fadd.4s"]),
        ("block", {"type": "min-sum", "precision": "int8"}, -1, ["sqadd.16b", "umin.16b"]),
        ("block", {"type": "sum-product"}, -1, ["fdiv.4s", "fmla.4s"]),
        ("trellis", {"type": "viterbi"}, -1, ["fadd.4s", "fcmgt.4s"]),
        ("trellis", {"type": "viterbi", "input": "hard"}, -1, ["add.16b", "smin.16b"]),
    ],
)
def test_kernels_are_vector_code_on_aarch64(code, decoder, stage, instructions):
    """Stage 0 is the channel, and the last is the decoder."""
    built = (
        make_code("reed-muller", r=1, m=5)
        if code == "block"
        else make_code("convolutional", generators=[7, 5])
    )
    chain = Chain(make_decoder(built, **decoder), "random", "message")
    before, each_group = chain.noise(channel_at("awgn", "ebn0_db", 3.0, 0.5), (1, 2))
    assembly = arm_assembly([*before, *each_group, *chain.decoder.each_group][stage])
    found = {f"{name}.{shape}" for name, shape in re.findall(r"(\w+)\s+v\d+\.(\w+),", assembly)}
    assert set(instructions) <= found
    assert not re.search(r"\bbl\s+(fmaf|sqrtf)", assembly)
