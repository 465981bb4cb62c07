import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim import InputError
from eccsim.classic.settings import counts_of, decibels_of, integer_of, read_sim_file
from tests.reading.damage import damaged_text
from tests.reading.saving import SAVERS, written

REMARKS = st.sampled_from(
    ["", " # 1 2", "\t% up to 10 dB", " // seed < 0", " /* 3 */", " frame errors", " (dB)"]
)


@settings(max_examples=150)
@given(
    numbers=st.tuples(st.integers(1, 10**12), st.integers(5, 300), st.integers(-2147483646, -1)),
    remarks=st.tuples(REMARKS, REMARKS, REMARKS),
    between=st.sampled_from([None, " ", "\t", ", ", "; "]),
    saver=st.sampled_from(sorted(SAVERS)),
)
def test_sim_files_as_people_write_them(tmp_path_factory, numbers, remarks, between, saver):
    if between is None:
        text = "".join(f"{number}{remark}\n" for number, remark in zip(numbers, remarks, strict=True))
    else:
        text = f"{between.join(map(str, numbers))}{remarks[0]}\n"
    path = written(tmp_path_factory.getbasetemp(), SAVERS[saver](text), "Sim.txt")
    assert read_sim_file(path) == ([numbers[0]], list(range(5, numbers[1] + 1)), numbers[2])


@settings(max_examples=300)
@given(content=st.binary() | damaged_text("50 % errors\n10 % dB\n-2000 % seed\n", "50 10 -2000"))
def test_any_file_gives_sound_settings_or_our_error(tmp_path_factory, content):
    path = written(tmp_path_factory.getbasetemp(), content, "Sim.txt")
    try:
        (target,), values, seed = read_sim_file(path)
        sound = target >= 1 and values[0] == 5 and -(2**31 - 1) < seed < 0
    except InputError as error:
        sound = str(error).startswith(f"{path}: ")
    assert sound


def test_the_highest_value_need_not_be_a_step(tmp_path):
    assert read_sim_file(written(tmp_path, "1 7.5 -1")).values == [5, 6, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("50\n10\n", "found 2 numbers instead of 3; write the frame errors, the highest Eb/N0, the seed"),
        ("0\n10\n-1", "line 1: the frame errors: .* out of range"),
        ("2.5\n10\n-1", "line 1: the frame errors: .* not a whole number"),
        ("50\n4\n-1", "line 2: the highest Eb/N0: 4 is out of range"),
        ("50\n10\n2000", r"line 3: the seed 2000 is out of range.*did you mean -2000\?"),
        ("50\n10\n-20.5", "line 3: .* not a whole number"),
    ],
)
def test_refused_sim_files(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_sim_file(written(tmp_path, text))


def test_integers_keep_all_their_digits():
    texts = "4101842887655102016", "1e6", " −2000", "5.0"
    assert [integer_of(text) for text in texts] == [4101842887655102016, 10**6, -2000, 5]


@pytest.mark.parametrize("text", ["1,3,50", "[1, 3, 50]", "1 3 5e1", "1;3;3;50,"])
def test_lists_of_counts(text):
    assert counts_of(text) == [1, 3, 50]


@pytest.mark.parametrize(
    "text", ["", "0", "1,000", "1,050", "-1", "1.5", "nan", "1e30", "1e999", "1e-999999999", "a"]
)
def test_refused_counts(text):
    with pytest.raises(InputError):
        counts_of(text)


def test_decibels_keep_their_order():
    assert decibels_of("[7, 5:0.5:6, 7]") == [7, 5, 5.5, 6]
