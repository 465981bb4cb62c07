CODES = {
    "nr-ldpc": {"type": "nr-ldpc", "k": 40, "n": 100},
    "wifi-ldpc": {"type": "wifi-ldpc", "n": 648, "rate": "5/6"},
    "ccsds-ldpc": {"type": "ccsds-ldpc", "k": 64},
}
DECODERS = {}
EBN0_DB = {"wifi-ldpc": 4.0, "ccsds-ldpc": 3.0}
