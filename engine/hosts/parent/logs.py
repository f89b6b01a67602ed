"""The log that each child writes, and what it tells of a failure."""

from __future__ import annotations

import re
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from ...base.translating import marked, tr
from ...base.wording import sentences

MOST_LOGS = 20
_REINSTALL = marked("Choose Plugins > Waste Router > Help > Install the packages again.")
_BY_TEXT = {
    r"MemoryError|bad_alloc|out of memory|paging file": (
        marked("The computer ran out of memory. Close other programs, or plan a smaller area."),
    ),
    r"No space left|not enough space|File too large": (
        marked("The disk is full. Make room in the folder for temporary files."),
    ),
    r"Application Control|blocked by group policy": (
        marked("A security policy blocks one of its files. Have it allowed."),
    ),
    r"different Team IDs|library load disallowed": (
        marked(
            "macOS does not let QGIS's Python load the planner's packages. Choose Plugins > Waste Router > Help > "
            "Install the packages again, which gives the planner a Python of its own."
        ),
    ),
    r"ImportError|ModuleNotFoundError": (marked("Its packages are damaged, or do not fit this QGIS."), _REINSTALL),
}
"""Each cause is one sentence or several."""
_ENDED = (marked("It was probably ended by the system for lack of memory, or by a person or a security program."),)
_CRASHED = marked("It crashed, probably because one of its files is damaged."), _REINSTALL
_TOO_NEW = (marked("It used an instruction that this processor lacks. Delete the folder of compiled code."),)
_BY_STATUS = {
    # A signal's number, negated: kill, terminate, illegal instruction.
    -9: _ENDED,
    -15: _ENDED,
    -4: _TOO_NEW,
    # Windows: ended from outside, an illegal instruction, no memory, a missing library.
    1: _ENDED,
    0xC000001D: _TOO_NEW,
    0xC0000017: _ENDED,
    0xC0000135: (marked("A library of its packages is missing."), _REINSTALL),
}


def new_log(folder: Path) -> Path:
    """Begin a log in a folder, or among the temporary files if that cannot be written. The oldest logs go."""
    for old in logs_in(folder)[MOST_LOGS:]:
        with suppress(OSError):
            old.unlink()
    name = f"planner-{time.strftime('%Y%m%d-%H%M%S')}-{uuid4().hex[:4]}.log"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    except OSError:
        return Path(tempfile.gettempdir(), name)
    return folder / name


def logs_in(folder: Path) -> list[Path]:
    """Return the logs, the one that was last written first."""
    times = {}
    for log in folder.glob("planner-*.log"):
        with suppress(OSError):
            times[log] = log.stat().st_mtime_ns
    return sorted(times, key=times.__getitem__, reverse=True)


def last_lines(log: Path, count: int) -> str:
    try:
        return "\n".join(log.read_text(encoding="utf-8", errors="replace").splitlines()[-count:])
    except OSError:
        return ""


def cause_of_error(error: str) -> str:
    """Return the likely cause of an exception that the child has reported, and the cure."""
    return _known_cause(error) or (
        tr(
            "It met an error of its own: {error}. Please report it, with Plugins > Waste Router > Help > Copy details "
            "for a bug report.",
            error=error.rstrip("."),
        )
    )


def cause_of_death(status: int, log: Path) -> str:
    """Return the likely cause of a child's end, and the cure."""
    if cause := _known_cause(last_lines(log, 3)):
        return cause
    if status == -9 and sys.platform == "darwin":
        return sentences(*map(tr, _ENDED), tr("macOS may also have refused to run its compiled code."))
    return sentences(*map(tr, _BY_STATUS.get(status, _CRASHED)))


def _known_cause(text: str) -> str:
    return next((sentences(*map(tr, cause)) for sign, cause in _BY_TEXT.items() if re.search(sign, text)), "")
