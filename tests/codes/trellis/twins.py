"""Recursive, rate-b/c and turbo encoders, written from their definitions."""

import numpy as np

from tests.codes.twins import bits


def coefficients(octal, length):
    return bits(f"{int(octal, 8):0{length}b}")


def filtered(messages, rows, feedback="1"):
    """[frame, step, output]: each input divided by the feedback and multiplied by its row, with no tail."""
    inputs = messages.reshape(len(messages), -1, len(rows))
    steps, denominator = inputs.shape[1], bits(f"{int(feedback, 8):b}")
    outputs = np.zeros((len(messages), steps, len(rows[0])), np.uint8)
    for number, row in enumerate(rows):
        length = max(int(octal, 8).bit_length() for octal in [*row, feedback])
        numerators = np.array([coefficients(octal, length) for octal in row])
        register = np.zeros((len(messages), length), np.uint8)
        for step in range(steps):
            register = np.roll(register, 1, axis=1)
            register[:, 0] = (
                inputs[:, step, number] + register[:, 1 : len(denominator)] @ denominator[1:]
            ) % 2
            outputs[:, step] ^= register @ numerators.T % 2
    return outputs


def terminated(messages, generators, feedback):
    """One input. Each tail bit cancels the feedback, which shows as a 0 at an output that is 1 / feedback."""
    length = max(int(octal, 8).bit_length() for octal in [*generators, feedback])
    for _ in range(length - 1):
        messages = np.pad(messages, ((0, 0), (0, 1)))
        messages[:, -1] = filtered(messages, [[f"{1 << length - 1:o}"]], feedback)[:, -1, 0]
    return filtered(messages, [generators], feedback)


def turbo(messages, permutation, parities, feedback):
    one, two = (
        terminated(part, [feedback, *parities], feedback) for part in (messages, messages[:, permutation])
    )
    k, frames = len(permutation), len(messages)
    parts = np.dstack([one[:, :k], two[:, :k, 1:]]), one[:, k:], two[:, k:]
    return np.hstack([part.reshape(frames, -1) for part in parts])
