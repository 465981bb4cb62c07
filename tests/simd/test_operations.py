import numpy as np
import pytest

from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store, vectors
from eccsim.simd.operations import bits, fma, magnitude, mask, maximum, minimum, minus, plus, where
from eccsim.simd.planes import pack, planes, unpack
from eccsim.simd.stage import Stage
from tests.codes.twins import random_bits


@kernel
def _on_bytes(left, right, out):
    for row in range(len(left)):
        a, b = load(left, row), load(right, row)
        results = a + b, plus(a, b), minus(a, b), minimum(a, b), maximum(a, b), magnitude(a), a >> 1
        for number, result in enumerate(results):
            store(out, number * len(left) + row, result)
        store(out, 7 * len(left) + row, where(mask(bits(a < b) << 1, a), a, 0))


def test_every_pair_of_bytes():
    a, b = (grid.reshape(-1, 64) for grid in np.meshgrid(np.arange(-128, 128), np.arange(-128, 128)))
    out = np.empty((8, *a.shape), np.int8)
    _on_bytes(np.int8(a), np.int8(b), out)
    lane_before = np.pad((a < b)[:, :-1], ((0, 0), (1, 0)))
    saturated = np.clip([a + b, a - b], -128, 127)
    expected = [a + b, *saturated, np.minimum(a, b), np.maximum(a, b), abs(a), a >> 1, a * lane_before]
    np.testing.assert_array_equal(out, np.array(expected).astype(np.int8))


@kernel
def _square_less_one(values):
    x = load(values, 0)
    store(values, 0, x * x - 1)
    store(values, 1, fma(x, x, -1))


def test_only_fma_is_fused():
    values = vectors(2, np.float32)
    values[0] = 1 + 2**-13
    _square_less_one(values)
    assert values[:, 0].tolist() == [2**-12, 2**-12 + 2**-26]


@pytest.mark.parametrize("dtype", [np.int8, np.float32, np.int64])
def test_vectors_are_aligned_zeros(dtype):
    for rows in range(1, 20):
        array = vectors(rows, dtype)
        assert (array.ctypes.data % 64, len(array), array.nbytes, array.any()) == (0, rows, 64 * rows, False)


@pytest.mark.parametrize(("frames", "first", "end"), [(512, 0, 512), (1, 0, 1), (77, 5, 70), (512, 511, 512)])
def test_planes_hold_one_frame_a_bit(frames, first, end):
    words, sliced = random_bits(frames, 11), planes(12)
    sliced[:] = -1
    pack(words, sliced)
    lanes = np.arange(512)
    expected = np.pad(words, ((0, 512 - frames), (0, 1)))
    np.testing.assert_array_equal((sliced[:, lanes // 64] >> lanes % 64 & 1).T, expected)
    np.testing.assert_array_equal(unpack(sliced, first, end), expected[first:end])


@kernel
def _returns_a_number(frame):
    return frame


def test_a_stage_that_returns_a_value_is_not_linked():
    with pytest.raises(TypeError, match="must return nothing"):
        _ = Stage(_returns_a_number).call
