import re

import pytest

from tests.chain.test_instruction_sets import arm_assembly
from tests.points import make_code, make_decoder

BCH, RS = {"type": "bch", "n": 15, "k": 7}, {"type": "reed-solomon", "n": 7, "k": 3}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "decoder", "kernel", "instructions"),
    [
        (BCH, "algebraic", "_divide", {"eor.16b"}),
        (BCH, "algebraic", "find_syndromes", {"eor.16b"}),
        (BCH, "algebraic", "berlekamp_massey", {"eor.16b", "and.16b", "smax.4s"}),
        (BCH, "algebraic", "correct_bits", {"eor.16b", "and.16b"}),
        (RS, "algebraic", "correct_symbols", {"eor.16b", "bic.16b"}),
        (BCH, "chase", "_start", {"fabs.4s", "fcmgt.4s"}),
        (BCH, "osd", "_decode", {"fcmgt.4s", "eor.16b", "fadd.2d"}),
    ],
)
def test_kernels_are_vector_code_on_aarch64(code, decoder, kernel, instructions):
    stages = {stage.kernel.__name__: stage for stage in make_decoder(make_code(**code), decoder).each_group}
    found = re.findall(r"(\w+)\s+v\d+\.(\w+),", arm_assembly(stages[kernel]))
    assert instructions <= {f"{name}.{shape}" for name, shape in found}
