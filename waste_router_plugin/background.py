"""Work that runs beside QGIS's window, with a bar in its status line."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import QgsMessageLog, QgsProcessingFeedback, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ..engine.base.errors import Cancelled, InputError
from ..engine.base.progress import Progress
from ..engine.jobs.findings import Finding, Weight


class Work(QgsTask):
    """`done` is called on the main thread, with what the work returned or raised."""

    def __init__(self, title: str, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> None:
        super().__init__(title)
        self._work = work
        self._done = done
        self._outcome: Any = Cancelled()

    def run(self) -> bool:
        try:
            self._outcome = self._work(
                Progress(lambda share: self.setProgress(100 * share), is_cancelled=self.isCanceled)
            )
        except (InputError, Cancelled) as error:
            self._outcome = error
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), "Waste Router")
            self._outcome = error
        return True

    def finished(self, _: bool) -> None:
        self._done(Cancelled() if self.isCanceled() else self._outcome)


class Log(QgsProcessingFeedback):
    """Keeps what an algorithm says, in whatever thread it runs."""

    noted = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.findings: list[Finding] = []

    def pushInfo(self, text: str) -> None:
        self.noted.emit(text)

    def pushWarning(self, text: str) -> None:
        self.findings.append(Finding(Weight.DOUBT, text))

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.findings.append(Finding(Weight.STOP, text))
