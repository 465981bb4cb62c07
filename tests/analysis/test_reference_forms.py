import pytest

from eccsim import InputError
from eccsim.analysis.reference import read_references
from eccsim.reading.doubts import collected

ON_BEC = """\
# * Channel ---------------------------------------
#    ** Type                  = BEC
#     EP ||    FRA | BE | FE |      BER |      FER
  0.1000 ||  10000 | 60 | 40 | 1.50e-03 | 4.00e-03
  0.0500 || 100000 | 80 | 50 | 2.00e-04 | 5.00e-04
"""
SIONNA = """\
EbNo [dB] |        BER |       BLER |  bit errors |    num bits | runtime [s] |    status
-----------------------------------------------------------------------------------------
      1.5 | 2.0000e-03 | 8.0000e-03 |          20 |       10000 |         0.1 |iter: 0/100\r\
      1.5 | 1.0000e-03 | 9.0000e-03 |         100 |      100000 |         0.5 |reached target block errors
      2.0 | 1.0000e-04 | 7.0000e-04 |         100 |     1000000 |         4.9 |reached max iterations

Simulation stopped as no error occurred @ EbNo = 2.5 dB.
"""
BARE_AFF3CT = """\
---------------------||----------------------------------------
  Signal Noise Ratio ||   Bit Error Rate and Frame Error Rate
----------|----------||--------|-----|-----|---------|---------
    Es/N0 |    Eb/N0 ||    FRA |  BE |  FE |     BER |     FER
     (dB) |     (dB) ||        |     |     |         |
----------|----------||--------|-----|-----|---------|---------
    -1.51 |     1.50 ||  11111 | 400 | 100 | 1.0e-03 | 9.0e-03
    -1.01 |     2.00 || 142857 | 300 | 100 | 1.0e-04 | 7.0e-04
"""


@pytest.fixture
def read(tmp_path):
    def read(text, axis="ebn0_db", metric="fer", channel=None, warning=None):
        (tmp_path / "t.txt").write_bytes(text.encode())
        with collected() as doubts:
            curves = read_references(tmp_path / "t.txt", axis, [metric], channel)
        assert [warning in doubt for doubt in doubts] == [True] if warning else not doubts
        return {curve.label: dict(zip(curve.x, curve.rates[metric], strict=True)) for curve in curves}

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Eb/N0 (dB),FER (%)\n1.5,0.9\n2,0.07",
        "Eb/N0 (dB);FER in %\n1,5;0,9\n2;0,07",
        "Eb/N0\tFER %\tBER %\n1.5\t0.9\t0.1\n2\t0.07\t0.01",
        "ebn0_db,fer_percent\n1.5,0.9\n2,0.07",
        "Eb/N0,FER\ndB,%\n1.5,0.9\n2,0.07",
        "Eb/N0,FER\n(dB),[%]\n1.5,0.9\n2,0.07",
        "Eb/N0,FER\n1.5,0.9%\n2,0.07%",
        "Eb/N0,FER (%)\n1.5,0.9%\n2,0.07%",
        "Eb/N0\tFER\tframes\n1,5\t0,9 %\t100\n2\t0,07\u00a0%\t100",
        "Eb/N0 FER\n1.5 0.9 %\n2 0.07 %",
        "Eb/N0,FER\n1.5,0.009 % first run\n2,0.0007",
        "Eb/N0 (dB) BER FER\n1.5 0.001 0.009\n2 0.0001 0.0007",
        "Eb/N0 [dB] FER [%]\n1.5 0.9\n2 0.07",
        "Eb/N0  bit errors  FER  BER\n1.5  7  0.009  0.001\n2  8  0.0007  0.0001",
        "Eb/N0[dB] #Frames #FrameErrors FER\n1.5 1000 9 0.009\n2 10000 7 0.0007",
        "Eb/N0, # frames, FER\n1.5, 1000, 0.009\n2, 10000, 0.0007",
        "Eb/N0,FER #measured\n1.5,0.009\n2,0.0007",
        "| Eb/N0 | **FER** |\n| ---: | :--- |\n| 1.5 | 0.009 |\n| 2 | 0.0007 |",
        "+-------+--------+\n| Eb/N0 | FER |\n+=======+========+\n| 1.5 | 0.009 |\n| 2 | 0.0007 |\n+--+--+",
        "Eb/N0   FER\n-----   ---\n1.5   0.009\n2   0.0007",
        "label,Eb/N0,FER\nfirst,1.5,0.009\nsecond,2,0.0007",
        SIONNA,
        BARE_AFF3CT,
        BARE_AFF3CT.replace("||", "|"),
    ],
)
def test_forms_of_one_curve(read, text):
    assert list(read(text).values()) == [{1.5: 0.009, 2: 0.0007}]


