"""Hard decisions: draw the number of channel errors from a biased distribution, and place them uniformly."""

from fractions import Fraction

from eccsim.chain.chain import Chain
from eccsim.channels.channel import Noise
from eccsim.channels.philox import Key
from eccsim.importance.hits import Hits
from eccsim.importance.sampler import Floats, Sampler, cumulative
from eccsim.simd.planes import Array


class ErrorCounts(Sampler):
    def __init__(
        self,
        hits: Hits,
        fewest: int,
        true: Floats,
        biased: Floats,
        first_failing: int,
        constants: dict[str, float],
    ) -> None:
        """`true` and `biased` are the probabilities of `fewest` errors, one more, and so on."""
        self._hits, self._fewest, self._first_failing = hits, fewest, first_failing
        self._running, self._weights, self.constants = cumulative(biased), true / biased, constants

    def noise(self, chain: Chain, key: Key, tags: Array) -> Noise:
        return self._hits.noise(chain, key, self._fewest, self._running, tags)

    def weights(self, tags: Array) -> Floats:
        return self._weights[tags - self._fewest]

    def sums(self, frames: int, tags: Array, bit_errors: Array) -> dict[str, Fraction]:
        early = Fraction(int((tags < self._first_failing).sum()))
        return {**super().sums(frames, tags, bit_errors), "early_failures": early}
