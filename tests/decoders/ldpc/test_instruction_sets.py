import os
import re
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import pytest

from tests.chain.test_instruction_sets import AVX2, TARGETS, arm_assembly
from tests.points import make_code, make_decoder

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("cpu", TARGETS)
def test_the_named_codes_on_another_cpu_and_within_the_arrays(cpu):
    if cpu == "haswell" and not all(llvm.get_host_cpu_features().get(feature) for feature in AVX2):
        pytest.skip("this CPU has no AVX2")
    target = {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": TARGETS[cpu]}
    golden = f"{Path(__file__).with_name('test_golden.py')}::test_counts_of_the_named_codes"
    subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", golden],
        env=os.environ | target | ({"NUMBA_BOUNDSCHECK": "1"} if cpu == "generic" else {}),
        check=True,
    )


@pytest.mark.parametrize(
    ("precision", "instructions"),
    [
        ("float32", {"fabd.4s", "fmla.4s"}),
        ("int8", {"sqadd.16b", "umin.16b"}),
        ("int16", {"sqadd.8h", "umin.8h"}),
    ],
)
def test_strips_are_vector_code_on_aarch64(precision, instructions):
    decoder = make_decoder(make_code("ccsds-ldpc", k=4096), "min-sum", precision=precision)
    (stage,) = (stage for stage in decoder.each_group if stage.kernel.__name__.startswith("strips"))
    found = re.findall(r"(\w+)\s+v\d+\.(\w+),", arm_assembly(stage))
    assert instructions <= {f"{name}.{shape}" for name, shape in found}
