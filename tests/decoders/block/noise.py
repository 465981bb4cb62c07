import numpy as np

from tests.codes.twins import random_bits
from tests.decoders.twins import signs


def noisy(code, frames, sigma):
    noise = np.random.default_rng(2).normal(0, sigma, (frames, code.n))
    return (signs(code.encode(random_bits(frames, code.k))) + noise).astype(np.float32)
