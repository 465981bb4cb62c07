"""The course programs as a student would write them: one draw, one frame and one step at a time."""

import math

import numpy as np


def lfsr():
    u = [1, 0, 0, 0, 0, 0]
    while True:
        yield u[0]
        u = [*u[1:], u[1] ^ u[0]]


def ran1(seed):
    x, table = abs(seed), [0] * 32
    for entry in range(39, -1, -1):
        x = 16807 * x % (2**31 - 1)
        if entry < 32:
            table[entry] = x
    y = table[0]
    while True:
        x = 16807 * x % (2**31 - 1)
        j = y // 67108864
        y, table[j] = table[j], x
        yield min(y * (1 / (2**31 - 1)), 1 - 1.2e-7)


def ranq1(seed):
    def shift(v):
        v ^= v >> 21
        v ^= (v << 35) % 2**64
        return v ^ v >> 4

    v = shift(seed ^ 4101842887655102017) * 2685821657736338717 % 2**64
    while True:
        v = shift(v)
        yield v * 2685821657736338717 % 2**64 * 5.42101086242752217e-20


def normal_pair(uniforms, ebn0_db, rate):
    sigma, s = math.sqrt(1 / (2 * rate * 10 ** (ebn0_db / 10))), 1
    while s >= 1:
        x1, x2 = 2 * next(uniforms) - 1, 2 * next(uniforms) - 1
        s = x1 * x1 + x2 * x2
    return [sigma * x * math.sqrt(-2 * math.log(s) / s) for x in (x1, x2)]


def hard_ml_counts(target, values, seed, cap):
    """(frames, frame errors) at each Eb/N0."""
    generator = np.array([[1] * 32] + [[i >> j & 1 for i in range(32)] for j in range(5)])
    messages = np.array([[number >> j & 1 for j in range(6)] for number in range(64)])
    codewords, uniforms, counts = messages @ generator % 2, ran1(seed), []
    for ebn0_db in values:
        source, frames, errors = lfsr(), 0, 0
        while errors < target and frames < cap:
            number = sum(next(source) << j for j in range(6))
            noise = np.ravel([normal_pair(uniforms, ebn0_db, 6 / 32) for _ in range(16)])
            decisions = 1 - 2 * codewords[number] + noise < 0
            frames, errors = frames + 1, errors + (np.argmin((codewords != decisions).sum(axis=1)) != number)
        counts.append((frames, errors))
    return counts


def viterbi_errors(bits, ebn0_db, seed, input, traceback, output):
    """The positions of the wrong bits. Each survivor is one integer, its newest bit the lowest."""
    taps = [sum(1 << delay for delay in delays) for delays in ((0, 2, 3, 5, 6), (0, 1, 2, 3, 6))]
    symbols = np.array([[1 - 2 * ((branch & tap).bit_count() % 2) for tap in taps] for branch in range(128)])
    source, uniforms, sent, register, wrong = lfsr(), ranq1(seed), [], 0, []
    metrics, survivors = np.array([0] + [math.inf] * 63), [0] * 64
    for step in range(bits + traceback - 1):
        sent.append(next(source))
        register = (register << 1 | sent[-1]) % 128
        y = symbols[register] + normal_pair(uniforms, ebn0_db, 0.5)
        costs = (symbols - y) ** 2 if input == "soft" else (symbols < 0) != (y < 0)
        candidates = (metrics.repeat(2) + costs.sum(axis=1)).reshape(2, 64)
        metrics, choices = candidates.min(axis=0), candidates.argmin(axis=0).tolist()
        survivors = [survivors[s // 2 + 32 * choice] << 1 | s & 1 for s, choice in enumerate(choices)]
        if step >= traceback - 1:
            oldest = [survivor >> traceback - 1 & 1 for survivor in survivors]
            bit = {"best": oldest[metrics.argmin()], "fixed": oldest[0], "majority": sum(oldest) > 32}[output]
            wrong += [step - traceback + 1] * (bit != sent[step - traceback + 1])
    return wrong
