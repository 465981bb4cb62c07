"""Which bias suits a point, and where none can be trusted."""

import hashlib

from eccsim import limits
from eccsim.chain.chain import Chain
from eccsim.channels.awgn import Awgn
from eccsim.channels.channel import Channel
from eccsim.channels.streams import stream_key
from eccsim.codes.spectrum import ENUMERABLE
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.decoders.decoder import Receiver
from eccsim.errors import InputError
from eccsim.importance.allocation import allocate
from eccsim.importance.codebook import CodebookShift
from eccsim.importance.error_events import EventShift
from eccsim.importance.hits import Hits
from eccsim.importance.pilot import failure_shares
from eccsim.importance.sampler import Sampler
from eccsim.link.link import Link

_WAY_OUT = 'use estimator = "monte-carlo" for it, in a sweep of its own'


def why_unfit(channel: type[Channel], link: Link) -> str | None:
    """Why no sampler holds for this link, whatever the decoder."""
    if not channel.samplers:
        reason = "knows no bias for this channel, whose errors come from more than its noise"
    elif not link.constellation.is_bpsk:
        reason = f"needs all bits to have the same channel: BPSK, and not {link.constellation.name}"
    elif link.repeats or len(link.orders) > 1:
        reason = "needs a frame of one code block, none of whose bits is repeated"
    else:
        return None
    return f"importance sampling {reason}; {_WAY_OUT}"


def why_untrusted(channel: type[Channel], link: Link, decoder: Receiver) -> str | None:
    if reason := why_unfit(channel, link):
        return reason
    if channel.samplers[decoder.input] != "mean-shift":
        return None
    code = decoder.code
    if link.outer is not None:
        return (
            "importance sampling of soft decisions on AWGN pushes the noise toward one error event, and an"
            f" outer code fails only on several; {_WAY_OUT}"
        )
    if not decoder.maximum_likelihood or link.cut is not None:
        return (
            "importance sampling of soft decisions on AWGN pushes the noise toward other codewords, which "
            "covers every failure only for maximum-likelihood decoders. This one can fail elsewhere (on "
            "trapping sets, or by a short traceback or another metric), so its estimate could be far too "
            f"low with a tight interval; {_WAY_OUT}"
        )
    if isinstance(code, Convolutional):
        if code.termination == "tail-biting" and code.k > ENUMERABLE:
            return (
                f"importance sampling of a tail-biting code lists all of its codewords, which needs "
                f"message_bits ≤ {ENUMERABLE}; {_WAY_OUT}"
            )
        if 8 * code.steps * code.trellis.states > limits.DECODER_BYTES:
            return "importance sampling's table of steps and states would be too large; lower message_bits"
    return None


def make_sampler(chain: Chain, channel: Channel, seed: int, code_digest: str) -> Sampler:
    """For hard decisions this runs the pilot, on a stream of its own."""
    sampler, code = _biased(chain, channel, seed, code_digest), chain.code
    if chain.count == "message" and code.has_endless_bursts:
        # Failures too rare to be seen can hold most of the wrong bits, so the BER's interval allows for one.
        sampler.constants = {**sampler.constants, "endless_bursts": 1.0}
    return sampler


def _biased(chain: Chain, channel: Channel, seed: int, code_digest: str) -> Sampler:
    code, decoder = chain.code, chain.decoder
    if reason := why_untrusted(type(channel), chain.link, decoder):
        raise InputError(reason)
    if channel.samplers[decoder.input] == "mean-shift":
        assert isinstance(channel, Awgn)
        if isinstance(code, Convolutional) and code.termination != "tail-biting":
            return EventShift(channel, code)
        return CodebookShift(channel, code)
    hits = Hits(chain, channel)
    key = stream_key(seed, hashlib.sha256(f"pilot {code_digest}".encode()).hexdigest(), 0.0)
    return allocate(hits, failure_shares(chain, channel, key, hits))
