"""The pilot run for hard decisions: roughly how often a decoder fails with each number of errors."""

import numpy as np

from eccsim.chain.chain import Chain
from eccsim.chain.tally import new_tally
from eccsim.channels.channel import Channel
from eccsim.channels.philox import Key
from eccsim.decoders.decoder import Decoder
from eccsim.importance.hits import Hits

_BITS = 1 << 23
"""For each number of errors, within the two bounds below."""
_FEWEST_FRAMES = 64
_MOST_FRAMES = 1 << 14
_MOST_FRAMES_IN_PYTHON = 1 << 9
_ENOUGH_FAILURES = 50


def failure_shares(chain: Chain, channel: Channel, key: Key, hits: Hits) -> dict[int, float]:
    """The share of frames that fail, by the number of errors, from above the radius until half do.

    Only the efficiency of the estimate depends on it, and the width of its interval.
    """
    most = _MOST_FRAMES if isinstance(chain.decoder, Decoder) else _MOST_FRAMES_IN_PYTHON
    frames = min(max(_BITS // chain.link.n, _FEWEST_FRAMES), most)
    shares: dict[int, float] = {}
    errors = hits.radius + 1
    while errors <= hits.n:
        tally = new_tally(0)
        run = chain.bind(channel, key, tally, hits.noise(chain, key, errors, np.ones(1), tally.tags))
        totals = run(errors * _MOST_FRAMES, frames, frame_errors=_ENOUGH_FAILURES)
        shares[errors] = totals.frame_errors / totals.frames
        if shares[errors] >= 0.5:
            break
        errors += max(errors // 8, 1)
    return shares
