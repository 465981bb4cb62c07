"""The polar tables of 3GPP TS 38.212."""

from functools import cache
from importlib.resources import files
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@cache
def nr_table(name: Literal["sequence", "input_interleaver", "subblocks"]) -> NDArray[np.int64]:
    _, numbers = (files("eccsim.codes.polar") / f"nr_{name}.txt").read_text("utf-8").split("\n", 1)
    table = np.array(numbers.split(), np.int64)
    table.flags.writeable = False
    return table
