"""An LDPC decoder of your own: min-sum with self-correction. own-ldpc-decoder.toml runs it."""

import numpy as np


class SelfCorrected:
    """Flooding min-sum in which a bit whose message changes its sign sends 0 instead (Savin, 2008)."""

    input = "soft"  # LLRs, positive for 0

    def __init__(self, code, iterations=20, correct=True):
        self.iterations, self.correct = iterations, correct
        self.checks, self.sent, self.known = code.sparse_parity_check, code.sent, code.known
        # An edge is a 1 of H. They are in the order of the checks, and each check's begin at its start.
        self.starts, self.bit = self.checks.indptr[:-1], self.checks.indices
        self.check = np.repeat(np.arange(len(self.starts)), np.diff(self.checks.indptr))

    def decode_fully(self, received):
        """From (frames, n) LLRs. eccsim reads the messages from the words, and tests those against H."""
        channel = np.zeros((len(received), self.checks.shape[1]))  # a bit that is not sent has no evidence
        channel[:, self.sent], channel[:, self.known] = received, 1e6
        words, iterations = channel < 0, np.zeros(len(received), int)
        left, to_checks = np.arange(len(received)), channel[:, self.bit]
        for _ in range(self.iterations):
            failing = (self.checks @ words[left].T % 2).any(axis=0)
            left, to_checks = left[failing], to_checks[failing]
            if not left.size:
                break
            replies, beliefs = self.replies(to_checks), channel[left]
            np.add.at(beliefs.T, self.bit, replies.T)
            words[left] = beliefs < 0
            iterations[left] += 1
            earlier, to_checks = to_checks, beliefs[:, self.bit] - replies
            if self.correct:
                to_checks[earlier * to_checks < 0] = 0
        return {"words": words, "iterations": iterations}

    def replies(self, messages):
        """For each edge: the least size, and the product of the signs, of its check's other edges."""
        sizes, negative = np.abs(messages), messages < 0
        least = self.over_checks(np.minimum, sizes)
        alone = (sizes == least) & (self.over_checks(np.add, sizes == least) == 1)
        second = self.over_checks(np.minimum, np.where(alone, 1e9, sizes))
        flipped = self.over_checks(np.logical_xor, negative) ^ negative
        return np.where(alone, second, least) * np.where(flipped, -1, 1)

    def over_checks(self, operation, values):
        return operation.reduceat(values, self.starts, axis=1)[:, self.check]