@pytest.mark.parametrize(
    "text",
    [
        "label,ebn0_db,fer\nA,1,0.1\nA,2,0.01\nB,1.5,0.001\nB,2.5,0.0001",
        "scheme,ebn0_db,fer\nA,1,0.1\nA,2,0.01\nB,1.5,0.001\nB,2.5,0.0001",
        "scheme,ebn0_db,fer\nA,1,0.1\nB,1.5,0.001\nA,2,0.01\nB,2.5,0.0001",
        "decoder,ebn0_db,fer\nA,1,0.1\n,2,0.01\nB,1.5,0.001\n,2.5,0.0001",
        "ebn0_db,FER A,FER (B)\n1,0.1,\n1.5,,0.001\n2,0.01,\n2.5,,0.0001",
        "ebn0_db,A_fer,B_fer,B_fer_high\n1,0.1,\n1.5,,0.001,1\n2,0.01,\n2.5,,0.0001,1",
    ],
)
def test_forms_of_two_curves(read, text):
    assert read(text) == {"t: A": {1: 0.1, 2: 0.01}, "t: B": {1.5: 0.001, 2.5: 0.0001}}


def test_a_parameter_parts_curves_only_if_they_are_tangled(read):
    assert list(read("L,ebn0_db,fer\n1,1,0.1\n1,2,0.01\n8,1,0.01\n8,2,0.001")) == ["t: L = 1", "t: L = 8"]
    assert list(read("host,ebn0_db,fer\na,1,0.1\na,2,0.01\nb,3,0.001\nb,4,0.0001")) == ["t"]


def test_a_no_break_space_makes_no_second_curve(read):
    assert read("decoder,ebn0_db,fer\nmin sum,1,0.1\nmin\u00a0sum,2,0.01") == {
        "t: min sum": {1: 0.1, 2: 0.01}
    }


def test_doubtful_tables_get_a_warning(read):
    read("ebn0_db,fer\n1,0.1\n2,0.01\n1.5,0.001\n2.5,0.0001", warning="line 4: a second curve may start")
    read("ebn0_db,fer\n1,0.1\n2,0.01\n1.5,0.03\n2.5,0.001")
    read("ebn0_db num frames FER BER\n1 100 0.1 0.01", warning="more names than any row has numbers")


@pytest.mark.parametrize(
    ("text", "axis", "theirs", "ours"),
    [
        (ON_BEC, "p", "bec", "bsc"),
        (ON_BEC.replace("BEC", "RAYLEIGH").replace("   EP", "Eb/N0"), "ebn0_db", "rayleigh", "awgn"),
        (ON_BEC.replace("BEC", "AWGN").replace("   EP", "Eb/N0"), "ebn0_db", "awgn", "rician"),
        ('command=aff3ct --chn-type "BSC"\n' + ON_BEC.split("\n", 2)[2], "p", "bsc", "bec"),
        ("Erasure probability,FER\n0.1,0.004\n0.05,0.0005", "p", "bec", "bsc"),
        ("channel,ebn0_db,FER\nRice,0.1,0.004\nRice,0.05,0.0005", "ebn0_db", "rician", "rayleigh"),
    ],
)
def test_a_curve_is_only_for_its_own_channel(read, text, axis, theirs, ours):
    assert list(read(text, axis, channel=theirs).values()) == [{0.05: 0.0005, 0.1: 0.004}]
    with pytest.raises(InputError, match=f"on {theirs}, but the figure's channel is {ours}"):
        read(text, axis, channel=ours)


def test_of_several_channels_the_figure_takes_its_own(read):
    both = ON_BEC + ON_BEC.replace("BEC", "BSC")
    assert list(read(both, "p", channel="bsc", warning="rows on bec are left out")) == ["t, run 2 (AFF3CT)"]


def test_the_rate_turns_one_ratio_into_the_other(read):
    assert list(read("Es/N0,rate,FER\n1,1/2,0.1")["t"]) == pytest.approx([4.0103])
    assert list(read("Eb/N0,rate,bits per symbol,FER\n6,0.5,4,0.1", "esn0_db")["t"]) == pytest.approx(
        [9.0103]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Es/N0,FER\n1,0.1", "differ by the code's rate.* add a column named rate"),
        ("Es/N0,rate,FER\n1,2,0.1", "line 2 .* rate must be above 0 and at most 1"),
        ("SNR (dB),FER\n1,0.1", "SNR may mean either ratio"),
        ("p,FER\n0.1,0.1", "another channel"),
        ("Eb/N0,log10 FER\n1,0", "is scaled"),
        ("Eb/N0,FER ‰\n1,0.5", "is scaled"),
        ("Eb/N0,FER\ndB,(x1e-3)\n1,0.5", "is scaled"),
        ("Eb/N0,FER\n(linear),-\n1,0.5", "needs a column ebn0_db"),
        ("Eb/N0,1-FER\n1,0.5", "needs a column fer"),
        ("Eb/N0 BER FER\n(dB) (%)\n1 0.5 0.5", "which columns these units are of"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
