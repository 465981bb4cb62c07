"""Any array of numbers from NumPy's and MATLAB's binary files."""

from collections.abc import Sequence

from numpy.typing import NDArray

from eccsim.codes.matrix_files.matlab import is_mat, mat_array
from eccsim.codes.matrix_files.numpy_files import NPY, ZIP, npy_array, npz_array
from eccsim.errors import InputError
from eccsim.reading.names import quoted


def binary_array(data: bytes, place: str, wanted: Sequence[str]) -> NDArray | None:
    """The array that has one of these names, or else the only one. None if the file is not of these kinds."""

    def choose(names: Sequence[str]) -> str:
        known = [name for name in names if name.lower() in wanted] or names
        if len(known) != 1:
            found = ", ".join(map(quoted, names[:10])) or "no array of numbers"
            raise InputError(
                f"{place}: the file holds {found}; name the array {quoted(wanted[0])}, or save it alone"
            )
        return known[0]

    if data.startswith(NPY):
        return npy_array(data, place)
    if data.startswith(ZIP):
        return npz_array(data, place, choose)
    return mat_array(data, place, choose) if is_mat(data, place) else None
