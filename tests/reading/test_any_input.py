"""Whatever a file holds, a reader returns a value or raises InputError with the file's name."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim import InputError
from eccsim.reading.settings import read_settings
from eccsim.reading.table import read_table
from eccsim.reading.toml import read_toml
from eccsim.reading.words import read_words
from tests.reading.damage import damaged_text
from tests.reading.saving import written

FILES = st.binary() | damaged_text(
    "0.5 -1.25 2\n1 0 1\n",
    "y = [0,5; -1,25; 2];\n",
    "50 errors\n10 % dB\n-2000\n",
    'Title\nebn0_db;ber;"code"\n1,5;0,25;a\n2;1e-3;b\n',
    'Title here\nseed = 0,5\n[channel]\np = [1, 2]\n[[code]]\nmatrix = [1 0\n0 1];\nname = "a"\n',
)


def words(path):
    array = read_words(path, 3)
    return array.shape[1:] == (3,) and np.isfinite(array).all()


def table(path):
    read = read_table(path)
    return all(read.column(name).shape == (len(read.rows),) for name in read.names)


def three_settings(path):
    return len(read_settings(path, ("a", "b", "c"))) == 3


def toml(path):
    return isinstance(read_toml(path, ["seed"]), dict)


@pytest.mark.parametrize("is_sound", [words, table, three_settings, toml])
@settings(max_examples=300)
@given(content=FILES)
def test_a_value_or_our_error(tmp_path_factory, is_sound, content):
    path = written(tmp_path_factory.getbasetemp(), content)
    try:
        outcome = is_sound(path)
    except InputError as error:
        outcome = str(error).startswith(f"{path}: ")
    assert outcome
