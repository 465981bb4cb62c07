"""The permutes have one form for AVX-512, one for AVX2 and one for all else."""

import os
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import pytest

from tests.chain.test_instruction_sets import AVX2, TARGETS

pytestmark = pytest.mark.slow


def run_on(cpu, *arguments, **environment):
    target = {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": TARGETS[cpu]}
    return subprocess.check_output(
        [sys.executable, *arguments], cwd=Path(__file__).parents[3], env=os.environ | target | environment
    )


@pytest.mark.parametrize("cpu", TARGETS)
def test_the_pinned_counts_on_another_cpu_and_within_the_arrays(cpu):
    if cpu == "haswell" and not all(llvm.get_host_cpu_features().get(feature) for feature in AVX2):
        pytest.skip("this CPU has no AVX2")
    checks = {"NUMBA_BOUNDSCHECK": "1"} if cpu == "generic" else {}
    run_on(
        cpu, "-m", "pytest", "-p", "no:cacheprovider", Path(__file__).with_name("test_golden.py"), **checks
    )


def test_kernels_are_vector_code_on_aarch64():
    """They are built for a generic CPU, since x86's permutes cannot be lowered for another."""
    program = r"""
import re
from tests.chain.test_instruction_sets import arm_assembly
from tests.points import make_code, make_decoder
code = make_code("polar", n=8, k=4)
for type, precision, stage in ("sc", "float32", -1), ("sc", "int8", -1), ("scl", "float32", 0):
    assembly = arm_assembly(make_decoder(code, type, precision=precision).each_group[stage])
    print(*{f"{name}.{shape}" for name, shape in re.findall(r"(\w+)\s+v\d+\.(\w+),", assembly)})
"""
    floats, whole, listed = (
        set(line.split()) for line in run_on("generic", "-c", program).decode().splitlines()
    )
    assert {"fadd.4s", "fcmgt.4s"} <= floats & listed
    assert {"sqadd.16b", "smin.16b"} <= whole
    assert "tbl.16b" in listed or llvm.llvm_version_info < (18,)
