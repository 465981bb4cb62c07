from tests.chain.published.curves import Curve

_ALGEBRAIC = {"type": "algebraic"}

CURVES = {
    "bch_127_64": Curve("BCH(127, 64), algebraic", "AFF3CT", {"type": "bch", "n": 127, "k": 64}, _ALGEBRAIC),
    "rs_255_223": Curve(
        "RS(255, 223), algebraic", "AFF3CT", {"type": "reed-solomon", "n": 255, "k": 223}, _ALGEBRAIC
    ),
    "bch_63_45_osd2": Curve(
        "BCH(63, 45), OSD of order 2",
        "Sionna",
        {"type": "bch", "n": 63, "k": 45},
        {"type": "osd", "order": 2},
    ),
    "polar_5gseq_128_80_osd1": Curve(
        "Polar (128, 80), OSD of order 1",
        "Sionna",
        {"type": "polar", "n": 128, "k": 80},
        {"type": "osd", "order": 1},
    ),
}
