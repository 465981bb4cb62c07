import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eccsim import InputError
from eccsim.analysis.reference import read_references

HEADER = "#  Es/N0 | Eb/N0 ||   FRA |  BE |  FE |      BER |      FER ||  SIM_THR |    ET/RT\n"
UNITS = "#   (dB) |  (dB) ||       |     |     |          |          ||   (Mb/s) | (hhmmss)\n"
ROWS = (
    "   -2.01 |  1.00 ||   500 | 900 | 100 | 1.80e-02 | 2.00e-01 ||     1.50 | 00h00'01\n"
    "   -1.01 |  2.00 || 50000 | 400 | 100 | 8.00e-05 | 2.00e-03 ||     1.75 | 00h00'09  x\n"
)
AFF3CT = f"# Parameters:\n#    ** Type = BFER\n{HEADER}{UNITS}{ROWS}# End of the simulation.\n"
CSV = "ebn0_db,ber,fer\n1,1.8e-2,0.2\n2,8e-5,2e-3\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("reference") / "theirs.txt"

    def read(text, axis="ebn0_db", metrics=("ber", "fer"), encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_references(path, axis, metrics)

    return read


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        "Eb/N0 (dB);BER;BLER\r\n2;8e-5;0,002\r\n1;0,018;0,2\r\n",
        "From a paper\n\nfer\tEbN0\tremark\tber\n0.2\t1\tgood\t0.018\n0.002\t2\t\t0.00008\n",
        AFF3CT,
        AFF3CT.replace("1.75 |", ""),
        AFF3CT.replace("||", "|").replace("\n", "\r\n"),
        AFF3CT.replace("|", "\x1b[1m|\x1b[0m").replace("#", "\x1b[1m#"),
        HEADER
        + "   -2.01 |  1.00 ||    50 |  70 |   9 | 1.40e-02 | 1.80e-01 ||     1.50 | 00h00'01 *\r"
        + ROWS,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_one_curve_in_many_forms(read, text, encoding):
    (curve,) = read(text, encoding=encoding)
    assert curve.x.tolist() == [1, 2]
    assert {name: rate.tolist() for name, rate in curve.rates.items()} == {
        "ber": [0.018, 8e-5],
        "fer": [0.2, 0.002],
    }


def test_aff3ct_gives_the_axis_of_the_figure_and_its_title(read):
    (curve,) = read(f"[metadata]\ntitle=Polar (8,4)\n\n[trace]\n{AFF3CT}", axis="esn0_db")
    assert (curve.label, curve.x.tolist()) == ("Polar (8,4) (AFF3CT)", [-2.01, -1.01])
    (curve,) = read("# EP || FRA | BE | FE | BER | FER\n 0.02 || 9 | 2 | 1 | 1e-2 | 1e-1\n", axis="p")
    assert curve.x.tolist() == [0.02]


def test_a_file_may_hold_several_curves(read):
    assert [curve.label for curve in read(AFF3CT * 2)] == ["theirs, run 1 (AFF3CT)", "theirs, run 2 (AFF3CT)"]
    curves = read("code,decoder,ebn0_db,ber\nk7,hard,1,0.2\nk7,soft,1,0.1\nk7,hard,2,0.05\nk7,new,1,\n")
    assert {curve.label: curve.x.tolist() for curve in curves} == {
        "theirs: k7, hard": [1, 2],
        "theirs: k7, soft": [1],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("snr,ber\n1,0.1\n", 'needs a column ebn0_db, but the columns are "snr", "ber"'),
        ("ebn0_db,errors\n1,7\n", "needs a column ber or fer"),
        ("ebn0_db,ber\n1,0.1\n2,-3\n", "line 3 .* between 0 and 1"),
        ("ebn0_db,ber\n1,0.1\n,0.01\n", "line 3 .* must be a number"),
        ("ebn0_db,ber\n1,0.1\n1,0.2\n", "line 3 .* came before"),
        ("ebn0_db,fer,bler\n1,0.1,0.2\n", "all mean fer"),
        ("ebn0_db,ber\n1,\n", "no row has"),
        (HEADER + UNITS, "has no rows"),
        (HEADER + ROWS + "   -0.01 |  3.00 || 90000 |  40 |  10 | 4.4", "line 4: the row has 6 cells"),
        (HEADER + ROWS.replace("8.00e-05", "8.00e-O5"), "line 3: .* not a number"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(read, text, message):
    with pytest.raises(InputError, match=f"theirs.txt: .*{message}"):
        read(text)


@given(st.dictionaries(st.floats(-50, 50), st.floats(0, 1), min_size=1, max_size=8), st.sampled_from(",;\t|"))
def test_any_curve_is_read_back(read, points, separator):
    if separator == "|":
        text = HEADER + "".join(
            f" 0 | {x!r} || 1 | 1 | 1 | {y!r} | 1 || 1 | 00h00'00\n" for x, y in points.items()
        )
    else:
        text = f"ebn0_db{separator}ber\n" + "".join(f"{x!r}{separator}{y!r}\n" for x, y in points.items())
    (curve,) = read(text)
    assert list(zip(curve.x, curve.rates["ber"], strict=True)) == sorted(points.items())


@given(st.sampled_from([CSV, AFF3CT]), st.data())
def test_a_damaged_file_gives_valid_curves_or_a_message(read, text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + data.draw(st.text('|#,;"\n -.e019x\x00', max_size=4))
            + text[at + data.draw(st.integers(0, 9)) :]
        )
    try:
        curves, message = read(text), ""
    except InputError as error:
        curves, message = [], str(error)
    assert curves or "theirs.txt" in message
    for curve in curves:
        assert np.isfinite(curve.x).all()
        assert (np.diff(curve.x) > 0).all()
        assert not any(((rate < 0) | (rate > 1)).any() for rate in curve.rates.values())
