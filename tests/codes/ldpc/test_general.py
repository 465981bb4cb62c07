import numpy as np
import pytest
from pydantic import ValidationError

from eccsim.codes.ldpc.general import four_cycles
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.load import load_matrix
from eccsim.errors import InputError
from tests.codes.twins import random_bits, syndromes
from tests.decoders.twins import signs
from tests.points import make_code, make_decoder, rows


def overlaps(checks):
    dense = checks.dense().astype(np.float32)
    return np.triu(dense @ dense.T, 1)


@pytest.mark.parametrize(
    ("n", "column_weight", "row_weight"),
    [(1024, 3, 6), (96, 3, 6), (48, 3, 4), (400, 4, 8), (600, 3, 15), (6, 1, 2)],
)
def test_a_constructed_matrix_has_its_weights_and_no_4_cycles(n, column_weight, row_weight):
    code = make_code("ldpc", n=n, column_weight=column_weight, row_weight=row_weight)
    dense = code.checks.dense()
    assert (set(dense.sum(axis=0)), set(dense.sum(axis=1))) == ({column_weight}, {row_weight})
    assert overlaps(code.checks).max() <= 1
    assert code.warnings() == []
    other = make_code("ldpc", n=n, column_weight=column_weight, row_weight=row_weight, seed=1)
    assert other.checks != code.checks


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"n": 10, "column_weight": 3, "row_weight": 4}, "30 ones do not fill rows of 4"),
        ({"n": 12, "column_weight": 3, "row_weight": 6}, "free of 4-cycles"),
        ({"n": 100, "column_weight": 4, "row_weight": 4}, "the rate is 0"),
        ({"n": 100}, "all of"),
        ({"n": 4, "matrix": rows("1100")}, "either"),
    ],
)
def test_impossible_constructions_are_refused(parameters, message):
    with pytest.raises(ValidationError, match=message):
        make_code("ldpc", **parameters)


@pytest.mark.slow
def test_a_search_that_cannot_succeed_ends():
    """It would be a projective plane of order 6 less a line, and there is none."""
    with pytest.raises(InputError, match="found no matrix"):
        make_code("ldpc", n=42, column_weight=6, row_weight=7)


def test_4_cycles_are_counted_and_warned_of():
    checks = Matrix.from_dense(random_bits(20, 50, p=0.3))
    shared = overlaps(checks)
    assert four_cycles(checks) == (shared * (shared - 1) / 2).sum() > 0
    (warning,) = make_code("ldpc", matrix=rows("1110", "0111")).warnings()
    assert "4-cycles (1)" in warning


@pytest.mark.parametrize(
    ("name", "n", "k"),
    [
        ("10GBPS-ETHERNET_1723_2048.alist", 2048, 1723),
        ("AR4JA_4096_8192.qc", 8192, 4096),
        ("CCSDS_64_128.alist", 128, 64),
        ("DEBUG_6_3.alist", 6, 3),
        pytest.param("DVB-S2_64800x32400.alist", 64800, 32400, marks=pytest.mark.slow),
        ("GSM_2112_4224.alist", 4224, 2112),
        ("H_1024_3_6.txt", 1024, 512),
        ("MACKAY_4000_8000.alist", 8000, 4000),
        ("MACKAY_504_1008.alist", 1008, 504),
        ("PEG_Reg_1008x504.alist", 1008, 504),
        ("WIFI_540_648.alist", 648, 540),
        ("WIMAX_288_576.alist", 576, 288),
        ("WIMAX_480_576.alist", 576, 480),
        ("WRAN_360_480.alist", 480, 360),
    ],
)
def test_public_matrices_encode_and_decode(matrices, name, n, k):
    code = make_code("ldpc", matrix=load_matrix(matrices / name))
    assert (code.n, code.k) == (n, k)
    messages = random_bits(16, k)
    llrs = 6 * signs(code.encode(messages))
    weak = random_bits(16, n, seed=1, p=0.005) == 1
    weak[:, 0] = True
    llrs[weak] *= -0.1
    decoded = make_decoder(code, "min-sum").decode_fully(llrs)
    np.testing.assert_array_equal(decoded.messages, messages)
    np.testing.assert_array_equal(decoded.words[:, code.sent], code.encode(messages))
    assert not syndromes(code.checks, decoded.words).any()
