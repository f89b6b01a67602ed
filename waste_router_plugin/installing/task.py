"""The install as a background task."""

from __future__ import annotations

import traceback
from functools import partial
from pathlib import Path

from qgis.core import QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ...engine.base.errors import Cancelled, InputError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.hosts.parent.launch import Launch
from ...engine.hosts.parent.logs import last_lines
from ...engine.hosts.parent.process import Child
from ...processing_algorithms.host.downloading import take_up_proxy_settings
from ...processing_algorithms.host.packages import PackageSet, log_folder
from .installation import Installation
from .programs import InstallError, Runner, UnfitPython, environment

INSTALL_SHARE = 0.6


class InstallTask(QgsTask):
    """Installs the private set, and plans a made-up town with it, which compiles the search."""

    noted = pyqtSignal(str)

    def __init__(self, wheels: Path | None = None, *, is_standalone: bool = False) -> None:
        super().__init__(tr("Installing Waste Router's packages"), QgsTask.Flag.CanCancel)
        self.installation = Installation(wheels, is_standalone=is_standalone)
        self.error: InstallError | None = None
        self.warnings: list[str] = []
        self._environment = environment()

    def run(self) -> bool:
        def note(text: str) -> None:
            self.noted.emit(text)

        progress = Progress(lambda share: self.setProgress(100 * share), note, self.warnings.append, self.isCanceled)
        try:
            take_up_proxy_settings()
            runner = Runner(self._environment, progress.part(0, INSTALL_SHARE))
            self.installation.run(runner, partial(_try_out, progress.part(INSTALL_SHARE, 1)))
        except Cancelled:
            return False
        except InstallError as error:
            self.error = error
        except InputError as error:
            self.error = InstallError(str(error))
        except Exception as error:
            self.error = InstallError(
                tr("The install stopped on an unexpected error: {error}", error=error), traceback.format_exc()
            )
        return self.error is None


def _try_out(progress: Progress, packages: PackageSet) -> None:
    progress.note(tr("Preparing the planner for this computer. This takes up to a minute."))
    child = Child(Launch(packages.path, True, log_folder(), python=packages.python))
    try:
        child.ask("try_out", {}, progress, {})
    except InputError as error:
        cause = tr("The packages have arrived, but a trial plan with them failed, so they are not kept.")
        raise UnfitPython(cause, f"{error}\n\n{last_lines(child.log, 60)}") from error
    finally:
        child.close()
