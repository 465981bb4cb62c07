"""Users' own decoders, `module:Class`: checked when a sweep is planned, and built on the workers."""

import hashlib
import importlib
import importlib.util
import inspect
import json
import sys
import traceback
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from eccsim.errors import InputError, RunError
from eccsim.plan.definition import Definition, Files, fingerprint
from eccsim.plugins import modules
from eccsim.plugins.modules import Sources
from eccsim.reading.names import quoted, suggestion

INPUTS = ("hard", "soft")
INPUT_RULE = 'it must be "hard" (decode gets bits) or "soft" (decode gets LLRs)'

_imported: dict[str, dict[str, str]] = {}
"""The files of each installed module as they were when this process imported it."""


def define_user_decoder(
    type: str, parameters: Mapping[str, Any], folder: Path
) -> tuple[Definition, dict[str, bytes]]:
    """The definition, whose digest covers the source, and the files that must travel with it.

    A module in `folder` comes before an installed one. An InputError lacks the place in the sweep file.
    """
    module, name = _split(type)
    values = {key: _plain(key, value) for key, value in parameters.items()}
    beside = modules.module_file(folder, module) is not None
    sources = modules.gather(folder, module) if beside else _installed_sources(module)
    if sources is None:
        raise InputError(_missing(module, folder))
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            loaded = modules.load(sources, module) if beside else _import_installed(module, sources)
    except (Exception, SystemExit) as error:
        raise InputError(f"importing {module} failed:\n{_users_traceback(error)}") from None
    _check_class(loaded, module, name, values)
    digests = _digests(sources)
    definition = Definition(fingerprint(type, values, digests), type, values, digests if beside else {})
    return definition, {digest: sources[path] for path, digest in definition.files.items()}


def build_user_decoder(definition: Definition, code: Any, files: Files) -> Any:
    """A new `Class(code, **parameters)`. What the user's code raises is passed on."""
    cls = user_class(definition, files)
    # A copy, so that a decoder which changes a list that it was given cannot change the definition.
    decoder = cls(code, **json.loads(json.dumps(dict(definition.parameters))))
    kind = getattr(decoder, "input", None)
    if not isinstance(kind, str) or kind not in INPUTS:
        raise RunError(f"{cls.__name__}.input is {kind!r}; {INPUT_RULE}")
    return decoder


def user_class(definition: Definition, files: Files) -> Any:
    module, name = _split(definition.type)
    if not definition.files:
        return getattr(_same_installed(definition, module), name)
    sources = {path: files[digest] for path, digest in definition.files.items()}
    return getattr(modules.load(sources, module), name)


def _split(type: str) -> tuple[str, str]:
    module, _, name = (part.strip() for part in type.partition(":"))
    dotted = module.removesuffix(".py").replace("\\", "/").removeprefix("./").replace("/", ".")
    # Python can import a file called my-decoder.py, though no import statement can name it.
    if not name.isidentifier() or not all(
        f"_{p}".replace("-", "_").isidentifier() and p for p in dotted.split(".")
    ):
        raise InputError(
            f'type {quoted(type)} must have the form "module:Class", such as "my_decoder:MyDecoder"'
            " for a file my_decoder.py beside the sweep file"
        )
    if dotted != module:
        raise InputError(
            f"type {quoted(type)} names a file, not a module; write {quoted(f'{dotted}:{name}')}"
        )
    if module == "__main__":
        raise InputError(
            f"workers cannot import {name} from a script or a notebook; move it into a file of its own,"
            f' such as my_decoder.py, and write type = "my_decoder:{name}"'
        )
    return module, name


def _plain(key: str, value: Any) -> Any:
    def convert(item: Any) -> Any:
        if isinstance(item, np.generic | np.ndarray):
            return item.tolist()
        raise TypeError

    try:
        return json.loads(json.dumps(value, allow_nan=False, default=convert))
    except (TypeError, ValueError):
        raise InputError(
            f"{key} is {value!r}; a parameter must be text, a finite number, true or false,"
            " or a list or table of those"
        ) from None


def _digests(sources: Sources) -> dict[str, str]:
    return {path: hashlib.sha256(data).hexdigest() for path, data in sources.items()}


