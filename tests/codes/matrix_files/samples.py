"""H7 in every format. The binary ones are written by NumPy and SciPy."""

import io

import numpy as np
import scipy.io
import scipy.sparse

H7 = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
ROWS = "1 1 0 1 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n"
ALIST = "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2\n1 3\n2 3\n1 2 3\n1\n2\n3\n1 2 4 5\n1 3 4 6\n2 3 4 7\n"
QUASI_CYCLIC = "7 3 1\n0 0 -1 0 0 -1 -1\n0 -1 0 0 -1 0 -1\n-1 0 0 0 -1 -1 0\n"
MARKET = "%%MatrixMarket matrix coordinate pattern general\n3 7 12\n" + "".join(
    f"{row + 1} {column + 1}\n" for row, column in np.argwhere(H7)
)
TEXTS = {"H.txt": ROWS, "H.alist": ALIST, "H.qc": QUASI_CYCLIC, "H.mtx": MARKET}


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def mat(compressed=False, **variables):
    """Without the date that SciPy writes into the header."""
    return (
        b"MATLAB 5.0 MAT-file".ljust(116)
        + saved(scipy.io.savemat, variables, do_compression=compressed)[116:]
    )
