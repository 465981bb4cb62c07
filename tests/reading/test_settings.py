import pytest

from eccsim import InputError
from eccsim.reading.settings import read_settings
from tests.reading.saving import every_saver, written

NAMES = ("frame errors", "the highest Eb/N0", "the seed")


def values(path):
    return [value for _, value in read_settings(path, NAMES)]


@every_saver
def test_however_it_is_saved(tmp_path, save):
    assert values(written(tmp_path, save("50\n10\n-2000\n"))) == [50, 10, -2000]


@pytest.mark.parametrize(
    "text",
    [
        "50 10 -2000",
        "50,10,-2000",
        "50; 10,0; −2000",
        "50 % errors\n10 // up to 10 dB\n-2000 /* 3 */",
        "50 frame errors\n10 dB, from 5 in steps of 1\n-2000 seed",
        "50%errors\n10dB\n-2000;seed",
        "50 10 -2000 errors, dB from 5, seed",
        "50 /* 1 */ 10 /* 2 */ -2000 /* 3 */",
        "50 errors 10 dB -2000 seed",
        "50 % errors 10 % dB -2000 % seed",
        "5.0000000e+01 1.0000000e+01 -2.0000000e+03",
        "sim = [50 10 -2000];",
    ],
)
def test_forms(tmp_path, text):
    assert values(written(tmp_path, text)) == [50, 10, -2000]


def test_each_value_has_its_line(tmp_path):
    assert read_settings(written(tmp_path, "Title\n50\n\n7,5\n-1"), NAMES) == [(2, 50), (4, 7.5), (5, -1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found 0 numbers instead of 3"),
        ("50\n10", "line 2: found 2 numbers"),
        ("50\n10\n-1\n4", "line 4: found 4 numbers"),
        ("1,000\n10\n-1", "line 1: .* group thousands"),
        ("50\n7,5", "line 2: "),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        values(written(tmp_path, text))
