"""BCJR by listing all codewords, and the turbo decoder in float64."""

import numpy as np
from scipy.special import logsumexp

from tests.codes.trellis.twins import coefficients
from tests.codes.twins import all_messages, random_bits
from tests.decoders.twins import signs

MERGES = {"exact": logsumexp, "max-log": np.max}


def noisy_llrs(code, frames, sigma, seed=0):
    words = code.encode(random_bits(frames, code.k, seed=seed))
    return 2 * (signs(words) + np.random.default_rng(seed).normal(0, sigma, words.shape)) / sigma**2


def soft_output(decoder, llrs):
    """For at most one group of frames."""
    decoder.decode(llrs)
    return (
        decoder.soft_output.transpose(0, 2, 1).reshape(decoder.lanes, -1)[: len(np.atleast_2d(llrs))].copy()
    )


def enumerated(code, llrs, rule):
    messages = all_messages(code.k)
    scores, merge = llrs @ signs(code.encode(messages)).T / 2, MERGES[rule]
    return np.array(
        [merge(scores[:, bit == 0], axis=1) - merge(scores[:, bit == 1], axis=1) for bit in messages.T]
    ).T


def bcjr(llrs, generators, rule):
    """llrs is [frame, step, output] of a terminated code whose first generator is its feedback."""
    length = int(generators[0], 8).bit_length()
    sent = all_messages(length) @ np.array([coefficients(octal, length) for octal in generators]).T % 2
    states, (frames, steps, _), merge = len(sent) // 2, llrs.shape, MERGES[rule]
    gamma = llrs @ signs(sent).T / 2
    alpha, beta = np.full((2, frames, steps + 1, states), -1e9)
    alpha[:, 0, 0] = beta[:, -1, 0] = 0
    for step in range(steps):
        paths = alpha[:, step].repeat(2, axis=1) + gamma[:, step]
        alpha[:, step + 1] = merge(paths.reshape(frames, 2, states), axis=1)
        paths = np.tile(beta[:, steps - step], 2) + gamma[:, -1 - step]
        beta[:, -2 - step] = merge(paths.reshape(frames, states, 2), axis=2)
    paths = (alpha[:, :-1].repeat(2, axis=2) + gamma + np.tile(beta[:, 1:], 2))[:, : steps + 1 - length]
    return merge(paths[..., sent[:, 0] == 0], axis=2) - merge(paths[..., sent[:, 0] == 1], axis=2)


def turbo(llrs, permutation, generators, iterations, rule, scale, last_scale=None):
    """The message's LLRs after each iteration. `llrs` has the punctured bits too."""
    k, outputs, frames = len(permutation), len(generators), len(llrs)
    body = llrs[:, : k * (2 * outputs - 1)].reshape(frames, k, -1)
    tails = llrs[:, body[0].size :].reshape(frames, 2, -1, outputs)
    extrinsic, found = np.zeros((frames, k)), []
    for iteration in range(1, iterations + 1):
        for half, order in enumerate([np.arange(k), permutation]):
            factor = last_scale if last_scale and (iteration, half) == (iterations, 0) else scale
            prior, posterior = body[:, :, 0] + factor * extrinsic, np.empty((frames, k))
            parity = body[:, :, 1:].reshape(frames, k, 2, -1)[:, :, half]
            steps = np.hstack([np.dstack([prior[:, order], parity]), tails[:, half]])
            posterior[:, order] = bcjr(steps, generators, rule)
            extrinsic = posterior - prior
        found.append(posterior)
    return np.array(found)
