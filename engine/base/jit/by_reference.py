"""Let compiled functions pass a named tuple of arrays by its address.

numba passes a tuple by copying every field of every array in it. For the search's state that is over a hundred words
a call, which slows both the search and its compilation.
"""

from __future__ import annotations

from typing import TypeVar

from numba.extending import register_jitable

from .tricks import FRONT, REFERENCES, TRICKS

Bundle = TypeVar("Bundle", bound=tuple)

_NEVER_NEGATIVE: set[type] = set()


def counts_from_the_front(kind: type[Bundle]) -> type[Bundle]:
    """Promise that no array of a tuple gets a negative index by way of a reference, and spare each read that test.

    `make test-bounds` finds an index that breaks the promise.
    """
    if FRONT in TRICKS:
        _NEVER_NEGATIVE.add(kind)
    return kind


def by_reference(bundle: Bundle) -> Bundle:
    """Return a stand-in with the same fields, valid until the calling function returns. Call it in a kernel."""
    return bundle


if REFERENCES in TRICKS:
    from .references import compile_as_reference

    compile_as_reference(by_reference, _NEVER_NEGATIVE)
else:
    register_jitable(by_reference)
