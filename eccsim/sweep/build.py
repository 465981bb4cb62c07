"""From parameters to a definition, and from a definition to a code or a decoder."""

import threading
from collections import OrderedDict
from typing import Any

from eccsim.codes.code import Code
from eccsim.codes.matrix import Matrix
from eccsim.codes.registry import CODES
from eccsim.decoders.decoder import Receiver
from eccsim.decoders.registry import DECODERS
from eccsim.decoders.user import UserDecoder
from eccsim.parameters import Parameters
from eccsim.sweep.definition import Definition, Files, fingerprint
from eccsim.sweep.plan import Experiment
from eccsim.sweep.user_decoders import build_user_decoder

_KEPT_CODES = 256

_codes: OrderedDict[Definition, Code] = OrderedDict()
_codes_lock = threading.Lock()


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
    with _codes_lock:
        if definition not in _codes:
            family = CODES[definition.type]
            _codes[definition] = family(_parameters(family, definition, files))
            if len(_codes) > _KEPT_CODES:
                _codes.popitem(last=False)
        _codes.move_to_end(definition)
        return _codes[definition]


def build_decoder(definition: Definition, code: Code, files: Files) -> Receiver:
    """A new decoder, with buffers of its own."""
    if definition.type not in DECODERS:
        return UserDecoder(code, build_user_decoder(definition, code, files))
    algorithm = DECODERS[definition.type]
    return algorithm(code, _parameters(algorithm, definition, files))


def refusal(experiment: Experiment, code: Code, decoder: Definition) -> str | None:
    """Why the experiment's estimator cannot run this pair, or None."""
    return None if experiment.estimator == "monte-carlo" else "importance sampling is not available"
