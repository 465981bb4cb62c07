"""Encoders and GF(2) algebra in plain NumPy."""

from itertools import combinations

import numpy as np


def bits(text):
    return np.array([int(bit) for bit in text if bit != " "], np.uint8)


def all_messages(k):
    """Row i has bit j of i as uⱼ."""
    return (np.arange(1 << k)[:, None] >> np.arange(k) & 1).astype(np.uint8)


def random_bits(*shape, seed=0, p=0.5):
    return (np.random.default_rng(seed).random(shape) < p).astype(np.uint8)


def times(left, right):
    return (left.astype(np.float32) @ right.astype(np.float32) % 2).astype(np.uint8)


def syndromes(checks, words):
    """For a sparse Matrix."""
    sums = np.cumsum(np.pad(words[:, checks.ones], ((0, 0), (1, 0))), axis=1, dtype=np.uint8)
    return np.diff(sums[:, checks.starts], axis=1) % 2


def pivots(matrix):
    """The leftmost columns that are independent."""
    basis, found = [], []
    for place, column in enumerate(matrix.T):
        number = int("0" + "".join(map(str, column)), 2)
        for vector in basis:
            number = min(number, number ^ vector)
        if number:
            basis.append(number)
            found.append(place)
    return found


def monomials(r, m):
    return [term for degree in range(r + 1) for term in combinations(range(m), degree)]


def reed_muller_generator(r, m):
    variables = all_messages(m)
    return np.array([variables[:, list(term)].all(axis=1) for term in monomials(r, m)], np.uint8)


def taps(generators):
    """[output, delay]. The top bit of the longest octal generator is the newest input."""
    length = max(int(generator, 8).bit_length() for generator in generators)
    return np.array([bits(f"{int(generator, 8):0{length}b}") for generator in generators])


def kept(outputs, steps, puncture):
    """[step, output]: whether the bit is sent."""
    rows = puncture or ["1"] * outputs
    return np.array([[row[step % len(row)] == "1" for row in rows] for step in range(steps)])


def convolve(messages, generators, termination="zero", puncture=None):
    """A shift register. A stream's `messages` include its flush bits."""
    connections = taps(generators)
    memory = connections.shape[1] - 1
    register = np.zeros((len(messages), memory + 1), np.uint8)
    if termination == "zero":
        messages = np.pad(messages, ((0, 0), (0, memory)))
    if termination == "tail-biting":
        register[:, :memory] = messages[:, ::-1][:, :memory]
    outputs = []
    for inputs in messages.T:
        register = np.column_stack([inputs, register[:, :-1]])
        outputs.append(register @ connections.T % 2)
    return np.stack(outputs, axis=1)[:, kept(len(generators), len(outputs), puncture)]
