"""Resolve the missing packages against those that QGIS ships, and add them to the profile's folder."""

from __future__ import annotations

import importlib
import json
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterable
from importlib.machinery import PathFinder
from importlib.metadata import distributions
from pathlib import Path

from .finding_pip import find_pip
from .programs import InstallError, Runner, find_python

_VERSION = re.compile(r"\d+(\.\d+)*((a|b|rc)\d+)?(\.post\d+)?(\.dev\d+)?(\+[a-z0-9.]+)?")
_CAUSES = {
    "No space left|not enough space": "The disk is full. Make room for about 500 MB.",
    "CERTIFICATE_VERIFY_FAILED": "The server's certificate is not trusted, as happens behind some office proxies.",
    "ProxyError|SOCKS": "The proxy did not let the download through. Check Settings > Options > Network.",
    "NewConnectionError|ConnectTimeout|timed out|Connection broken": (
        "The package server did not answer. Check the connection, and the proxy under Settings > Options > Network."
    ),
    "ResolutionImpossible": "No release fits the packages that this QGIS ships. A newer QGIS will help.",
    "No matching distribution": "A package was not found as a wheel for this Python and this computer.",
    "Permission denied|Access is denied": "The profile's folder cannot be written.",
}


class Installation:
    def __init__(self, requirements: list[str], folder: Path, wheels: Path | None = None) -> None:
        self._requirements, self._folder, self._wheels = requirements, folder, wheels
        self._constraints = folder.with_name(f"{folder.name}-constraints.txt")
        self._host_path = [entry for entry in sys.path if entry and Path(entry) != folder]
        self._python = "python"
        self._source = ["--only-binary", ":all:", *(["--no-index", "--find-links", str(wheels)] if wheels else [])]

    @property
    def manual_command(self) -> str:
        """What does the same from a terminal. Its second copies of QGIS's packages come last on the path, unused."""
        words = [self._python, "-m", "pip", "install", "--upgrade", *self._source, "--target", str(self._folder)]
        words += ["--constraint", str(self._constraints), *self._requirements]
        if os.name == "nt":
            return " ".join(f'"{word}"' if re.search(r"[\s<>&()]", word) else word for word in words)
        return shlex.join(words)

    def run(self, runner: Runner) -> list[str]:
        """Install, and return the names of what was added. Nothing reaches the folder unless all has arrived."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._pin_the_host()
            self._python = str(find_python(runner))
            with tempfile.TemporaryDirectory(dir=self._folder.parent, ignore_cleanup_errors=True) as name:
                scratch = Path(name)
                pip = find_pip(runner, Path(self._python), self._wheels, scratch)
                pip += ["install", "--disable-pip-version-check", "--no-input", "--retries", "2", *self._source]
                releases = self._resolve(runner, pip, scratch / "report.json")
                runner.progress.note(f"Installing {', '.join(releases)}.")
                pins = [f"{package}=={version}" for package, version in releases.items()]
                _run_pip(runner, [*pip, "--no-deps", "--target", scratch / "new", *pins], len(pins), 0.5)
                _move_into(self._folder, scratch / "new", scratch / "old")
        except OSError as error:
            raise InstallError(f"{error.filename or self._folder} cannot be written: {error.strerror}.") from error
        importlib.invalidate_caches()
        return list(releases)

    def _pin_the_host(self) -> None:
        shipped: dict[str, str] = {}
        for package in distributions(path=self._host_path):
            if name := package.metadata["Name"]:
                shipped.setdefault(_canonical(name), package.version or "")
        pins = [f"{name}=={version}\n" for name, version in shipped.items() if _VERSION.fullmatch(version)]
        self._constraints.write_text("".join(pins), encoding="utf-8")
        names = [_canonical(requirement.partition(">=")[0]) for requirement in self._requirements]
        if too_old := [f"{name} {shipped[name]}" for name in names if name in shipped]:
            raise InstallError(
                f"This QGIS comes with {', '.join(too_old)}: too old, and not safe to replace. "
                "Install a newer QGIS, or update that package in the way it was installed."
            )

    def _resolve(self, runner: Runner, pip: list[str], report: Path) -> dict[str, str]:
        """Return the version of each package that has to be added."""
        runner.progress.note("Finding releases that fit this QGIS.")
        trial = ["--dry-run", "--report", report, "--constraint", self._constraints, *self._requirements]
        _run_pip(runner, [*pip, *trial], 2 * len(self._requirements), 0.0)
        found = [item["metadata"] for item in json.loads(report.read_text(encoding="utf-8"))["install"]]
        # pip does not see a package that QGIS ships without its metadata.
        return {own["name"]: own["version"] for own in found if not self._is_shipped(own["name"])}

    def _is_shipped(self, name: str) -> bool:
        spec = PathFinder.find_spec(_canonical(name).replace("-", "_"), self._host_path)
        return spec is not None and spec.origin is not None


def _canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _run_pip(runner: Runner, command: Iterable[object], packages: int, start: float) -> None:
    """Run one of the two halves of the work, whose progress is told by the packages that pip has named."""

    def show(printed: str) -> None:
        named = len(re.findall(r"^(?:Collecting|Processing) ", printed, re.MULTILINE))
        runner.progress.reach(start + 0.45 * min(named / max(packages, 1), 1))

    has_succeeded, printed = runner.run(list(command), on_output=show)
    if not has_succeeded:
        errors = [line for line in printed.splitlines() if line.startswith("ERROR")] or printed.splitlines()
        cause = next((cause for sign, cause in _CAUSES.items() if re.search(sign, printed)), "pip failed.")
        raise InstallError(f"{cause} {errors[-1] if errors else ''}", printed)


def _move_into(folder: Path, new: Path, old: Path) -> None:
    """Move packages in, and set aside earlier releases of them."""
    old.mkdir()
    for entry in sorted(new.iterdir()):
        is_record = entry.suffix == ".dist-info"
        for earlier in list(folder.glob(f"{entry.name.partition('-')[0]}-*.dist-info" if is_record else entry.name)):
            earlier.rename(old / earlier.name)
        shutil.move(entry, folder / entry.name)
