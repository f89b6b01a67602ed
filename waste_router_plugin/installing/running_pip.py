"""Have pip fill a folder with the planner's packages, from the best source that works."""

from __future__ import annotations

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from ...engine.base.translating import marked, tr
from ...engine.base.wording import sentences
from ...engine.hosts.parent.package_sets import REQUIREMENTS, Pin, pins_in, tested_list
from .downloads import NotFetched, NotOffered, fetch_wheels, has_hash, indexes_of_pip, wrong_file
from .programs import InstallError, Runner, UnfitPython

NEEDED_MB = 1400
"""While it installs. Less than half of that stays."""
USUAL_COUNT = 35
"""Of packages, for the progress bar."""
DOWNLOAD_SHARE = 0.7
_NO_WHEEL = "No matching distribution|ResolutionImpossible|not a supported wheel"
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
    "Permission denied|Access is denied": marked("The folder for the packages cannot be written."),
}


def source_options(wheels: Path | None) -> list[str]:
    return ["--only-binary", ":all:", *(["--no-index", "--find-links", str(wheels)] if wheels else [])]


class Pip:
    def __init__(self, runner: Runner, command: list[str], system: str, target: Path, wheels: Path | None) -> None:
        """Take the command that starts pip, and the user's folder of wheels if that is to be the source."""
        self._runner = runner
        self._command = command
        self._system = system
        self._target = target
        self._wheels = wheels

    def install(self, downloads: Path) -> None:
        """Install the tested wheels. Where those are not to be had, as on an old system, take the newest that are."""
        if (tested := tested_list(self._system)) is not None:
            try:
                self._install_tested(tested, downloads)
                return
            except UnfitPython:
                shutil.rmtree(self._target, ignore_errors=True)
        self._runner.progress.warn(
            tr("The tested versions of the packages are not to be had here, so others are installed.")
        )
        self._run("--requirement", REQUIREMENTS)

    def _install_tested(self, tested: Path, downloads: Path) -> None:
        pins = pins_in(tested)
        try:
            files = self._in_folder(pins, self._wheels) if self._wheels else self._fetched(pins, downloads)
        except NotOffered:
            self._ask_pip(tested, pins)
        except NotFetched as failure:
            try:
                self._ask_pip(tested, pins)
            except InstallError as error:
                raise InstallError(str(failure), f"{failure.output}\n\n{error.output}") from error
        else:
            self._run("--no-index", "--no-deps", *files)

    def _fetched(self, pins: Sequence[Pin], downloads: Path) -> list[Path]:
        indexes = indexes_of_pip(self._runner, self._command)
        return fetch_wheels(pins, indexes, downloads, self._runner.progress.part(0, DOWNLOAD_SHARE))

    def _in_folder(self, pins: Sequence[Pin], folder: Path) -> list[Path]:
        for pin in pins:
            self._runner.progress.check()
            if not (folder / pin.file).is_file():
                raise NotOffered(pin.file)
            if not has_hash(folder / pin.file, pin.sha256):
                raise wrong_file(folder / pin.file)
        return [folder / pin.file for pin in pins]

    def _ask_pip(self, tested: Path, pins: Sequence[Pin]) -> None:
        """pip may know a source, a login or a proxy that QGIS does not. A folder may hold other builds of a version."""
        wanted = [f"{pin.name}=={pin.version}" for pin in pins] if self._wheels else ["--requirement", str(tested)]
        self._run("--no-deps", *wanted)

    def _run(self, *wanted: object) -> None:
        progress = self._runner.progress.part(DOWNLOAD_SHARE, 1)

        def show(printed: str) -> None:
            named = len(re.findall(r"^(?:Collecting|Processing) ", printed, re.MULTILINE))
            progress.reach(0.5 * min(named / USUAL_COUNT, 1))

        progress.note(tr("Installing the planner's packages."))
        options = ["--disable-pip-version-check", "--no-input", "--no-compile", "--no-warn-conflicts", "--retries", "2"]
        command = [*self._command, "install", *options, *source_options(self._wheels), "--target", self._target]
        has_succeeded, printed = self._runner.run([*command, *wanted], on_output=show)
        if not has_succeeded:
            raise self._error(printed or tr("pip printed nothing."))

    def _error(self, printed: str) -> InstallError:
        errors = [line for line in printed.splitlines() if line.startswith("ERROR")] or printed.splitlines()
        cause = next((cause for sign, cause in _CAUSES.items() if re.search(sign, printed)), marked("pip failed."))
        kind = UnfitPython if cause == _CAUSES[_NO_WHEEL] else InstallError
        return kind(sentences(tr(cause, needed_mb=NEEDED_MB, system=self._system), errors[-1]), printed)
