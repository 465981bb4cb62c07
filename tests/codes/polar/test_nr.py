import numpy as np
import pytest

from eccsim.codes.polar import nr_rules
from tests.points import Simulation, make_code, make_link, send


def bits_of(text, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:count]


def test_the_vectors_of_other_encoders(vectors):
    cases = vectors("nr_polar")
    assert len(cases) >= 18
    for case in cases:
        link = make_link("nr-polar", **{key: case[key] for key in ("k", "n", "link", "rnti") if key in case})
        assert (link.k, link.n, link.code.length) == (case["k"], case["n"], case["mother_length"])
        sent = send(link, bits_of(case["message"], link.k))[0]
        np.testing.assert_array_equal(sent, bits_of(case["sent"], link.n), str(case))


def test_an_rnti_tells_the_control_channel_from_the_broadcast_of_the_same_size():
    broadcast, control = (
        make_link("nr-polar", k=32, n=864, link="downlink", rnti=rnti) for rnti in (None, 0)
    )
    assert not send(broadcast, np.zeros(32)).any()
    assert send(control, np.zeros(32)).any()


def test_the_selection_leaves_room_for_every_size():
    for k in [*range(18, 60), *range(60, 1024, 37), 1023]:
        for e in {k, k + 1, *(k * factor // 7 + extra for factor in (9, 12, 16, 23, 40) for extra in (0, 1))}:
            assert nr_rules.select_bits(k, e, nr_rules.mother_length(k, e, 1024)).usable.size >= k


@pytest.mark.parametrize(
    "size",
    [
        {"k": 12, "n": 21},
        {"k": 19, "n": 240},
        {"k": 100, "n": 180},
        {"k": 32, "n": 960},
        {"k": 501, "n": 1201},
        {"k": 1706, "n": 16385},
        {"k": 1, "n": 108, "link": "downlink", "rnti": 65535},
        {"k": 140, "n": 164, "link": "downlink"},
    ],
    ids=str,
)
def test_the_whole_link_is_clean_without_noise_and_its_crc_sees_the_failures(size):
    code = {"type": "nr-polar", **size}
    for decoder in {"type": "sc"}, {"type": "scl", "list_size": 2, "adaptive": True}:
        assert Simulation(code, decoder, 25).counts(64).frame_errors == 0
        counts = Simulation(code, decoder, -8).counts(200)
        assert counts.undetected_errors < counts.frame_errors / 5


def test_shortened_bits_are_zero_in_every_codeword():
    code = make_code("nr-polar", k=100, n=180)
    assert code.known.size == 256 - 180
    assert not any((code.information & position == position).any() for position in code.known)


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ({"k": 11, "n": 64}, "12 to 1706 bits"),
        ({"k": 1707, "n": 4000}, "12 to 1706 bits"),
        ({"k": 141, "n": 432, "link": "downlink"}, "1 to 140 bits"),
        ({"k": 100, "n": 8193}, "at most 8192"),
        ({"k": 12, "n": 20}, "at least 21"),
        ({"k": 1013, "n": 1035}, "at least 1036"),
        ({"k": 4, "n": 35, "link": "downlink"}, "at least 36"),
        ({"k": 40, "n": 108, "rnti": 1}, "only the downlink"),
        ({"k": 40, "n": 108, "crc": "crc16"}, "the CRC of its standard"),
    ],
)
def test_what_the_standard_lacks_is_refused(size, message):
    with pytest.raises(ValueError, match=message):
        make_link("nr-polar", **size)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("k", "n", "esn0_db"), [(64, 160, 2.47), (128, 240, 3.27), (256, 480, 2.84), (32, 960, -8.94)]
)
def test_shortened_and_repeated_codes_reach_a_fer_of_1e_3_where_sionnas_do(k, n, esn0_db):
    """Those values are published without counts, and are good to about 0.2 dB."""
    code = {"type": "nr-polar", "k": k, "n": n, "modulation": "qpsk"}
    below, above = (
        Simulation(code, {"type": "scl"}, esn0_db + shift, axis="esn0_db").counts(40_000).frame_errors
        for shift in (-0.3, 0.3)
    )
    assert above < 40 < below
