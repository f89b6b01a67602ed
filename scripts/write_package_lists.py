"""Write what the install button fetches: for each Python and system one wheel of every package, with its hash.

uv resolves `requirements.txt` for each of them from wheels alone, so it fails where a package has none. A package
keeps the version that its list has, unless `--upgrade` is given. The standalone Pythons are the newest that uv knows.

Each different set of versions has to be tested, so the lists are kept alike where they can be.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import unquote

from waste_router.engine.hosts.parent.other_pythons import STANDALONE_LIST, STANDALONE_VERSION
from waste_router.engine.hosts.parent.package_sets import LISTS, REQUIREMENTS

PYTHONS = ("3.10", "3.11", "3.12", "3.13", "3.14", "3.15")
SYSTEMS = {
    "windows-amd64": ("x86_64-pc-windows-msvc", "", "windows-x86_64-none"),
    "macos-arm64": ("aarch64-apple-darwin", "14.0", "macos-aarch64-none"),
    "macos-x86_64": ("x86_64-apple-darwin", "13.0", "macos-x86_64-none"),
    "linux-x86_64": ("x86_64-manylinux_2_28", "", "linux-x86_64-gnu"),
    "linux-aarch64": ("aarch64-manylinux_2_28", "", "linux-aarch64-gnu"),
}
"""uv's name for each one's wheels, the oldest macOS that they must fit, and uv's name for its Python."""
WITHOUT_NUMBA = ("3.14-macos-x86_64", "3.15-macos-x86_64")
"""numba's last wheels for Intel Macs are for Python 3.13."""
NAMES = [name for python in PYTHONS for system in SYSTEMS if (name := f"{python}-{system}") not in WITHOUT_NUMBA]
INTEL_MACS = "3.10-macos-x86_64"
"""They need an older numba than the others, and get this list's versions on every Python."""
ON_EVERY_PYTHON = "typing-extensions"
"""Only those before 3.13 need it."""
RELEASES = "https://github.com/astral-sh/python-build-standalone/releases/download"


def uv(*arguments: object, given: str = "", **variables: str) -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"UV_SYSTEM_CERTS": "1"} | variables
    command = [sys.executable, "-m", "uv", *map(str, arguments)]
    return subprocess.run(command, input=given, env=environment, capture_output=True, text=True, check=False)


def write_list(name: str) -> str:
    """Write one list, and return why if that cannot be done."""
    import tomllib

    python, _, system = name.partition("-")
    platform, oldest_macos, _ = SYSTEMS[system]
    path = LISTS / f"{name}.txt"
    options = ["--only-binary", ":all:", "--python-version", python, "--python-platform", platform, "--quiet"]
    if name != INTEL_MACS and INTEL_MACS.endswith(system):
        options += ["--constraint", str(LISTS / f"{INTEL_MACS}.txt")]
    elif path.exists() and "--upgrade" not in sys.argv:
        options += ["--constraint", str(path)]
    options += ["--format", "pylock.toml"]
    done = uv(
        "pip", "compile", REQUIREMENTS, "-", *options, given=ON_EVERY_PYTHON, MACOSX_DEPLOYMENT_TARGET=oldest_macos
    )
    if done.returncode:
        return f"{name}: {done.stderr}"
    lines = []
    for package in tomllib.loads(done.stdout)["packages"]:
        wheel = min(package["wheels"], key=lambda wheel: _demands(wheel["url"]))
        file = unquote(wheel["url"].rpartition("/")[2])
        lines.append(
            f"{package['name']}=={package['version']} --hash=sha256:{wheel['hashes']['sha256']} # {file} "
            f"{wheel['size']}\n"
        )
    path.write_text("".join(lines), encoding="utf-8")
    return ""


def _demands(address: str) -> tuple[bool, bool, list[int]]:
    """Rank the wheels that fit: compiled ones for one processor first, and of those the one for the oldest system."""
    tag = address.rpartition("-")[2]
    versions = [[int(major), int(minor)] for major, minor in re.findall(r"(?:macosx|manylinux)_(\d+)_(\d+)", tag)]
    return tag.startswith("any"), "universal" in tag, min(versions, default=[0, 0])


def standalone_line(system: str) -> str:
    """uv lists a build's address, but names its hash only in refusing a wrong file. So it is given an empty one."""
    wanted = f"cpython-{STANDALONE_VERSION}-{SYSTEMS[system][2]}"
    options = ["--only-downloads", "--all-platforms", "--all-arches", "--offline", "--output-format", "json"]
    build = json.loads(uv("python", "list", wanted, *options).stdout)[0]
    release, file = build["url"].split("/")[-2:]
    with tempfile.TemporaryDirectory() as mirror:
        Path(mirror, release).mkdir()
        shutil.make_archive(str(Path(mirror, release, unquote(file).removesuffix(".tar.gz"))), "gztar", mirror, release)
        refusal = uv(
            "python", "install", build["key"], "--mirror", Path(mirror).as_uri(), "--install-dir", Path(mirror, "none")
        )
    (sha256,) = re.findall(r"Expected:\s+(\w{64})", refusal.stderr)
    return f"{STANDALONE_VERSION}-{system} {RELEASES}/{release}/{file} {sha256}\n"


if __name__ == "__main__":
    LISTS.mkdir(exist_ok=True)
    STANDALONE_LIST.write_text("".join(map(standalone_line, SYSTEMS)), encoding="utf-8")
    with ThreadPoolExecutor(4) as pool:
        others = [name for name in NAMES if name != INTEL_MACS]
        failures = list(filter(None, [write_list(INTEL_MACS), *pool.map(write_list, others)]))
    print(f"{len(NAMES) - len(failures)} of {len(NAMES)} lists have a wheel for every package.")
    sys.exit("\n".join(failures) or None)
