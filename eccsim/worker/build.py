"""From parameters to a definition, and from a definition to a code or a decoder."""

from typing import Any

from eccsim.codes.code import Code
from eccsim.codes.matrix import Matrix
from eccsim.codes.registry import CODES
from eccsim.decoders.decoder import Receiver
from eccsim.decoders.registry import DECODERS
from eccsim.decoders.user import UserDecoder
from eccsim.importance.choice import why_untrusted
from eccsim.parameters import Parameters
from eccsim.plan.definition import Definition, Files, fingerprint
from eccsim.plan.plan import Experiment
from eccsim.plugins.decoders import build_user_decoder, user_class
from eccsim.simd.planes import FLOAT_LANES
from eccsim.worker.lru_cache import LruCache

_CODES: LruCache[Code] = LruCache(lambda code: code.length + 4096, 1 << 25)


def define(kind: str, parameters: Parameters) -> tuple[Definition, dict[str, bytes]]:
    """The definition of a built-in code or decoder, and the files that it names."""
    matrices = {name: value for name, value in parameters if isinstance(value, Matrix)}
    plain = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in parameters
        if name not in matrices
    }
    fields = type(parameters).model_fields
    chosen = {name: value for name, value in plain.items() if value != fields[name].default}
    names = {name: matrix.digest for name, matrix in matrices.items()}
    definition = Definition(fingerprint(kind, chosen, names), kind, plain, names)
    return definition, {matrix.digest: matrix.to_bytes() for matrix in matrices.values()}


def _parameters(model: Any, definition: Definition, files: Files) -> Any:
    matrices = {name: Matrix.from_bytes(files[digest]) for name, digest in definition.files.items()}
    return model.Parameters(**definition.parameters, **matrices)


def build_code(definition: Definition, files: Files) -> Code:
    """Each code is prepared once in a process, however many threads ask for it."""
    family = CODES[definition.type]
    return _CODES.get(definition, lambda: family(_parameters(family, definition, files)))


def build_decoder(definition: Definition, code: Code, files: Files) -> Receiver:
    """A new decoder, with buffers of its own."""
    if definition.type not in DECODERS:
        return UserDecoder(code, build_user_decoder(definition, code, files))
    algorithm = DECODERS[definition.type]
    return algorithm(code, _parameters(algorithm, definition, files))


def refusal(experiment: Experiment, code: Code, decoder: Definition, files: Files) -> str | None:
    """Why the experiment's estimator cannot run this pair, or None."""
    if experiment.estimator == "monte-carlo" or experiment.channel != "awgn":
        return None
    if decoder.type in DECODERS:
        return why_untrusted(experiment.channel, build_decoder(decoder, code, files))
    # A class that sets its `input` only when built is refused on the worker.
    soft = getattr(user_class(decoder, files), "input", None) == "soft"
    return why_untrusted(experiment.channel, Receiver(code, "soft", FLOAT_LANES)) if soft else None
