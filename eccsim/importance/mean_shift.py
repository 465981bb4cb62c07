"""Soft decisions: move the signal halfway to a rival codeword, where the decoder is undecided.

The rival c is drawn with probability βᵈ / Z, where d is its distance, β = exp(−1 / 2σ²) and Z sums βᵈ
over all rivals. The whole mixture's likelihood ratio is then S / Z, with S = Σ exp(−L_c / 2) and L_c
the sum of the LLRs where c differs, signed so that positive is right. A maximum-likelihood decoder
fails only if some L_c ≤ 0. Then S ≥ 1, so no failed frame weighs much more than Z.
"""

from abc import abstractmethod

import numpy as np

from eccsim.chain.chain import Chain
from eccsim.channels.awgn import Awgn
from eccsim.channels.channel import Noise, exact_arithmetic
from eccsim.channels.philox import Key
from eccsim.importance.sampler import DEFENSIVE_SHARE, Floats, Sampler
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store, vectors
from eccsim.simd.operations import mask, splat, where
from eccsim.simd.planes import Array, by_group, group_of
from eccsim.simd.stage import Stage

_NEGLIGIBLE = 1e-280


class MeanShift(Sampler):
    def __init__(self, channel: Awgn, total: float) -> None:
        """`total` is Z. From 1 up, errors are common and no bias helps."""
        self._channel, self._total, self._biased = channel, total, _NEGLIGIBLE < total < 1
        self.constants = {"heaviest": float(self.weights(np.ones(1).view(np.int64))[0])}

    @abstractmethod
    def draw(self, key: Key, rivals: Array) -> Stage:
        """Sets rivals[position] to the lanes whose rival differs there. A defensive lane has none."""

    @abstractmethod
    def total_odds(self, agreement: Array, odds: Array) -> Stage:
        """Puts each frame's S into `odds`, from its signed LLRs."""

    def noise(self, chain: Chain, key: Key, tags: Array) -> Noise:
        before, each_group = chain.noise(self._channel, key)
        if not self._biased:
            return before, each_group
        code, llrs = chain.code, chain.decoder.llrs[0]
        rivals, agreement = np.zeros(code.length, np.int16), vectors(code.length, np.float32)
        words = by_group(chain.codeword, llrs)
        shift = Stage(_shift, self._channel.llr_scale, code.sent, words, rivals, llrs, agreement)
        return before, [
            *each_group,
            self.draw(key, rivals),
            shift,
            self.total_odds(agreement, tags.view(np.float64)),
        ]

    def weights(self, tags: Array) -> Floats:
        if not self._biased:
            return np.ones(tags.size)
        return self._total / (DEFENSIVE_SHARE * self._total + (1 - DEFENSIVE_SHARE) * tags.view(np.float64))


def powers_of_beta(channel: Awgn, largest: int) -> Floats:
    """βᵈ for d from 0 to `largest`."""
    beta = float(exact_arithmetic().exp(-channel.llr_scale / 4))
    return np.cumprod([1.0] + [beta] * largest, dtype=np.float64)


@kernel
def _shift(
    frame: int, mean: float, sent: Array, codeword: Array, rivals: Array, llrs: Array, agreement: Array
) -> None:
    group = group_of(frame, llrs)
    for position in sent:
        llr = load(llrs, position)
        one = mask(codeword[position, group], llr)
        llr -= where(mask(rivals[position], llr), where(one, splat(-mean, llr), mean), 0)
        store(llrs, position, llr)
        store(agreement, position, where(one, -llr, llr))
