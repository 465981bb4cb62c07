"""Error rates against closed forms, and against tables that other programs made."""

from math import erfc, sqrt

import pytest
from scipy.stats import binom

from eccsim.codes.matrix_files.load import load_matrix
from eccsim.plan.stop import Budget
from tests.chain.agreement import Z, assert_ber, assert_fer, assert_same_rates, expected
from tests.points import Simulation, rows

HARD_ML, SOFT_ML = {"type": "ml", "input": "hard"}, {"type": "ml"}


def bpsk(ebn0_db, rate=1):
    return erfc(sqrt(rate * 10 ** (ebn0_db / 10))) / 2


def case(*values, slow):
    return pytest.param(*values, marks=[pytest.mark.slow] * slow)


def name(value):
    return "-".join(map(str, value.values())) if isinstance(value, dict) else None


@pytest.mark.parametrize(("ebn0_db", "ber"), [(0, 0.078650), (4, 0.012501), (9, bpsk(9))])
def test_uncoded_bpsk(ebn0_db, ber):
    counts = Simulation({"type": "uncoded", "message_bits": 50}, {"type": "none"}, ebn0_db).counts(400_000)
    assert_ber(counts, ber)
    assert_fer(counts, 1 - (1 - ber) ** 50)


def test_a_wrong_codeword_is_still_an_error():
    code = {"type": "linear", "parity_check": rows("1101100", "1011010", "0111001")}
    for decoder in HARD_ML, SOFT_ML:
        assert_fer(Simulation(code, decoder, 0.05, "bsc").counts(1_000_000), 0.044381)


@pytest.mark.parametrize(
    ("code", "n", "k", "radius"),
    [
        ({"type": "hamming", "m": 3}, 7, 4, 1),
        ({"type": "hamming", "m": 6}, 63, 57, 1),
        ({"type": "golay"}, 23, 12, 3),
        ({"type": "repetition", "n": 5}, 5, 1, 2),
    ],
    ids=name,
)
@pytest.mark.parametrize("ebn0_db", [2, 6])
def test_perfect_codes_fail_just_beyond_their_radius(code, n, k, radius, ebn0_db):
    assert_fer(Simulation(code, HARD_ML, ebn0_db).counts(500_000), binom.sf(radius, n, bpsk(ebn0_db, k / n)))


def test_the_extended_golay_code_corrects_one_in_six_quadruple_errors():
    counts = Simulation({"type": "golay", "extended": True}, HARD_ML, 0.08, "bsc").counts(500_000)
    assert_fer(counts, binom.sf(3, 24, 0.08) - binom.pmf(4, 24, 0.08) / 6)


@pytest.mark.parametrize("decoder", [SOFT_ML, {"type": "sum-product", "schedule": "flooding"}], ids=name)
@pytest.mark.parametrize("ebn0_db", [0, 7])
def test_soft_repetition_gains_nothing_on_awgn(decoder, ebn0_db):
    n = 5 if decoder == SOFT_ML else 2  # on a longer chain, the iterations can end before all is heard
    assert_fer(Simulation({"type": "repetition", "n": n}, decoder, ebn0_db).counts(1_000_000), bpsk(ebn0_db))


@pytest.mark.parametrize("source", ["random", "zeros"])
def test_erasures_are_coin_tosses(source):
    repeated = Simulation({"type": "repetition", "n": 3}, SOFT_ML, 0.4, "bec", source=source)
    assert_fer(repeated.counts(500_000), 0.4**3 / 2)
    assert_ber(Simulation({"type": "uncoded"}, {"type": "none"}, 0.4, "bec", source=source).counts(2000), 0.2)


@pytest.mark.parametrize(
    ("decoder", "ebn0_db", "fer"),
    [
        case(decoder, row["ebn0_db"], row[column], slow=row[column] < 2e-4)
        for row in expected("rm15_exact")
        for column, decoder in [
            ("fer_majority", {"type": "majority"}),
            ("fer_ml_hard", HARD_ML),
            ("fer_ml_soft", SOFT_ML),
        ]
        if row[column] > 5e-7
    ],
    ids=name,
)
def test_rm_1_5(decoder, ebn0_db, fer):
    frames = max(300_000, round(200 / fer))
    assert_fer(Simulation({"type": "reed-muller", "r": 1, "m": 5}, decoder, ebn0_db).counts(frames), fer)


@pytest.mark.parametrize(("ebn0_db", "fer"), [(5, 2.0e-2), (6, 5.1e-3), (7, 8.6e-4)])
def test_bit_flipping_on_rm_1_5(ebn0_db, fer):
    point = Simulation(
        {"type": "reed-muller", "r": 1, "m": 5}, {"type": "bit-flip"}, ebn0_db, count="codeword"
    )
    assert_same_rates(point.counts(50_000), {"frames": 100_000, "frame_errors": round(fer * 100_000)})


@pytest.mark.parametrize("row", expected("convolutional"), ids=name)
def test_convolutional_codes(row):
    code = {
        "type": "convolutional",
        "generators": row["generators"].split(),
        "message_bits": row["message_bits"],
        "tail_energy": row["tail_energy"],
    }
    point = Simulation(code, {"type": "viterbi", "input": row["input"]}, row["ebn0_db"])
    assert_same_rates(point.counts(row["frames"]), row)


@pytest.mark.parametrize("row", expected("ldpc_bit_flip"), ids=name)
@pytest.mark.parametrize("source", ["zeros", case("random", slow=True)])
def test_bit_flipping(row, source, matrices):
    code = {"type": "ldpc", "matrix": load_matrix(matrices / "H_1024_3_6.txt")}
    point = Simulation(code, {"type": "bit-flip"}, row["p"], "bsc", source=source, count="codeword")
    assert_same_rates(point.counts(row["frames"] // (4 if source == "zeros" else 1)), row)


@pytest.mark.parametrize(
    "row", [case(row, slow=row["frames"] > 7000) for row in expected("ldpc_published")], ids=name
)
def test_published_ldpc_curves(row, matrices):
    decoder = {"type": row["decoder"], "schedule": row["schedule"], "iterations": row["iterations"]}
    decoder |= {"scale": row["scale"]} if row["scale"] else {}
    point = Simulation(
        {"type": "ldpc", "matrix": load_matrix(matrices / row["matrix"])}, decoder, row["ebn0_db"]
    )
    assert_same_rates(point.counts(min(row["frames"], 300_000)), row)


@pytest.mark.slow
def test_int8_min_sum_is_within_a_tenth_of_a_decibel_of_float32(matrices):
    """At 2.5 dB it must do better than float32 at 2.4 dB, by more than chance could explain."""
    code = {"type": "ldpc", "matrix": load_matrix(matrices / "MACKAY_504_1008.alist")}
    bytes_, floats = (
        Simulation(code, {"type": "min-sum", "precision": precision}, ebn0_db).counts(
            10**7, budget=Budget(frame_errors=200)
        )
        for precision, ebn0_db in [("int8", 2.5), ("float32", 2.4)]
    )
    assert bytes_.frames - floats.frames > Z * sqrt((bytes_.frames**2 + floats.frames**2) / 200)
