from tests.chain.published.curves import Curve

EXACT = {"type": "scl", "rule": "exact"}


def _designed(n, k, **keys):
    return lambda ebn0_db: {
        "type": "polar",
        "n": n,
        "k": k,
        "construction": "gaussian",
        "design_ebn0_db": ebn0_db,
        **keys,
    }


def _uplink(n, k):
    return {"type": "nr-polar", "k": k, "n": n, "modulation": "qpsk"}


CURVES = {
    "polar_ga_128_96_sc": Curve("Polar (128, 96), SC", "AFF3CT", _designed(128, 96), {"type": "sc"}),
    "polar_ga_4096_2048_sc": Curve(
        "Polar (4096, 2048), SC", "AFF3CT", _designed(4096, 2048, systematic=True)(2.0), {"type": "sc"}
    ),
    "polar_ga_2048_1723_scl32": Curve(
        "Polar (2048, 1723), list 32",
        "AFF3CT",
        _designed(2048, 1723, systematic=True),
        {"type": "scl", "list_size": 32},
    ),
    "polar_ga_2048_1723_crc32_scl32": Curve(
        "Polar (2048, 1723), CRC-32, list 32",
        "AFF3CT",
        _designed(2048, 1723, crc="0x104c11db7"),
        {"type": "scl", "list_size": 32},
    ),
    "polar_5gseq_128_80_scl32": Curve(
        "Polar (128, 80), 5G's sequence, list 32",
        "Sionna",
        {"type": "polar", "n": 128, "k": 80},
        {**EXACT, "list_size": 32},
    ),
    "nr_polar_256_128_sc": Curve(
        "5G uplink (256, 128), SC", "Sionna", _uplink(256, 128), {"type": "sc", "rule": "exact"}
    ),
    "nr_polar_256_128_scl8": Curve(
        "5G uplink (256, 128), adaptive list 8", "Sionna", _uplink(256, 128), {**EXACT, "adaptive": True}
    ),
    "nr_polar_1024_512_scl32": Curve(
        "5G uplink (1024, 512), adaptive list 32",
        "Sionna",
        _uplink(1024, 512),
        {**EXACT, "list_size": 32, "adaptive": True},
    ),
    "rm_3_7_scl8": Curve(
        "RM(3, 7), list 8", "Sionna", {"type": "reed-muller", "r": 3, "m": 7, "modulation": "qpsk"}, EXACT
    ),
}
