"""Codes, decoders and points for tests and benchmarks, without a sweep file or an engine."""

import numpy as np

from eccsim.channels.registry import CHANNELS
from eccsim.codes.matrix import Matrix
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from eccsim.link.keys import code_keys, decoder_keys
from eccsim.link.sender import Sender
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment, Point
from eccsim.sweep.defining import define
from eccsim.worker.build import build_link
from eccsim.worker.chunk import replay_frame, run_chunk


def rows(*texts):
    return Matrix.from_dense(np.array([[int(bit) for bit in text] for text in texts]))


def make_link(type, **parameters):
    return build_link(*define(type, code_keys(CODES[type])(**parameters)))


def make_code(type, **parameters):
    """One block, as a decoder sees it."""
    return make_link(type, **parameters).code


def send(link, payloads):
    """(frames, k) bits through the whole sender: CRCs, blocks, rate matching and interleaver."""
    return Sender(link).encode(np.atleast_2d(np.asarray(payloads, np.uint8)))


def make_decoder(code, type, **parameters):
    return DECODERS[type](code, DECODERS[type].Parameters(**parameters))


class Simulation:
    """One point. `code` and `decoder` are dicts with a `type`, as in a sweep file; `channel` may be one."""

    def __init__(self, code, decoder, value, channel="awgn", seed=1, axis=None, **experiment):
        code, decoder = dict(code), dict(decoder)
        channel = {"type": channel} if isinstance(channel, str) else dict(channel)
        code_type, decoder_type, channel_type = code.pop("type"), decoder.pop("type"), channel.pop("type")
        definition, self.files = define(code_type, code_keys(CODES[code_type])(**code))
        algorithm, medium = DECODERS[decoder_type], CHANNELS[channel_type]
        self.link = link = build_link(definition, self.files)
        self.code = link.code
        if channel:
            experiment["channel_definition"] = define(channel_type, medium.Parameters(**channel))[0]
        self.experiment = Experiment(seed, channel_type, axis or medium.axes[0].name, **experiment)
        self.point = Point(
            CodeEntry(
                "code", definition, link.n, link.k, link.rate, link.bits_counted(self.experiment.count)
            ),
            DecoderEntry(
                "decoder", define(decoder_type, decoder_keys(algorithm)(**decoder))[0], algorithm.iterative
            ),
            float(value),
        )

    def span(self, frames, first=0, budget=None):
        return run_chunk(self.experiment, self.point, first, frames, budget, self.files)

    def counts(self, frames, first=0, budget=None):
        return self.span(frames, first, budget).counts

    def replay(self, frame):
        return replay_frame(self.experiment, self.point, frame, self.files)
