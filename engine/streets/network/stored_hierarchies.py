"""Keep the last few hierarchies on disk, so that scoring or updating a city's plan on another day starts warm.

They are filed under their streets, and not with a plan: each is tens of megabytes, and serves all plans of a town.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from uuid import uuid4
from zipfile import BadZipFile

import numpy as np

from ...base.cache_folder import cache_folder
from .contraction import Hierarchy, Steps

MOST_STORED = 4


def hierarchy_folder() -> Path:
    """The number changes whenever the arrays of a `Hierarchy` do."""
    return cache_folder() / "hierarchies-1"


def stored_hierarchy(key: bytes, make: Callable[[], Hierarchy]) -> Hierarchy:
    """Return the one that is stored under a key. One that is missing or damaged is made, and stored if it can be."""
    path = hierarchy_folder() / f"{key.hex()}.npz"
    with suppress(OSError, ValueError, EOFError, BadZipFile), path.open("rb") as file:
        ranks, *steps = np.load(file).values()
        path.touch()
        return Hierarchy(ranks, Steps(*steps[:2]), Steps(*steps[2:]))
    hierarchy = make()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(unfinished := path.with_stem(uuid4().hex), hierarchy.ranks, *hierarchy.up, *hierarchy.down)
        unfinished.replace(path)
        for old in sorted(path.parent.iterdir(), key=lambda stored: stored.stat().st_mtime_ns)[:-MOST_STORED]:
            old.unlink()
    return hierarchy
