import pytest

from eccsim import InputError
from eccsim.analysis.points import asked_for
from eccsim.analysis.selection import select
from eccsim.reading.doubts import collected
from tests.analysis.datasets import tracebacks, waterfalls

CURVE = waterfalls(x=(-1, 1.5, 2, 2.5, 3, 5))


def kept(dataset, key, text, name=None):
    points = asked_for(select([dataset], [(key, text)])[0])
    coordinate = dataset[name or key]
    return sorted(set(coordinate.broadcast_like(points).values[points.values].tolist()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2:3", [2, 2.5, 3]),
        ("2 to 3", [2, 2.5, 3]),
        (":1.9", [-1, 1.5]),
        ("3:", [3, 5]),
        ("-1:2:5", [-1, 3, 5]),
        ("-1, 2.5:3", [-1, 2.5, 3]),
        ("[2,5]", [2, 5]),
        ("1,5", [1.5]),
    ],
)
def test_ranges_and_lists_of_an_axis(text, values):
    assert kept(CURVE, "ebn0_db", text) == values


def test_a_list_that_could_be_a_number_gets_a_warning():
    with collected() as doubts:
        assert kept(CURVE, "ebn0_db", "2,5") == [2, 5]
    assert doubts == ["ebn0_db=2,5 is read as a list, but 2.5 could be meant; write that, or [2,5]"]


def test_lists_of_parameters():
    assert kept(tracebacks(), "traceback", "8,32", "decoder_traceback") == [8, 32]
    assert kept(tracebacks(), "output", "best,fixed", "decoder_output") == ["best", "fixed"]


def test_a_size_is_the_true_one_or_that_of_the_label():
    codes = ["wifi(rate=3/4)", "wifi(crc=crc16,rate=3/4)", "named", "rs(k=3,n=7)"]
    sizes = {"code_rate": [0.75, 470 / 648, 0.75, 3 / 7], "code_n": [648, 648, 648, 21]}
    dataset = waterfalls(codes).assign_coords({name: ("code", values) for name, values in sizes.items()})
    assert kept(dataset, "rate", "3/4", "code") == sorted(codes[:3])
    for key, text in ("rate", "3/7"), ("n", "7"), ("n", "21"):
        assert kept(dataset, key, text, "code") == codes[3:]
    for key, text in ("rate", "1/0"), ("n", "1:10"):
        with pytest.raises(InputError, match=f"no code_{key} is"):
            kept(dataset, key, text)


@pytest.mark.parametrize(("text", "missing"), [("2,7", "7"), ("6:9", "6:9"), ("1:0:5", "1:0:5"), (",", ",")])
def test_what_matches_nothing_is_refused(text, missing):
    with pytest.raises(InputError, match=f'no ebn0_db is "{missing}"; there are -1, 1.5'):
        kept(CURVE, "ebn0_db", text)
