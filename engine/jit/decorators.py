"""Decorators for compiled code, and its cache on disk.

Python calls a `kernel`. A kernel calls `inner`, `inlined` and `merged` functions. None may allocate: reference
counting is switched off, because counting the arrays of a named tuple at every call costs more than the work.
"""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from ..progress import Progress
from .fast_compile import register_for_linking

Function = TypeVar("Function", bound=Callable[..., Any])
Struct = Any
"""One element of a structured array. Assigning to its fields changes the array."""

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]+) import", re.MULTILINE)


def inner(function: Function) -> Function:
    """Make a function callable from compiled code."""
    register_for_linking(function, forceinline=False, **_OPTIONS)
    return function


def inlined(function: Function) -> Function:
    """Make a small or hot function part of each compiled function that calls it."""
    register_for_linking(function, forceinline=True, **_OPTIONS)
    return function


def merged(function: Function) -> Function:
    """Make a function part of its one caller before either is compiled.

    numba optimises a function anew with all that it calls, so a thin layer over much code is slow to compile alone.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is kept on disk where a folder can be written."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    # numba raises this where the folder cannot be written.
    with suppress(RuntimeError):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def make_ready(progress: Progress, compiled: Any, *arguments: object) -> None:
    """Compile or load a kernel for arguments like these, without running it and without blocking Cancel."""
    if not compiled.signatures:
        signature = tuple(numba.typeof(argument) for argument in arguments)
        progress.wait_for(
            lambda: compiled.compile(signature),
            if_slow="Preparing the planner for this computer. This takes up to a minute, on first use only.",
        )


class _Locator(caching.UserProvidedCacheLocator):
    """Files compiled code under its source's content, so that a moved or reinstalled plugin finds it again."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._py_file, self._lineno = source, function.__code__.co_firstlineno
        self._cache_path = str(_cache_root() / _fingerprint(Path(source)))

    def get_source_stamp(self) -> str:
        # The compiled code refers to its modules by name.
        return __name__

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> _Locator | None:
        locator = cls(function, source)
        try:
            locator.ensure_cache_path()
        except OSError:
            return None
        return locator


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Storage


def _cache_root() -> Path:
    if chosen := os.environ.get("WASTE_ROUTER_CACHE"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache") / "waste-router"


@cache
def _fingerprint(module: Path) -> str:
    """Hash a module with all that it imports from the project: numba's own cache watches the one file alone."""
    sources: dict[Path, str] = {}
    pending = [module]
    while pending:
        path = pending.pop()
        if path not in sources and path.is_file():
            sources[path] = path.read_text(encoding="utf-8")
            for dots, name in _RELATIVE_IMPORT.findall(sources[path]):
                pending.append(path.parents[len(dots) - 1].joinpath(*name.split(".")).with_suffix(".py"))
    return hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:12]
