import numpy as np

CCSDS = {"type": "reed-solomon", "n": 255, "k": 223, "primitive": "0x187", "first_root": 112, "root_step": 11}


def to_bits(symbols, m):
    return (
        (np.array(symbols)[:, :, None] >> np.arange(m)[::-1] & 1).astype(np.uint8).reshape(len(symbols), -1)
    )


def to_symbols(bits, m):
    return bits.reshape(len(bits), -1, m) @ (1 << np.arange(m)[::-1])
