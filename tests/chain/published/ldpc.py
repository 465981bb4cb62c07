from tests.chain.published.curves import Curve


def _flooding(iterations):
    return {"type": "sum-product", "schedule": "flooding", "iterations": iterations}


def _layered(iterations):
    return {"type": "sum-product", "iterations": iterations}


def _nr(n, k, modulation="qpsk", **keys):
    return {"type": "nr-ldpc", "k": k, "n": n, "modulation": modulation, **keys}


WIFI = {"type": "wifi-ldpc", "n": 648, "rate": "5/6"}
SHORT_FRAME = {"type": "dvb-s2-ldpc", "n": 16200}

CURVES = {
    "nr_ldpc_256_128_bp20": Curve("5G (256, 128), flooding 20", "Sionna", _nr(256, 128), _flooding(20)),
    "nr_ldpc_8000_4000_bp20": Curve("5G (8000, 4000), flooding 20", "Sionna", _nr(8000, 4000), _flooding(20)),
    "nr_ldpc_6156_2048_bp40": Curve("5G (6156, 2048), flooding 40", "Sionna", _nr(6156, 2048), _flooding(40)),
    "nr_ldpc_1200_600_qam16_plain": Curve(
        "5G (1200, 600), 16-QAM, not interleaved",
        "Sionna",
        _nr(1200, 600, "16qam", interleaver="none"),
        _flooding(20),
    ),
    "nr_ldpc_1500_750_qam64": Curve(
        "5G (1500, 750), 64-QAM", "Sionna", _nr(1500, 750, "64qam"), _flooding(20)
    ),
    "wifi_648_540_layered10": Curve("Wi-Fi (648, 540), layered 10", "AFF3CT", WIFI, _layered(10)),
    "wifi_648_540_layered40": Curve("Wi-Fi (648, 540), layered 40", "AFF3CT", WIFI, _layered(40)),
    "dvbs2_16200_11880_flooding10": Curve(
        "DVB-S2 (16200, 11880), flooding 10", "AFF3CT", {**SHORT_FRAME, "rate": "3/4"}, _flooding(10)
    ),
    "dvbs2_16200_14400_layered50": Curve(
        "DVB-S2 (16200, 14400), layered 50", "AFF3CT", {**SHORT_FRAME, "rate": "8/9"}, _layered(50)
    ),
}
