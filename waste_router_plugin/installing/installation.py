"""Build the engine's private set of packages: for QGIS's Python, for one that the user has named, or with its own."""

from __future__ import annotations

import importlib
import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...engine.base.errors import EngineError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.hosts.parent.interpreter import find_python
from ...engine.hosts.parent.other_pythons import asked_about, standalone_system
from ...engine.hosts.parent.package_sets import REQUIREMENTS, tested_list
from ...engine.hosts.parent.pool import end_children
from ...engine.hosts.parent.system import system_name
from ...engine.tables.storage.renaming import rename_patiently
from ...processing_algorithms.host import packages
from .finding_pip import find_pip
from .programs import InstallError, Runner, UnfitPython
from .running_pip import Pip, source_options
from .standalone import put_standalone_in

SCANNER_PATIENCE_S = 30.0
STANDALONE_SHARE = 0.1
Trial = Callable[[packages.PackageSet], None]


class Installation:
    def __init__(self, wheels: Path | None = None, *, is_standalone: bool = False) -> None:
        self.is_standalone = is_standalone
        self._wheels = wheels
        self._named = None if is_standalone else packages.named_python()
        self._python = self._named or Path("python")
        self._folder = packages.standalone_folder() if is_standalone else packages.private_folder(self._named)
        self._system = asked_about(self._named).system if self._named else system_name()
        if is_standalone:
            self._system = standalone_system()
        self._superseded = [packages.folder_in_profile()] if self._named is None else []
        if not (is_standalone or self._named):
            self._superseded.append(packages.standalone_folder())

    @property
    def manual_command(self) -> str:
        """What does the same from a terminal; nothing for a standalone Python."""
        if self.is_standalone:
            return ""
        words = [str(self._python), "-m", "pip", "install", "--upgrade", *source_options(self._wheels)]
        words += ["--target", str(self._folder), "--requirement", str(tested_list(self._system) or REQUIREMENTS)]
        if os.name == "nt":
            return " ".join(f'"{word}"' if re.search(r"[\s<>&()]", word) else word for word in words)
        return shlex.join(words)

    def run(self, runner: Runner, try_out: Trial) -> None:
        """Install. An earlier set stays until the new one has all arrived, and has passed its trial."""
        downloads = self._folder.with_name("downloads")
        try:
            downloads.mkdir(parents=True, exist_ok=True)
            scratch = Path(tempfile.mkdtemp(dir=self._folder.parent))
            try:
                try_out(self._build(runner, scratch, downloads))
                self._replace_by(scratch / "new", scratch / "old", runner.progress)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
        except OSError as error:
            raise InstallError(
                tr(
                    "{filename} cannot be written: {cause}.",
                    filename=error.filename or self._folder,
                    cause=error.strerror,
                )
            ) from error
        for folder in (downloads, *self._superseded):
            shutil.rmtree(folder, ignore_errors=True)
        importlib.invalidate_caches()

    def _build(self, runner: Runner, scratch: Path, downloads: Path) -> packages.PackageSet:
        """Make the folder `new` in another."""
        target = scratch / "new"
        other = self._named
        if self.is_standalone:
            other = put_standalone_in(target, downloads, self._wheels, runner.progress.part(0, STANDALONE_SHARE))
            target /= "packages"
            runner = replace(runner, progress=runner.progress.part(STANDALONE_SHARE, 1))
        try:
            self._python = other or find_python()
        except EngineError as error:
            raise UnfitPython(str(error)) from error
        runner = runner.apart_from_qgis() if other else runner
        command = find_pip(runner, self._python, self._wheels, scratch)
        Pip(runner, command, self._system, target, self._wheels).install(downloads)
        return packages.PackageSet((str(target),), True, other)

    def _replace_by(self, new: Path, old: Path, progress: Progress) -> None:
        # Windows cannot rename a folder from which a process has loaded a library.
        end_children()
        try:
            if self._folder.exists():
                rename_patiently(self._folder, old, SCANNER_PATIENCE_S, progress)
            rename_patiently(new, self._folder, SCANNER_PATIENCE_S, progress)
        except OSError as error:
            raise InstallError(
                tr(
                    "{folder} cannot be replaced: {cause}. Close any other QGIS, and try again.",
                    folder=self._folder,
                    cause=error.strerror,
                )
            ) from error
        finally:
            if old.exists() and not self._folder.exists():
                rename_patiently(old, self._folder, SCANNER_PATIENCE_S)
