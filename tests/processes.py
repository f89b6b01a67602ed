"""Watch and tamper with the engine's own process."""

import sys
import time
from dataclasses import replace
from pathlib import Path

from waste_router.engine.hosts.parent.launch import START

SCRIPT = """
import runpy
folder = runpy.run_path({start!r})["set_up"]()
{code}
from waste_router.engine.hosts.child.server import serve
serve(folder)
"""


def running_first(launch, code, folder):
    """Return a launch whose child runs some code before it serves."""
    script = folder / f"start_{len(list(folder.glob('start_*')))}.py"
    script.write_text(SCRIPT.format(start=str(START), code=code), encoding="utf-8")
    return replace(launch, script=script)


def is_running(pid):
    if sys.platform == "win32":
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid)
        except OSError:
            return False
        return _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_TIMEOUT
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def has_ended(pid):
    """Give a process a generous while to end."""
    deadline = time.monotonic() + 30
    while is_running(pid) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not is_running(pid)
