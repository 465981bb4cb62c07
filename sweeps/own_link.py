"""A code and a channel of your own. own-link.toml runs them."""

import numpy as np


class Product:
    """A square of message bits, with a parity bit for each row and for each column."""

    def __init__(self, side=4):
        self.side, self.k, self.n = side, side**2, (side + 1) ** 2
        ones, each = np.ones((1, side + 1), int), np.eye(side + 1, dtype=int)
        self.parity_check = np.vstack([np.kron(each, ones), np.kron(ones, each)])  # so block decoders fit

    def encode(self, messages):
        """(frames, k) bits to (frames, n) bits."""
        square = messages.reshape(-1, self.side, self.side)
        for axis in 1, 2:
            square = np.concatenate([square, square.sum(axis, keepdims=True) % 2], axis)
        return square.reshape(-1, self.n)


class Impulsive:
    """BPSK in Gaussian noise, of which a share of the samples is much stronger."""

    axis = "ebn0_db"  # what the sweep varies; any name will do

    def __init__(self, code, share=0.01, strength=10.0):
        self.rate, self.share, self.strength = code.rate, share, strength

    def send(self, words, value, rng):
        """(frames, n) bits to LLRs, positive for 0. All that is random must come from `rng`."""
        weak = np.sqrt(1 / (2 * self.rate * 10 ** (value / 10)))
        strong = self.strength * weak
        sigma = np.where(rng.random(words.shape) < self.share, strong, weak)
        samples = 1.0 - 2.0 * words + sigma * rng.standard_normal(words.shape)

        def log_density(noise):
            return np.logaddexp(
                np.log((1 - self.share) / weak) - (noise / weak) ** 2 / 2,
                np.log(self.share / strong) - (noise / strong) ** 2 / 2,
            )

        return log_density(samples - 1) - log_density(samples + 1)
