import re
from pathlib import Path

import pytest
from scipy.stats import binomtest

from eccsim.decoders.ldpc.min_sum import MinSum
from eccsim.decoders.ldpc.recommended import recommended
from tests.codes.ldpc.test_standards import FIXED
from tests.points import Simulation, make_code

NR = {"type": "nr-ldpc", "k": 2816, "rate": "1/3", "base_graph": 1}
LOSING = [
    (NR, 0.55),
    ({"type": "dvb-s2-ldpc", "n": 16200, "rate": "1/4"}, 0.2),
    ({"type": "dvb-s2-ldpc", "n": 16200, "rate": "1/2"}, 0.85),
    ({"type": "ccsds-ldpc", "k": 4096}, 1.3),
]


def advice(code, **keys):
    return MinSum.advice(make_code(**code), MinSum.Parameters(**keys))


@pytest.mark.parametrize(("code", "ebn0_db"), LOSING, ids=str)
def test_the_advice_beats_the_defaults_and_int8_keeps_within_a_tenth_of_a_db(code, ebn0_db):
    def errors(value, **keys):
        return Simulation(code, {"type": "min-sum", **keys}, value).counts(512).frame_errors

    keys = {key: float(value) for key, value in re.findall(r"(\w+) = ([\d.]+)", advice(code))}
    assert advice(code, **keys) is None
    best = errors(ebn0_db, **keys)
    for better, worse in (best, errors(ebn0_db)), (errors(ebn0_db + 0.1, **keys, precision="int8"), best):
        assert binomtest(better, better + worse, alternative="less").pvalue < 0.01


def test_there_is_advice_only_where_the_defaults_lose():
    assert advice({"type": "wifi-ldpc", "n": 648, "rate": "1/2"}) is None
    assert advice({"type": "hamming", "m": 3}, precision="int8") is None
    assert advice({"type": "ccsds-ldpc", "k": 64}) is None
    assert 'precision = "int16"' in advice({"type": "ccsds-ldpc", "k": 64}, precision="int8")


def test_the_manual_lists_the_settings():
    page = (Path(__file__).parents[3] / "docs/ldpc.md").read_text(encoding="utf-8")
    for keys, precision, _ in (recommended(make_code(**code)) for code in [*FIXED, NR]):
        assert (
            f"| {keys['scale']} | {keys['offset']} | {keys.get('iterations', 20)} | `{precision}` |" in page
        )