def _missing(module: str, folder: Path) -> str:
    hint = suggestion(module, sorted(path.stem for path in folder.glob("*.py")))
    file = module.replace(".", "/") + ".py"
    way_out = hint if hint.endswith("?") else "put the file there, or install the module on every host"
    return f"there is no {file} in {folder.absolute()}, and no module {module} is installed; {way_out}"


def _installed_sources(module: str) -> Sources | None:
    """The files that an installed module's fingerprint covers. None if there is no such module."""
    top = module.partition(".")[0]
    importlib.invalidate_caches()
    try:
        spec = importlib.util.find_spec(top)
    except ValueError:  # made in memory
        return None
    if spec is None:
        return None
    for place in spec.submodule_search_locations or [spec.origin or ""]:
        root = Path(place).parent
        if modules.module_file(root, module):
            # Other libraries may differ between hosts, as they may for a module that travels.
            shared = root.name in ("site-packages", "dist-packages")
            return modules.gather(root, module, only_its_package=shared)
    return None


def _import_installed(module: str, sources: Sources) -> ModuleType:
    loaded = importlib.import_module(module)
    _imported.setdefault(module, _digests(sources))
    return loaded


def _same_installed(definition: Definition, module: str) -> ModuleType:
    """The installed module, if it is the very one that the sweep was planned with."""
    sources = _installed_sources(module)
    way_out = "install the same version on every host, or put it beside the sweep file"
    if sources is None:
        raise RunError(f"the module {module} is not installed on this worker; {way_out}")
    if fingerprint(definition.type, definition.parameters, _digests(sources)) != definition.digest:
        raise RunError(f"this worker's {module} differs from the one that the run started with; {way_out}")
    loaded = _import_installed(module, sources)
    if _imported[module] != _digests(sources):
        raise RunError(f"{module} was edited after this process imported it; restart the workers")
    return loaded


def _users_traceback(error: BaseException) -> str:
    """The traceback without the frames of eccsim and of the import system."""
    report = traceback.TracebackException.from_exception(error)
    machinery = (__file__, modules.__file__, importlib.__file__, "<frozen ")
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(machinery)]
    return modules.with_own_paths("".join(report.format()).rstrip())


def _check_class(loaded: ModuleType, module: str, name: str, parameters: Mapping[str, Any]) -> None:
    cls = getattr(loaded, name, None)
    if not inspect.isclass(cls):
        classes = [key for key, value in vars(loaded).items() if inspect.isclass(value)]
        raise InputError(f"{module} has no class {quoted(name)}; {suggestion(name, classes)}")
    if not callable(getattr(cls, "decode", None)):
        raise InputError(f"{name} has no method decode(self, received); it must return the message bits")
    if hasattr(cls, "input"):
        computed = inspect.isdatadescriptor(cls.input)
        valid = isinstance(cls.input, str) and cls.input in INPUTS
        if not (computed or valid or _sets_input(cls)):
            raise InputError(f"{name}.input is {cls.input!r}; {INPUT_RULE}")
    elif not _sets_input(cls):
        raise InputError(f"{name} has no attribute input; {INPUT_RULE}")
    _check_call(cls, name, parameters)


def _sets_input(cls: type) -> bool:
    """Whether instances may get an `input` of their own, which can be checked only once they are built."""
    methods = [value for base in cls.__mro__ for value in vars(base).values() if inspect.isfunction(value)]
    return any({"input", "setattr", "__dict__"} & set(method.__code__.co_names) for method in methods) or any(
        "input" in inspect.get_annotations(base) and "input" not in vars(base) for base in cls.__mro__
    )


def _check_call(cls: type, name: str, parameters: Mapping[str, Any]) -> None:
    try:
        signature = inspect.signature(cls)
    except ValueError:  # a compiled class need not have one
        return
    takes = list(signature.parameters.values())
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in takes):
        known = [parameter.name for parameter in takes[1:]]
        for key in parameters:
            if key not in known:
                raise InputError(f"{name} takes no parameter {quoted(key)}; {suggestion(key, known)}")
    try:
        signature.bind(None, **parameters)
    except TypeError as error:
        raise InputError(
            f"{name}{signature} cannot be called as {name}(code, **parameters): {error}"
        ) from None
