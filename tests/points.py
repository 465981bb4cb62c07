"""Codes, decoders and points for tests and benchmarks, without a sweep file or an engine."""

import numpy as np

from eccsim.codes.matrix import Matrix
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment, Point
from eccsim.worker.build import build_code, define
from eccsim.worker.chunk import replay_frame, run_chunk


def rows(*texts):
    return Matrix.from_dense(np.array([[int(bit) for bit in text] for text in texts]))


def make_code(type, **parameters):
    return build_code(*define(type, CODES[type].Parameters(**parameters)))


def make_decoder(code, type, **parameters):
    return DECODERS[type](code, DECODERS[type].Parameters(**parameters))


class Simulation:
    """One point. `code` and `decoder` are dicts with a `type`, as in a sweep file."""

    def __init__(self, code, decoder, value, channel="awgn", seed=1, axis=None, **experiment):
        code, decoder = dict(code), dict(decoder)
        code_type, decoder_type = code.pop("type"), decoder.pop("type")
        definition, self.files = define(code_type, CODES[code_type].Parameters(**code))
        algorithm = DECODERS[decoder_type]
        self.code = built = build_code(definition, self.files)
        self.experiment = Experiment(
            seed, channel, axis or ("ebn0_db" if channel == "awgn" else "p"), **experiment
        )
        self.point = Point(
            CodeEntry(
                "code", definition, built.n, built.k, built.rate, built.bits_counted(self.experiment.count)
            ),
            DecoderEntry(
                "decoder", define(decoder_type, algorithm.Parameters(**decoder))[0], algorithm.iterative
            ),
            float(value),
        )

    def span(self, frames, first=0, budget=None):
        return run_chunk(self.experiment, self.point, first, frames, budget, self.files)

    def counts(self, frames, first=0, budget=None):
        return self.span(frames, first, budget).counts

    def replay(self, frame):
        return replay_frame(self.experiment, self.point, frame, self.files)
