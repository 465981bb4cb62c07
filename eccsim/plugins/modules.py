"""Users' modules as bytes: finding all that one imports, and loading a version apart from any other."""

import ast
import atexit
import builtins
import hashlib
import importlib
import os
import re
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, resolve_name
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

from eccsim.reading.text import read_bytes

Sources = Mapping[str, bytes]
"""Files by their path below the folder that they are imported from, with forward slashes."""

PREFIX = "eccsim_user_"
NEVER_SIBLINGS = frozenset({"eccsim", "__future__", "__main__", *sys.builtin_module_names})

_bundles: dict[str, frozenset[str]] = {}
"""The top-level module names of each loaded version, by its package's name."""
_folders: list[Path] = []
_lock = threading.RLock()


def module_file(root: Path, module: str) -> Path | None:
    """The file that importing `module` from `root` would run."""
    base = root.joinpath(*module.split("."))
    candidates = [base / "__init__.py", *(Path(f"{base}{end}") for end in (*EXTENSION_SUFFIXES, ".py"))]
    return next((path for path in candidates if path.is_file()), None)


def gather(root: Path, module: str, only_its_package: bool = False) -> dict[str, bytes]:
    """The module's file and every file under `root` that its import statements reach, directly or not."""
    top = module.partition(".")[0]
    sources: dict[str, bytes] = {}
    waiting, seen = [module], set()
    while waiting:
        name = waiting.pop()
        first = name.partition(".")[0]
        foreign = first != top and (only_its_package or first in NEVER_SIBLINGS)
        if not name or name in seen or foreign:
            continue
        seen.add(name)
        parent = name.rpartition(".")[0]
        waiting.append(parent)
        if path := module_file(root, name):
            data = sources[path.relative_to(root).as_posix()] = read_bytes(path)
            if path.suffix == ".py":
                waiting.extend(_imports(data, name if path.stem == "__init__" else parent))
    return dict(sorted(sources.items()))


def _imports(source: bytes, package: str) -> Iterator[str]:
    """Every name in an import statement that could be a module, also inside functions."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # importing it gives the better message
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            try:
                base = resolve_name("." * node.level + (node.module or ""), package)
            except ImportError:  # a relative import in a top-level module reaches its siblings
                base = node.module or ""
            yield base
            yield from (f"{base}.{alias.name}".lstrip(".") for alias in node.names if alias.name != "*")


def load(sources: Sources, module: str) -> ModuleType:
    """Import `module` from the sources, inside a package that is named after their content.

    They are written to a private folder, since tracebacks, `inspect` and Numba's cache want real files.
    """
    listing = repr([(path, hashlib.sha256(data).hexdigest()) for path, data in sorted(sources.items())])
    package = PREFIX + hashlib.sha256(listing.encode()).hexdigest()[:16]
    with _lock:
        if package not in _bundles:
            _unpack(sources, package)
        return importlib.import_module(f"{package}.{module}")


def with_own_paths(report: str) -> str:
    """A traceback that names users' files as they do, and so reads the same from every worker."""
    for folder in _folders:
        report = report.replace(f"{folder}{os.sep}", "")
    return re.sub(PREFIX + r"[0-9a-f]{16}\.", "", report)


def _unpack(sources: Sources, package: str) -> None:
    folder = Path(tempfile.mkdtemp(prefix="eccsim-"))
    _folders.append(folder)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for path, data in sources.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)
    spec = ModuleSpec(package, None, is_package=True)
    spec.submodule_search_locations = [str(folder)]
    sys.modules[package] = module_from_spec(spec)
    if not _bundles:
        sys.meta_path.insert(0, _Finder())
    _bundles[package] = frozenset(PurePosixPath(path).parts[0].partition(".")[0] for path in sources)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name.partition(".")[0] not in _bundles:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        package = module.__name__.partition(".")[0]
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": _importer(package)}
        super().exec_module(module)


def _importer(package: str) -> Callable[..., ModuleType]:
    """An `import` statement for which `import sibling` means the sibling of this very version."""

    def import_(
        name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or top not in _bundles[package]:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{package}.{top}"]

    return import_
