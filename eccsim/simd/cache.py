"""The disk cache of compiled kernels.

Numba's own cache misses a change in a function that a kernel calls, and its index can pair a
signature with another's code when processes race. Here each compiled form is one file, named by a
digest of all that went into it and written by a rename, so any number of hosts can share the folder.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_PACKAGE = Path(__file__).parents[1]
_DECIDES_COUNTS = ("simd", "channels", "codes", "link", "decoders", "chain", "importance")
_log = logging.getLogger("eccsim.compile")


@cache
def _source_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


_VECTOR_LAYER = [
    _source_digest(Path(__file__).with_name(f"{name}.py"))
    for name in ("cache", "compile", "memory", "operations", "stage", "vector")
]
"""What any kernel may rest on without naming it."""


def source_of(function: Any) -> str:
    """The digest of a function's file, as it was when first asked for.

    Ask on import. Later the file may have been edited or upgraded, and old code would get the new name.
    """
    return _source_digest(Path(function.__code__.co_filename))


@cache
def kernel_digest() -> str:
    """Of all the source and tables that decide counts. Workers must agree on it with the coordinator."""
    paths = [path for name in _DECIDES_COUNTS for path in sorted((_PACKAGE / name).rglob("*"))]
    paths = [path for path in paths if path.suffix in (".py", ".csv", ".txt")]
    return hashlib.sha256("".join(map(_source_digest, paths)).encode()).hexdigest()


def _ingredients(function: Any, seen: set[Any]) -> Iterator[str]:
    """The source files and constants of a function, and of the compiled functions that it names."""
    yield function.__qualname__
    yield source_of(function)
    named = [function.__globals__.get(name) for name in function.__code__.co_names]
    for value in named + [cell.cell_contents for cell in function.__closure__ or ()]:
        if isinstance(value, int | float | tuple):
            yield repr(value)
        elif hasattr(value, "py_func") and value not in seen:
            seen.add(value)
            yield from _ingredients(value.py_func, seen)
        elif getattr(getattr(value, "_defn", None), "__module__", "").startswith("eccsim."):
            yield source_of(value._defn)  # a primitive


def _private_temporary_folder() -> Path:
    """The cache holds machine code, so a folder that another user could fill is not used."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir()) / f"eccsim-{user or 0}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if user is not None and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(folder)
    return folder


def _numba_folder() -> Path:
    """An empty NUMBA_CACHE_DIR means unset, as it does for Numba."""
    if not (folder := os.environ.get("NUMBA_CACHE_DIR")):
        raise KeyError("NUMBA_CACHE_DIR")
    return Path(folder)


@cache
def cache_folder() -> Path | None:
    """The first writable of NUMBA_CACHE_DIR, the user's cache folder and the temporary folder."""
    choices: list[Callable[[], Path]] = [
        lambda: _numba_folder() / "eccsim",
        lambda: Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "eccsim",
        _private_temporary_folder,
    ]
    for choice in choices:
        with contextlib.suppress(KeyError, OSError, RuntimeError):
            folder = choice()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        if folder is None:
            return None
        parts = [
            *_ingredients(self._function, set()),
            *_VECTOR_LAYER,
            repr((signature, codegen.magic_tuple(), os.environ.get("NUMBA_BOUNDSCHECK"))),
            repr((numba.__version__, llvmlite.__version__, sys.version)),
        ]
        digest = hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]
        return folder / f"{self._function.__name__}-{digest}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        path = self._path(sig, target_context.codegen())
        with contextlib.suppress(OSError):
            data = path.read_bytes() if path else b""
            if hashlib.sha256(data[32:]).digest() == data[:32]:
                return CompileResult._rebuild(target_context, *pickle.loads(data[32:]))
        _log.info("compiling %s", self._function.__name__)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        path = self._path(sig, cres.codegen)
        if path is None or cres.library.has_dynamic_globals:
            return
        data = dumps(cres._reduce())
        with contextlib.suppress(OSError):
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
                file.write(hashlib.sha256(data).digest() + data)
            os.replace(file.name, path)
