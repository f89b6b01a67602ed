"""Decorators for compiled code.

Python calls a `kernel`. A kernel calls `inner`, `inlined` and `merged` functions. None may allocate, since reference
counting is usually switched off.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from ..progress import Progress
from ..translating import tr
from .cache import cached
from .tricks import LINKING, TRICKS, UNCOUNTED

Function = TypeVar("Function", bound=Callable[..., Any])
Struct = Any
"""One element of a structured array. Assigning to its fields changes the array."""

_OPTIONS: dict[str, object] = {"error_model": "numpy", "no_cfunc_wrapper": True}
if UNCOUNTED in TRICKS:
    _OPTIONS["_nrt"] = False


def _register(function: Function, *, forceinline: bool) -> Function:
    if LINKING in TRICKS:
        from .fast_compile import register_for_linking

        register_for_linking(function, forceinline=forceinline, **_OPTIONS)
    else:
        register_jitable(forceinline=forceinline, **_OPTIONS)(function)
    return function


def inner(function: Function) -> Function:
    """Make a function callable from compiled code."""
    return _register(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Make a small or hot function part of each compiled function that calls it."""
    return _register(function, forceinline=True)


def merged(function: Function) -> Function:
    """Make a function part of its one caller before either is compiled.

    numba optimises a function anew with all that it calls, so a thin layer over much code is slow to compile alone.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is kept on disk where a folder can be written."""
    return cast(Function, cached(function, nogil=True, **_OPTIONS))


def _untested_note() -> str:
    version = numba.__version__
    return tr(
        "numba {version} is not tested with Waste Router, so the search runs several times more slowly. In QGIS, "
        "choose Plugins > Waste Router > Help > Install the packages again.",
        version=version,
    )


def make_ready(progress: Progress, compiled: Any, *arguments: object) -> None:
    """Compile or load a kernel for arguments like these, without running it and without blocking Cancel."""
    if not TRICKS and (untested := _untested_note()) not in progress.said:
        progress.said.add(untested)
        progress.note(untested)
    if not compiled.signatures:
        signature = tuple(numba.typeof(argument) for argument in arguments)
        progress.wait_for(
            lambda: compiled.compile(signature),
            if_slow=tr("Preparing the planner for this computer. This takes up to a minute, on first use only."),
        )
