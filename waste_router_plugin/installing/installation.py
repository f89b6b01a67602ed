"""Build the engine's private set of packages in the profile."""

from __future__ import annotations

import importlib
import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from ...engine.base.translating import marked, tr
from ...engine.base.wording import sentences
from ...engine.hosts.parent.interpreter import find_python
from ...engine.hosts.parent.package_sets import REQUIREMENTS, system_name
from ...engine.hosts.parent.pool import end_children
from .finding_pip import find_pip
from .programs import InstallError, Runner

NEEDED_MB = 1200
"""While it installs. About half of that stays."""
USUAL_COUNT = 35
"""Of packages, for the progress bar."""
_NO_WHEEL = "No matching distribution|ResolutionImpossible"
_CAUSES = {
    "No space left|not enough space": marked("The disk is full. Make room for {needed_mb:,} MB."),
    "CERTIFICATE_VERIFY_FAILED": marked(
        "The server's certificate is not trusted, as happens behind some office proxies."
    ),
    "ProxyError|SOCKS": marked("The proxy did not let the download through. Check Settings > Options > Network."),
    "NewConnectionError|ConnectTimeout|timed out|Connection broken": (
        marked(
            "The package server did not answer. Check the connection, and the proxy under Settings > Options > Network."
        )
    ),
    _NO_WHEEL: marked("A package was not found as a wheel for this Python and this computer ({system})."),
    "Permission denied|Access is denied": marked("The profile's folder cannot be written."),
}


class Installation:
    def __init__(self, tested: Path | None, folder: Path, wheels: Path | None = None) -> None:
        """Take the list of exact versions, if this system has one."""
        self._tested = tested
        self._folder = folder
        self._wheels = wheels
        self._python = "python"
        self._source = ["--only-binary", ":all:", *(["--no-index", "--find-links", str(wheels)] if wheels else [])]

    @property
    def manual_command(self) -> str:
        """What does the same from a terminal."""
        words = [self._python, "-m", "pip", "install", "--upgrade", *self._source, "--target", str(self._folder)]
        words += ["--requirement", str(self._tested or REQUIREMENTS)]
        if os.name == "nt":
            return " ".join(f'"{word}"' if re.search(r"[\s<>&()]", word) else word for word in words)
        return shlex.join(words)

    def run(self, runner: Runner, try_out: Callable[[Path], None]) -> None:
        """Install. An earlier set stays until the new one has all arrived, and has passed its trial."""
        self._python = str(find_python())
        try:
            self._folder.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._folder.parent, ignore_cleanup_errors=True) as name:
                scratch = Path(name)
                self._fetch(runner, find_pip(runner, Path(self._python), self._wheels, scratch), scratch / "new")
                try_out(scratch / "new")
                self._replace_by(scratch / "new", scratch / "old")
        except OSError as error:
            raise InstallError(
                tr(
                    "{filename} cannot be written: {cause}.",
                    filename=error.filename or self._folder,
                    cause=error.strerror,
                )
            ) from error
        importlib.invalidate_caches()

    def _fetch(self, runner: Runner, pip: list[str], target: Path) -> None:
        """Install the tested versions. Where they have no wheels, as on an old system, take the newest that have."""
        pip = [*pip, "install", "--disable-pip-version-check", "--no-input", "--no-compile", "--no-warn-conflicts"]
        pip += ["--retries", "2", *self._source, "--target", str(target)]
        if self._tested is not None:
            runner.progress.note(tr("Installing the planner's packages."))
            if not (failure := _run_pip(runner, [*pip, "--no-deps", "--requirement", self._tested])):
                return
            if _cause(failure) != _CAUSES[_NO_WHEEL]:
                raise _error(failure)
            shutil.rmtree(target, ignore_errors=True)
        runner.progress.warn(tr("The tested versions of the packages are not to be had here, so others are installed."))
        if failure := _run_pip(runner, [*pip, "--requirement", REQUIREMENTS]):
            raise _error(failure)

    def _replace_by(self, new: Path, old: Path) -> None:
        # Windows cannot rename a folder from which a process has loaded a library.
        end_children()
        try:
            if self._folder.exists():
                self._folder.rename(old)
            new.rename(self._folder)
        except OSError as error:
            if old.exists():
                old.rename(self._folder)
            raise InstallError(
                tr(
                    "{folder} cannot be replaced: {cause}. Close any other QGIS, and try again.",
                    folder=self._folder,
                    cause=error.strerror,
                )
            ) from error


def _run_pip(runner: Runner, command: list[object]) -> str:
    """Return what pip printed, if it failed. Its progress is told by the packages that it has named."""

    def show(printed: str) -> None:
        named = len(re.findall(r"^(?:Collecting|Processing) ", printed, re.MULTILINE))
        runner.progress.reach(0.8 * min(named / USUAL_COUNT, 1))

    has_succeeded, printed = runner.run(command, on_output=show)
    return "" if has_succeeded else printed or tr("pip printed nothing.")


def _cause(printed: str) -> str:
    return next((cause for sign, cause in _CAUSES.items() if re.search(sign, printed)), marked("pip failed."))


def _error(printed: str) -> InstallError:
    errors = [line for line in printed.splitlines() if line.startswith("ERROR")] or printed.splitlines()
    cause = tr(_cause(printed), needed_mb=NEEDED_MB, system=system_name())
    return InstallError(sentences(cause, errors[-1]), printed)
