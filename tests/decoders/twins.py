"""The decoders in plain NumPy, one frame a row. Hard decisions enter `ml` and `viterbi` as ±1."""

import numpy as np

from tests.channels.twins import fma
from tests.codes.twins import all_messages, kept, monomials, reed_muller_generator, taps, times


def signs(bits):
    return 1.0 - 2.0 * bits


def dyadic_llrs(words, sigma, seed=0, step=0.5):
    """Noisy ±1 on a coarse grid: sums are exact in float32, and ties and zeros are common."""
    noisy = signs(words) + np.random.default_rng(seed).normal(0, sigma, words.shape)
    return np.round(noisy / step) * step


def majority(received, r, m):
    terms, generator = monomials(r, m), reed_muller_generator(r, m)
    message = np.zeros((len(received), len(terms)), np.uint8)
    for degree in range(r, -1, -1):
        cube = (received ^ times(message, generator)).reshape(-1, *[2] * m)  # axis m − j is variable j
        for place, term in enumerate(terms):
            if len(term) == degree:
                votes = cube.sum(axis=tuple(m - j for j in term)).reshape(len(received), -1) % 2
                message[:, place] = 2 * votes.sum(axis=1) >= votes.shape[1]
    return message


def ml(values, generator):
    messages = all_messages(len(generator))
    return messages[(values @ signs(times(messages, generator)).T).argmax(axis=1)]


def viterbi(values, generators, k, termination="zero", puncture=None, flush_bits=256, **decoder):
    """Survivors are kept whole. A tail-biting frame needs a traceback here."""
    connections, frames = taps(generators), np.arange(len(values))
    outputs, memory = len(connections), connections.shape[1] - 1
    steps = k + {"zero": memory, "stream": flush_bits, "tail-biting": 0}[termination]
    length, rule = min(decoder.get("traceback") or steps, steps), decoder.get("output", "best")
    samples = np.zeros((len(values), steps, outputs))
    samples[:, kept(outputs, steps, puncture)] = values
    states = np.arange(1 << memory)
    sent = signs(times(all_messages(memory + 1), connections.T)).reshape(2, -1, outputs)
    sources = np.stack([states >> 1, (states >> 1) + len(states) // 2])

    start = -8 * (memory + 1) if termination == "tail-biting" else 0
    end = steps if termination == "zero" or length == steps else k + length - 1
    metrics = np.tile(np.where((states == 0) | (start < 0), 0, np.inf), (len(values), 1))
    paths = np.zeros((len(values), len(states), 0), np.uint8)
    message = np.zeros((len(values), end), np.uint8)
    for step in range(start, end):
        y = samples[:, step % steps, None, None]
        costs = abs(y) * abs(sent - y) if decoder.get("metric") == "weighted" else (sent - y) ** 2
        candidates = metrics[:, sources] + costs.sum(axis=-1)
        metrics, chosen = candidates.min(axis=1), sources[candidates.argmin(axis=1), states]
        newest = np.broadcast_to(np.uint8(states & 1), chosen.shape)
        paths = np.dstack([paths[frames[:, None], chosen], newest])[..., -length:]
        if step >= length - 1:
            if rule == "fixed" or (termination == "zero" and step == end - 1):
                survivor = paths[:, 0]
            elif rule == "best":
                survivor = paths[frames, metrics.argmin(axis=1)]
            else:
                survivor = 2 * paths.sum(axis=1) > len(states)
            message[:, step - length + 1 : step + 1] = survivor  # later steps keep only its oldest bit
    return message[:, :k]


def bit_flip(received, checks, iterations=25):
    """The final words, and the iterations that each took."""
    words, used = received.copy(), np.zeros(len(received), int)
    for _ in range(iterations):
        failed = times(words, checks.T)
        counts, active = failed.astype(np.float32) @ checks, failed.any(axis=1)
        words ^= (counts == counts.max(axis=1, keepdims=True)) & active[:, None]
        used += active
    return words, used


def min_sum(scale=0.8, offset=0.0):
    return lambda sizes: np.maximum(fma(sizes.min(axis=-1, initial=1e30), scale, -offset), 0)


def min_sum_in_steps(scale=0.8, offset=0.0, steps=4, largest=63, rounding="nearest"):
    def rule(sizes):
        shrunk = sizes.min(axis=-1, initial=largest) * round(scale * 64) - round(offset * steps * 64)
        return np.maximum(np.floor(shrunk / 64 + 0.5 * (rounding == "nearest")), 0)

    return rule


def sum_product(sizes):
    """Gallager's φ(Σ φ(|L|)), with φ(x) = −ln tanh(x / 2)."""

    def phi(x):
        with np.errstate(divide="ignore", over="ignore"):
            return np.log1p(2 / np.expm1(x))

    return np.minimum(phi(phi(np.minimum(sizes, 80)).sum(axis=-1)), 80)


def propagate(llrs, checks, rule, schedule="layered", iterations=20, saturate=0):
    """The final words, the iterations that each took, and its beliefs then, in the type of `llrs`.

    Beliefs have `saturate` bits, if it is given.
    """
    largest = 2 ** (saturate - 1) - 1 if saturate else 1e30

    def clip(values):
        return np.clip(values, -largest - 1, largest) if saturate else values

    rows = [np.flatnonzero(row) for row in checks if row.any()]
    replies = [np.zeros_like(llrs[:, row]) for row in rows]
    totals, final, used = llrs.copy(), llrs.copy(), np.zeros(len(llrs), int)
    for _ in range(iterations):
        active = times(final < 0, checks.T).any(axis=1)
        source, totals = totals, totals if schedule == "layered" else llrs.copy()
        for number, row in enumerate(rows):
            inputs = clip(source[:, row] - replies[number])
            others = inputs[:, np.array([np.delete(np.arange(len(row)), edge) for edge in range(len(row))])]
            answer = np.where((others < 0).sum(axis=-1) % 2, -rule(abs(others)), rule(abs(others)))
            before = inputs if schedule == "layered" else totals[:, row]
            totals[:, row] = clip(before + answer)
            replies[number] = totals[:, row] - before if saturate else answer
        for (bit,) in (row for row in rows if len(row) == 1):
            totals[totals[:, bit] < 0, bit] = largest
        final[active] = totals[active]
        used += active
    return (final < 0).astype(np.uint8), used, final


def peel(erased, checks):
    """The erasures that are left when no check has exactly one."""
    while (found := erased & ((erased @ checks.T.astype(int) == 1) @ checks.astype(int) > 0)).any():
        erased = erased & ~found
    return erased
