"""Counts are the same whatever vector instructions the CPU has."""

import json
import os
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import pytest

from tests.chain.examples import CODE_EXAMPLES, DECODER_EXAMPLES, pairs
from tests.points import Simulation

AVX2 = ["avx2", "fma", "bmi", "bmi2"]
TARGETS = {"generic": "", "haswell": ",".join(f"+{feature}" for feature in AVX2)}
"""Numba takes the host's features unless it is given others, whatever CPU is named."""


def covering_pairs():
    """Each example in at least one pair, and the syndrome table. All pairs would take minutes to compile."""
    chosen = [("golay", "ml-hard")]
    for pair in pairs():
        if any(pair[side] not in {other[side] for other in chosen} for side in (0, 1)):
            chosen.append(pair)
    return chosen


def fingerprints(chosen):
    """The counts, the failed frames and the bits of one frame's noise."""
    found = []
    for code, decoder in chosen:
        point = Simulation(CODE_EXAMPLES[code], DECODER_EXAMPLES[decoder], 1.0)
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
    assert_same_on("haswell", covering_pairs())


@pytest.mark.slow
def test_every_example_without_vector_extensions_and_within_its_arrays():
    assert_same_on("generic", covering_pairs(), NUMBA_BOUNDSCHECK="1")
