"""What the scripts share that make the samples again."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from waste_router.engine.tables.storage.atomic_write import all_or_nothing


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft that takes the place of a sample's file when it is complete."""
    with all_or_nothing([]) as drafts:
        yield drafts.file(path, lambda _earlier: True)
