"""The named codes against outside encoders, and against their own matrices."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from eccsim.codes.ldpc import ccsds, dvb_s2, wifi
from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.nr_rules import GRAPHS, lifting_sets
from eccsim.codes.registry import CODES
from eccsim.errors import InputError
from eccsim.link.assembly import assemble
from eccsim.link.keys import code_keys
from eccsim.reading.validation import validated
from eccsim.simd.planes import planes
from eccsim.simd.rows import map_rows
from tests.points import make_code, make_link, send

MODULATIONS = {1: "bpsk", 2: "qpsk", 4: "16qam", 6: "64qam", 8: "256qam"}
FIXED = [
    *({"type": "wifi-ldpc", "n": n, "rate": rate} for n in wifi.LENGTHS for rate in wifi.RATES),
    *({"type": "dvb-s2-ldpc", "n": n, "rate": rate} for n, rate in dvb_s2.all_sizes()),
    *({"type": "ccsds-ldpc", "k": k} for k in ccsds.SHORT_SIZES),
    *({"type": "ccsds-ldpc", "k": k, "rate": rate} for k in ccsds.AR4JA_SIZES for rate in ccsds.AR4JA_RATES),
]


def from_hex(text, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:count]


def assert_reproduced(link, vector):
    assert (link.k, link.n) == (vector["k"], vector["n"])
    sent = send(link, from_hex(vector["message"], link.k))[0]
    assert np.array_equal(sent, from_hex(vector["sent"], link.n))


def assert_encodes_into_its_matrix(code):
    messages = np.random.default_rng(1).integers(0, 2, (3, code.k), np.uint8)
    message, word = planes(code.k), planes(code.length)
    word[:] = -1
    words, checks = map_rows(code.encoder(message, word), messages, message, word), code.checks
    matrix = csr_array((np.ones(checks.ones.size, int), checks.ones, checks.starts), checks.shape)
    assert not (matrix @ words.T % 2).any()
    assert np.array_equal(words[:, : code.k], messages)
    assert not words[:, code.known].any()
    assert checks.rows == code.length - code.k - code.known.size


def refusal(type, **parameters):
    with pytest.raises(InputError) as caught:
        assemble(CODES[type], validated(code_keys(CODES[type]), parameters))
    return str(caught.value)


@pytest.mark.parametrize(("name", "size"), [("wifi_ldpc", "n"), ("dvb_s2_ldpc", "n"), ("ccsds_ldpc", "k")])
def test_codewords_are_those_of_outside_encoders(vectors, name, size):
    for vector in vectors(name):
        assert_reproduced(make_link(vector["family"], rate=vector["rate"], **{size: vector[size]}), vector)


@pytest.mark.parametrize("name", ["nr_ldpc", "nr_transport_block"])
def test_5g_sends_the_bits_of_outside_encoders(vectors, name):
    for vector in vectors(name):
        keys = {key: vector[key] for key in ("k", "n", "rv")}
        modulation = MODULATIONS[vector.get("bits_per_symbol", 1)]
        link = make_link("nr-ldpc", **keys, modulation=modulation, transport_block="code_blocks" in vector)
        found = link.code.graph.number, link.code.circulants.z, link.code.known.size, len(link.orders)
        assert found == (vector["base_graph"], vector["z"], vector["fillers"], vector.get("code_blocks", 1))
        assert_reproduced(link, vector)


def test_every_fixed_code_meets_its_checks():
    assert len(FIXED) == 12 + 21 + 3 + 9
    for entry in FIXED:
        assert_encodes_into_its_matrix(make_code(**entry))


@pytest.mark.parametrize("graph", GRAPHS)
def test_every_lifting_size_meets_its_checks(graph):
    assert len(lifting_sets()) == 51
    for z in lifting_sets():
        columns = [22] if graph == 1 else [10, 9, 8, 6]
        sizes = [kb * z for kb in columns] + [192, 560, 640]
        k = next(
            k for k in sizes if k <= GRAPHS[graph].largest_block and GRAPHS[graph].lifting_size(k, k) == z
        )
        code = make_code("nr-ldpc", k=k, n=66 * z, base_graph=graph)
        assert code.checks.shape == ((46 * z, 68 * z) if graph == 1 else (42 * z, 52 * z))
        assert_encodes_into_its_matrix(code)


@pytest.mark.parametrize(("k", "z", "fillers"), [(568, 64, 72), (640, 72, 80), (192, 32, 128), (193, 26, 67)])
def test_kb_picks_the_lifting_size_but_graph_2_keeps_ten_columns(k, z, fillers):
    code = make_code("nr-ldpc", k=k, rate="1/2")
    assert (code.circulants.z, code.known.size) == (z, fillers)
    assert make_code("nr-ldpc", k=k - 16, rate="1/2", transport_block=True).circulants.z == z
    assert make_code("nr-ldpc", k=k - 16, rate="1/2", crc="crc16").circulants.z == z


@pytest.mark.parametrize(
    ("rv", "sent"),
    [(0, "10001111"), (0, "10001111000010001110110010010110"), (3, "00011001100000101110010111011000")],
)
def test_rate_matching_ends_before_the_fillers_skips_them_and_wraps(rv, sent):
    link = make_link("nr-ldpc", k=20, n=len(sent), rv=rv, base_graph=2)
    assert "".join(map(str, send(link, list(map(int, "10110011100011110000")))[0])) == sent


@pytest.mark.parametrize(
    ("k", "rate", "graph"),
    [(292, 0.9, 2), (293, 0.9, 1), (3824, 0.67, 2), (3824, 0.671, 1), (3825, 0.67, 1), (3840, "1/4", 2)],
)
def test_the_base_graph_follows_the_payload_and_the_rate(k, rate, graph):
    assert make_code("nr-ldpc", k=k, rate=rate).graph.number == graph


def test_an_mcs_sets_the_length_and_the_modulation():
    link = make_link("nr-ldpc", k=8448, mcs=20)
    assert (link.n, link.constellation.name) == (15258, "64qam")  # 8448 · 1024 / 567 = 15257.1
    link = make_link("nr-ldpc", k=1365, mcs=20, mcs_table=2)
    assert (link.n, link.constellation.name) == (2048, "256qam")  # 682.5 / 1024
    assert {make_link("nr-ldpc", k=100, rate=rate).n for rate in ("1/3", 1 / 3, " 2 / 6")} == {300}


@pytest.mark.parametrize(("n", "rv", "rows"), [(9216, 0, 4), (9217, 0, 5), (25344, 0, 46), (9216, 3, 14)])
def test_only_the_rows_of_sent_parity_are_kept(n, rv, rows):
    code = make_code("nr-ldpc", k=8448, n=n, rv=rv)
    assert code.checks.rows == rows * 384
    assert_encodes_into_its_matrix(code)


def test_a_version_that_cannot_be_decoded_alone_is_warned_of():
    assert make_link("nr-ldpc", k=1000, n=1200).warnings() == []
    assert make_link("nr-ldpc", k=8448, mcs=28).warnings() == []
    assert "or use rv = 0" in make_link("nr-ldpc", k=1000, n=1200, rv=2).warnings()[0]
    assert "from the 500 that are sent" in make_link("nr-ldpc", k=1000, n=500).warnings()[0]


def test_a_rate_has_one_name_in_a_table():
    keys = code_keys(CODES["wifi-ldpc"])
    rates = {validated(keys, {"n": 648, "rate": rate}).rate for rate in ("2/3", "4/6", 0.67, 2 / 3, "0.667")}
    assert rates == {"2/3"}


@pytest.mark.parametrize(
    ("type", "parameters", "words"),
    [
        (
            "wifi-ldpc",
            {"n": 2000, "rate": "1/2"},
            "n = 2000: Wi-Fi has only 648, 1296 and 1944; the nearest is 1944",
        ),
        ("wifi-ldpc", {"n": 648, "rate": "7/8"}, 'the nearest is "5/6"'),
        ("wifi-ldpc", {"n": 648, "rate": "half"}, 'a fraction in quotes, such as "3/4"'),
        ("wifi-ldpc", {"n": 648, "rate": "1/0"}, "a fraction in quotes"),
        ("dvb-s2-ldpc", {"n": 16200, "rate": "9/10"}, 'the nearest is "8/9"'),
        ("dvb-s2-ldpc", {"n": 16200, "rate": 0.9}, 'the nearest is "8/9"'),
        ("dvb-s2-ldpc", {"n": 64000, "rate": "1/2"}, "the nearest is 64800"),
        ("ccsds-ldpc", {"k": 512}, "the nearest is 256"),
        ("ccsds-ldpc", {"k": 64, "rate": "2/3"}, "CCSDS with k = 64 has only 1/2"),
        ("nr-ldpc", {"k": 100}, "give one of n, rate and mcs"),
        ("nr-ldpc", {"k": 100, "n": 200, "mcs": 3}, "not n and mcs"),
        ("nr-ldpc", {"k": 100, "rate": 308}, '"308/1024"'),
        ("nr-ldpc", {"k": 100, "rate": float("nan")}, "between 0 and 1"),
        ("nr-ldpc", {"k": 100, "rate": 1e-6}, "the limit is 10,000,000"),
        ("nr-ldpc", {"k": 100, "mcs": 28, "mcs_table": 2}, "the nearest is 27"),
        ("nr-ldpc", {"k": 100, "n": 200, "mcs_table": 2}, "mcs_table needs an mcs"),
        ("nr-ldpc", {"k": 100, "mcs": 20, "modulation": "qpsk"}, "remove modulation"),
        (
            "nr-ldpc",
            {"k": 8449, "rate": 0.5},
            "at most 8,448 bits; set a smaller k or transport_block = true",
        ),
        ("nr-ldpc", {"k": 8448, "rate": 0.5, "crc": "crc24a"}, "at most 8,424 bits beside 24 of overhead"),
        ("nr-ldpc", {"k": 8448, "mcs": 0}, "at most 3,840 bits; set a smaller k, base_graph = 1 or"),
        ("nr-ldpc", {"k": 9001, "rate": 0.5, "transport_block": True}, "are 9000 and 9002"),
        ("nr-ldpc", {"k": 9000, "n": 18001, "modulation": "16qam", "transport_block": True}, "is 18000"),
    ],
)
def test_what_the_standard_lacks_is_refused_with_the_nearest(type, parameters, words):
    assert words in refusal(type, **parameters)


def test_circulants_are_found_in_a_plain_matrix():
    code = make_code("wifi-ldpc", n=1296, rate="2/3")
    found = Circulants.found_in(code.checks, 2)
    assert found.z == 54
    assert np.array_equal(found.blocks, code.circulants.blocks)
    assert Circulants.found_in(make_code("ldpc", n=96, column_weight=3, row_weight=6).checks, 2) is None


def test_the_normal_frame_of_rate_two_thirds_has_a_word_of_weight_nine():
    """The manual warns of the floor that such words make."""
    code = make_code("dvb-s2-ldpc", n=64800, rate="2/3")
    assert code.encode(np.isin(np.arange(code.k), [8340, 24750])).sum() == 9
