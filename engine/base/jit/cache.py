"""Keep compiled kernels on disk. numba does the storing; this says where, and notices a file that is damaged.

numba loads machine code without any check, so one bad block would crash the process.
"""

from __future__ import annotations

import ast
import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import RLock
from typing import Any

import numba
from numba.core.caching import UserProvidedCacheLocator

from ..cache_folder import cache_folder
from .tricks import TRICKS

CHECKSUM = "checksum"
_lock = RLock()


class Locator(UserProvidedCacheLocator):
    """Files compiled code under its source's content, so that a moved or reinstalled plugin finds it again."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        super().__init__(function, source)
        self._folder = _folder_of(function)

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> Locator:
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_disambiguator(self) -> str:
        """numba's is the line number, which a longer message above the function would change."""
        return "kernel"

    def get_source_stamp(self) -> str:
        return self._folder.parent.name


def cached(function: Callable[..., Any], **options: object) -> Any:
    """Return a compiled function that is kept on disk, if its folder can be written."""
    if not _is_writable(folder := _folder_of(function)):
        return numba.njit(**options)(function)
    with _lock:
        usual = numba.config.CACHE_LOCATOR_CLASSES
        numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__}"
        try:
            compiled = numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_LOCATOR_CLASSES = usual
    load_or_compile = compiled.compile

    def checked(signature: Any) -> Any:
        with _lock:
            _discard_if_damaged(folder)
            try:
                return load_or_compile(signature)
            except OSError:
                # It is compiled, but could not be stored.
                return load_or_compile(signature)
            finally:
                _seal(folder)

    compiled.compile = checked
    return compiled


def _folder_of(function: Callable[..., Any]) -> Path:
    return cache_folder() / _fingerprint(Path(function.__code__.co_filename)) / function.__name__


@cache
def _fingerprint(module: Path) -> str:
    """Hash a module with all that it imports from the project, and how it is compiled. numba watches one file alone."""
    sources: dict[Path, str] = {}
    pending = [module]
    while pending:
        path = pending.pop()
        if path not in sources and path.is_file():
            sources[path], imported = _code_of(path)
            pending += imported
    # The compiled code refers to its modules by name.
    how = __name__, sys.version, numba.__version__, numba.config.BOUNDSCHECK, sorted(TRICKS)
    return hashlib.sha256(ascii((how, *sources.values())).encode()).hexdigest()[:12]


@cache
def _code_of(path: Path) -> tuple[str, list[Path]]:
    """Return a module's code without its layout, comments and texts for people, and the project's modules that it uses.

    No kernel holds a text with a space in it. So a changed message, label or docstring compiles nothing again.
    """
    words: list[object] = []
    imported: list[Path] = []
    pending: list[object] = [ast.parse(path.read_bytes())]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.ImportFrom) and node.level and node.module:
            imported.append(path.parents[node.level - 1].joinpath(*node.module.split(".")).with_suffix(".py"))
        if _is_text(node):
            words.append("text")
        elif isinstance(node, ast.AST):
            words.append(type(node).__name__)
            pending += [value for _, value in ast.iter_fields(node)]
        elif isinstance(node, list):
            words.append(len(node))
            pending += node
        else:
            words.append(node)
    return ascii(words), imported


def _is_text(node: object) -> bool:
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in ("tr", "tr_plural")
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and " " in str(node.value))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (probe := folder / f"probe-{os.getpid()}").touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _stored_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.nb[ic]"))


def _checksum(folder: Path) -> bytes:
    return b"".join(hashlib.sha256(file.read_bytes()).digest() for file in _stored_files(folder))


def _seal(folder: Path) -> None:
    with suppress(OSError):
        if not _is_whole(folder):
            (folder / CHECKSUM).write_bytes(_checksum(folder))


def _is_whole(folder: Path) -> bool:
    try:
        return (folder / CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def _discard_if_damaged(folder: Path) -> None:
    for file in () if _is_whole(folder) else _stored_files(folder):
        with suppress(OSError):
            file.unlink()
