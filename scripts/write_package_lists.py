"""Write the exact version of every package that the install button fetches, for each Python and system.

uv resolves `requirements.txt` for each of them from wheels alone, so it fails where a package has none.
"""

from __future__ import annotations

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from waste_router.engine.hosts.parent.package_sets import LISTS, REQUIREMENTS

PYTHONS = ("3.10", "3.11", "3.12", "3.13", "3.14", "3.15")
SYSTEMS = {
    "windows-amd64": ("x86_64-pc-windows-msvc", ""),
    "macos-arm64": ("aarch64-apple-darwin", "14.0"),
    "macos-x86_64": ("x86_64-apple-darwin", "13.0"),
    "linux-x86_64": ("x86_64-manylinux_2_28", ""),
    "linux-aarch64": ("aarch64-manylinux_2_28", ""),
}
"""uv's name for each, and the oldest macOS that the wheels must fit."""
WITHOUT_NUMBA = ("3.14-macos-x86_64", "3.15-macos-x86_64")
"""numba's last wheels for Intel Macs are for Python 3.13."""
NAMES = [name for python in PYTHONS for system in SYSTEMS if (name := f"{python}-{system}") not in WITHOUT_NUMBA]


def write_list(name: str) -> str:
    """Write one list, and return why if that cannot be done."""
    python, _, system = name.partition("-")
    platform, oldest_macos = SYSTEMS[system]
    command = [sys.executable, "-m", "uv", "pip", "compile", str(REQUIREMENTS), "--only-binary", ":all:"]
    command += ["--python-version", python, "--python-platform", platform, "--no-header", "--no-annotate", "--quiet"]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": oldest_macos, "UV_SYSTEM_CERTS": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        return f"{name}: {done.stderr}"
    (LISTS / f"{name}.txt").write_text(done.stdout, encoding="utf-8")
    return ""


if __name__ == "__main__":
    LISTS.mkdir(exist_ok=True)
    with ThreadPoolExecutor(4) as pool:
        failures = list(filter(None, pool.map(write_list, NAMES)))
    print(f"{len(NAMES) - len(failures)} of {len(NAMES)} lists have a wheel for every package.")
    sys.exit("\n".join(failures) or None)
