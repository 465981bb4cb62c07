import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eccsim import InputError
from eccsim.reading.doubts import InputWarning
from eccsim.reading.words import read_words
from tests.reading.saving import every_saver, written

LLRS = [0.5, -1.25, 2, -3]


@every_saver
def test_however_it_is_saved(tmp_path, save):
    assert read_words(written(tmp_path, save("0.5\n-1.25\n2\n-3\n")), 4).tolist() == [LLRS]


@pytest.mark.parametrize(
    "text",
    [
        "0.5 -1.25 2 -3",
        "+.5\t-1.25\t2.\t-3",
        "0.5,-1.25,2,-3,",
        "0.5, -1.25, 2, -3",
        "0.5;-1.25;2;-3",
        '"0.5","-1.25","2","-3"',
        "0.5 −1.25 2 –3",
        "0.5\u00a0-1.25\u00a02\u00a0-3",
        "０.５ －１.２５ ２ －３",
        "0,5 -1,25 2 -3",
        "0,5;-1,25;2;-3",
        "0,5\t-1,25\t2,0\t-3,0",
        "0,5\n-1,25\n2\n-3",
        '"0,5","-1,25",2,-3',
        "   5.0000000e-01  -1.2500000e+00   2.0000000e+00  -3.0000000e+00",
        "5,0000000E-01\n-1,2500000E+00\n2,0000000E+00\n-3,0000000E+00",
        "y = [0.5 -1.25 2 -3];",
        "y = [0.5; -1.25; 2; -3];",
        "y = [0.5, -1.25, ...\n  2, -3]",
        "array([ 0.5 , -1.25,\n        2.  , -3.  ])",
        "0.5 -1.25\n2 -3",
        "LLR\n0.5\n-1.25\n2\n-3",
    ],
)
def test_forms_of_a_soft_word(tmp_path, text):
    assert read_words(written(tmp_path, text), 4).tolist() == [LLRS]


@pytest.mark.parametrize(
    "text",
    ["1 0 1 1\n0 0 1 0", "1011\n0010", "10110010", "1011 0010", "1,0,1,1,0,0,1,0", "\n".join("10110010")],
)
def test_forms_of_two_hard_words(tmp_path, text):
    assert read_words(written(tmp_path, text), 4).tolist() == [[1, 0, 1, 1], [0, 0, 1, 0]]


def test_beside_other_numbers_ten_is_not_two_bits(tmp_path):
    assert read_words(written(tmp_path, "10 11 1\n-10 1 0"), 3).tolist() == [[10, 11, 1], [-10, 1, 0]]


@pytest.mark.parametrize(
    ("text", "n", "message"),
    [
        ("-4 4 -4 -4 4 -4", 7, "has 6 values, but a word of this code has 7"),
        ("1 0 1\n1 0\n1 1 0 1", 3, "line 2: the row has 2 values"),
        ("1 2 3\n4 5 6", 2, "line 1: the row has 3 values"),
        ("# nothing", 3, "no numbers"),
        ("nan\n1\n2", 2, 'line 1: value 1, "nan", is not finite'),
        ("1 1e999", 2, "not finite"),
        ("1 1_0", 2, "not a number"),
        ("1,5\n2,5", 2, "line 1: a comma .* could be a decimal comma"),
        ("0,5, 1,5", 4, "could be a decimal comma"),
        ("0.5 1\n1,5 2", 2, "line 2: a comma"),
        ("1,,2,3", 3, "empty"),
    ],
)
def test_refusals(tmp_path, text, n, message):
    with pytest.raises(InputError, match=message):
        read_words(written(tmp_path, text), n)


@given(
    words=st.lists(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=3), min_size=1, max_size=4),
    style=st.sampled_from(
        [(" ", "."), ("\t", ","), (";", ","), ("; ", ","), (",", "."), (" ", ","), ("\n", ",")]
    ),
    form=st.sampled_from(["{!r}", "{:.17e}", "{:.17g}"]),
)
def test_any_numbers_come_back_exactly(tmp_path_factory, words, style, form):
    separator, point = style
    words = [[-2.5, *word] for word in words]
    text = "\n".join(separator.join(form.format(x).replace(".", point) for x in word) for word in words)
    assert np.array_equal(read_words(written(tmp_path_factory.getbasetemp(), text), 4), words)


@pytest.mark.parametrize(
    "words", [np.arange(21.0).reshape(3, 7) - 9.5, np.eye(3, 7, dtype=int)], ids=["LLRs", "bits"]
)
@pytest.mark.parametrize(
    "options",
    [{}, {"index": False}, {"header": False}, {"sep": ";", "decimal": ","}, {"sep": "\t", "index": False}],
    ids=str,
)
@pytest.mark.filterwarnings("error")
def test_words_from_pandas(tmp_path, words, options):
    assert np.array_equal(read_words(written(tmp_path, pd.DataFrame(words).to_csv(**options)), 7), words)


@pytest.mark.parametrize("name", [None, "llr"])
@pytest.mark.parametrize("word", [LLRS, [1, 0, 1, 1]])
def test_a_series_with_its_index(tmp_path, name, word):
    assert read_words(written(tmp_path, pd.Series(word, name=name).to_csv()), 4).tolist() == [word]


@pytest.mark.parametrize(
    ("text", "n", "words", "warning"),
    [
        ("0\n0.5\n-1.25\n2\n-3", 4, [LLRS], "first 0 is taken for the header"),
        ("0,1,2\n4,-4,4", 3, [[4, -4, 4]], "taken for column numbers"),
        ("1 2 3 4 5\n1 0 1 1 0", 5, [[1, 2, 3, 4, 5], [1, 0, 1, 1, 0]], "is read as LLRs"),
    ],
)
def test_a_doubtful_header_gets_a_warning(tmp_path, text, n, words, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read_words(written(tmp_path, text), n).tolist() == words


@pytest.mark.parametrize(
    "text",
    ["-inf 4 inf", "-Inf,4,+Inf", "y = [-Inf 4 Inf];", "[-np.inf, 4, np.inf]", "−∞\n4\n∞", "-Infinity;4;inf"],
)
def test_a_known_bit_is_infinite(tmp_path, text):
    assert read_words(written(tmp_path, text), 3).tolist() == [[-np.inf, 4, np.inf]]
