"""The permutes have one form for AVX-512, one for AVX2 and one for all else."""

import os
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import pytest

from tests.chain.test_instruction_sets import AVX2, TARGETS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("cpu", TARGETS)
def test_the_pinned_counts_on_another_cpu_and_within_the_arrays(cpu):
    if cpu == "haswell" and not all(llvm.get_host_cpu_features().get(feature) for feature in AVX2):
        pytest.skip("this CPU has no AVX2")
    target = {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": TARGETS[cpu]}
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "-p",
            "no:cacheprovider",
            Path(__file__).with_name("test_golden.py"),
        ],
        env=os.environ | target | ({"NUMBA_BOUNDSCHECK": "1"} if cpu == "generic" else {}),
        check=True,
    )
