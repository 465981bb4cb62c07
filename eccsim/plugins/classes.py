"""Users' own classes, `module:Class`: found when a sweep is planned, and loaded on the workers."""

import contextlib
import hashlib
import importlib
import importlib.util
import inspect
import json
import os
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from eccsim.errors import InputError, RunError
from eccsim.parameters import Numbers
from eccsim.plan.definition import Definition, Files, fingerprint
from eccsim.plugins import modules
from eccsim.plugins.modules import Sources
from eccsim.reading.names import quoted, suggestion

_imported: dict[str, dict[str, str]] = {}
"""The files of each installed module as they were when this process imported it."""


def is_user_type(given: object) -> bool:
    return isinstance(given, str) and (":" in given or given.endswith(".py"))


def tidied_type(given: str) -> str:
    return ":".join(part.strip() for part in given.split(":"))


def define_class(
    type: str, parameters: Mapping[str, Any], folder: Path, tables: Mapping[str, Numbers] | None = None
) -> tuple[Definition, dict[str, bytes], Any]:
    """The definition, whose digest covers the source; the files that must travel with it; and the class.

    A module in `folder` comes before an installed one. An InputError lacks the place in the sweep file.
    """
    module, name = _split(type)
    values = {key: _plain(key, value) for key, value in parameters.items()}
    beside = modules.module_file(folder, module) is not None
    sources = modules.gather(folder, module) if beside else _installed_sources(module)
    if sources is None:
        raise InputError(_missing(module, folder))
    with tried(f"importing {module}"):
        loaded = modules.load(sources, module) if beside else _import_installed(module, sources)
    cls = getattr(loaded, name, None)
    if not inspect.isclass(cls):
        classes = [key for key, value in vars(loaded).items() if inspect.isclass(value)]
        raise InputError(f"{module} has no class {quoted(name)}; {suggestion(name, classes)}")
    bulky = {key: table.to_bytes() for key, table in (tables or {}).items()}
    travelling = {**sources, **bulky} if beside else bulky
    definition = Definition(
        fingerprint(type, values, _digests({**sources, **bulky})), type, values, _digests(travelling)
    )
    return definition, {digest: travelling[path] for path, digest in definition.files.items()}, cls


def user_class(definition: Definition, files: Files) -> Any:
    module, name = _split(definition.type)
    sources = {path: files[digest] for path, digest in definition.files.items() if not path.isidentifier()}
    return getattr(modules.load(sources, module) if sources else _same_installed(definition, module), name)


def own_copy(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """So that a class which changes a list that it was given cannot change the definition."""
    return json.loads(json.dumps(dict(parameters)))


@contextmanager
def tried(what: str) -> Iterator[None]:
    """Around users' code that runs while a sweep is checked. What it raises becomes an InputError."""
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{what} failed:\n{_users_traceback(error)}") from None


def takes(cls: type, key: str) -> bool:
    """Whether the class can be given this parameter."""
    try:
        parameters = inspect.signature(cls).parameters
    except ValueError:
        return False
    return key in parameters or any(each.kind is each.VAR_KEYWORD for each in parameters.values())


def check_call(cls: type, parameters: Mapping[str, Any], after_code: bool = True) -> None:
    try:
        signature = inspect.signature(cls)
    except ValueError:  # a compiled class need not have one
        return
    name, known = cls.__name__, list(signature.parameters)[after_code:]
    for key in parameters:
        if key not in known and not takes(cls, ""):
            raise InputError(f"{name} takes no parameter {quoted(key)}; {suggestion(key, known)}")
    try:
        signature.bind(*[None] * after_code, **parameters)
    except TypeError as error:
        call = f"{name}({'code, ' * after_code}**parameters)"
        raise InputError(f"{name}{signature} cannot be called as {call}: {error}") from None


def check_method(cls: type, signature: str, purpose: str) -> None:
    if not callable(getattr(cls, signature.partition("(")[0], None)):
        raise InputError(f"{cls.__name__} has no method {signature}; it must return {purpose}")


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
    digests = {**_digests(sources), **definition.files}
    if fingerprint(definition.type, definition.parameters, digests) != definition.digest:
        raise RunError(f"this worker's {module} differs from the one that the run started with; {way_out}")
    loaded = _import_installed(module, sources)
    if _imported[module] != _digests(sources):
        raise RunError(f"{module} was edited after this process imported it; restart the workers")
    return loaded


def _users_traceback(error: BaseException) -> str:
    """The traceback without the frames of eccsim and of the import system."""
    report = traceback.TracebackException.from_exception(error)
    machinery = (str(Path(__file__).parents[1]) + os.sep, contextlib.__file__, importlib.__file__, "<frozen ")
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(machinery)]
    return modules.with_own_paths("".join(report.format()).rstrip())
