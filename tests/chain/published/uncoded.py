from tests.chain.published.curves import Curve


def _uncoded(title, modulation, channel):
    code = {"type": "uncoded", "message_bits": 4003, "modulation": modulation}
    return Curve(title, "AFF3CT", code, {"type": "none"}, channel)


CURVES = {
    "qam16_awgn": _uncoded("16-QAM on AWGN", "16qam", "awgn"),
    "psk8_awgn": _uncoded("8-PSK on AWGN", "8psk", "awgn"),
    "bpsk_rayleigh": _uncoded("BPSK on Rayleigh", "bpsk", "rayleigh"),
    "qam16_rayleigh": _uncoded("16-QAM on Rayleigh", "16qam", "rayleigh"),
}
