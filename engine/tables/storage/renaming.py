"""Rename a file or a folder that a virus scanner may still be looking into."""

from __future__ import annotations

import time
from pathlib import Path

from ...base.progress import POLL_S, SILENT, Progress


def rename_patiently(source: Path, target: Path, patience_s: float, progress: Progress = SILENT) -> Path:
    """Windows refuses while any program holds a file. A scanner lets go of a fresh one after some seconds."""
    deadline = time.monotonic() + patience_s
    while True:
        try:
            return source.replace(target)
        except PermissionError:
            if time.monotonic() > deadline:
                raise
        progress.check()
        time.sleep(POLL_S)
