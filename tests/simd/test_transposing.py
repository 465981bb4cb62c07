import numpy as np
import pytest

from eccsim.simd.transposing import lanes_to_rows, rows_to_lanes


@pytest.mark.parametrize("frames", [1, 15, 16, 17, 64])
@pytest.mark.parametrize("size", [1, 15, 16, 53])
def test_rows_become_lanes_and_rows_again(frames, size):
    rng = np.random.default_rng(size)
    rows, positions = rng.normal(size=(frames, size + 5)).astype(np.float32), rng.permutation(size)
    lanes, back = np.zeros((4, size, 16), np.float32), np.full((frames + 1, size + 5), 9, np.float32)
    rows_to_lanes(rows, 3, positions, 1.5, lanes)(0)
    expected = np.empty((frames, size), np.float32)
    expected[:, positions] = rows[:, 3 : 3 + size].clip(-1.5, 1.5)
    assert (lanes.transpose(0, 2, 1).reshape(64, size)[:frames] == expected).all()

    lanes_to_rows(lanes, size, back[:frames], 2)(0)
    assert (back == np.pad(expected, ((0, 1), (2, 3)), constant_values=9)).all()
