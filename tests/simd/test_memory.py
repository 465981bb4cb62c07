import numba
import numpy as np
import pytest

from eccsim.simd.memory import item, load, put, store, vectors


@numba.njit(boundscheck=True)
def _touch(array, loaded, stored, read, written):
    store(array, stored, load(array, loaded))
    put(array, written, item(array, read))


def test_bounds_are_checked_on_request():
    array = vectors(2, np.int32)
    array[1] = np.arange(16)
    _touch(array, 1, 0, 31, 0)
    assert array[0].tolist() == [15, *range(1, 16)]
    for indices in (2, 0, 0, 0), (-1, 0, 0, 0), (0, 2, 0, 0), (0, 0, 32, 0), (0, 0, 0, 32):
        with pytest.raises(IndexError):
            _touch(array, *indices)
