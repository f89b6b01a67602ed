"""The install as a background task."""

from __future__ import annotations

import tempfile
import traceback
from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ...engine import sample
from ...engine.errors import Cancelled
from ...engine.progress import Progress
from ...engine.translating import tr
from ...processing_algorithms.packages import missing_packages, package_folder
from ...processing_algorithms.plan.plan_routes import PlanRoutes
from ...processing_algorithms.plan.plan_shifts import PlanShifts
from .installation import Installation
from .programs import InstallError, Runner, environment

INSTALL_SHARE = 0.5


class InstallTask(QgsTask):
    """Installs what is missing, and then plans the sample once, which compiles the search."""

    noted = pyqtSignal(str)

    def __init__(self, wheels: Path | None = None) -> None:
        super().__init__("Installing Waste Router's packages", QgsTask.Flag.CanCancel)
        self.installation = Installation(missing_packages(), package_folder(), wheels)
        self.error: InstallError | None = None
        self._environment = environment()
        self._feedback = QgsProcessingFeedback()

    def cancel(self) -> None:
        self._feedback.cancel()
        super().cancel()

    def run(self) -> bool:
        progress = Progress(
            lambda share: self.setProgress(100 * share),
            lambda text: self.noted.emit(tr(text)),
            is_cancelled=self.isCanceled,
        )
        try:
            self.installation.run(Runner(self._environment, progress.part(0, INSTALL_SHARE)))
            if missing := missing_packages():
                raise InstallError(f"pip has ended, but QGIS still does not find {', '.join(missing)}.")
            self._compile(progress.part(INSTALL_SHARE, 1))
        except Cancelled:
            return False
        except InstallError as error:
            self.error = error
        except Exception as error:
            self.error = InstallError(f"The install stopped on an unexpected error: {error}", traceback.format_exc())
        return self.error is None

    def _compile(self, progress: Progress) -> None:
        progress.note("Preparing the planner for this computer. This takes up to a minute.")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = sample.write_sample(folder)
            parameters: dict[str, object] = {name.upper(): f"{path}|layername={name}" for name in sample.LAYERS}
            parameters |= {name.upper(): value for name, value in sample.SETTINGS.items()} | {"ITERATIONS": 100}
            for kind, share in ((PlanRoutes, 0.1), (PlanShifts, 0.7)):
                progress.reach(share)
                _, has_run = kind().create().run(parameters, QgsProcessingContext(), self._feedback)
                progress.check()
                if not has_run:
                    raise InstallError("The packages are installed, but a trial plan failed.", self._feedback.textLog())
