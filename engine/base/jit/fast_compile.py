"""Compile a function that only compiled code calls, with no more work than it takes to link it into a kernel.

Left alone, numba optimises every function and turns it into machine code, each time with all that it calls, and does
so again for callers with other options. Only the kernel's code is ever run.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, targetconfig
from numba.core.typing.templates import builtin_registry
from numba.extending import register_jitable


class _Unloaded:
    """Stands in for the code generator towards a function that is never loaded, and so has no environment to set."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


class _ForLinking(codegen.JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _Unloaded(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Compiler(compiler.Compiler):
    def __init__(self, typing_context: Any, target_context: Any, library: Any, *others: Any) -> None:
        super().__init__(typing_context, target_context, _ForLinking(target_context.codegen(), "linked"), *others)


class _ForAnyCaller(dict):
    """numba's record of a function's compiled versions, without the caller's options in the keys."""

    @staticmethod
    def _shared(key: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(part for part in key if not isinstance(part, targetconfig.TargetConfig | None))

    def __getitem__(self, key: tuple[Any, ...]) -> Any:
        return super().__getitem__(self._shared(key))

    def __setitem__(self, key: tuple[Any, ...], value: Any) -> None:
        super().__setitem__(self._shared(key), value)


def register_for_linking(function: Callable[..., Any], **options: object) -> None:
    """Make a function callable from compiled code. Give every option that it would otherwise take from its caller."""
    register_jitable(pipeline_class=_Compiler, **options)(function)
    builtin_registry.functions[-1]._impl_cache = _ForAnyCaller()
