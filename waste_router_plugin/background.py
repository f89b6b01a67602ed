"""Work that runs beside QGIS's window, with a bar in its status line."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from qgis.core import (
    QgsApplication,
    QgsMessageLog,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsTask,
)
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QProgressDialog

from ..engine.base.declarations.outputs import Output
from ..engine.base.errors import Cancelled, InputError
from ..engine.base.progress import Progress
from ..engine.base.translating import tr
from ..engine.hosts.catalogue import PROVIDER
from ..engine.jobs.answers import Answer
from ..engine.jobs.findings import Finding, Weight
from ..processing_algorithms.layers.post_processor import forget, load_results, result_in
from .messages import TITLE, warn

PATIENCE_MS = 700
"""Work that takes longer shows its progress."""
Outcome = TypeVar("Outcome")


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


class Running:
    """An algorithm in the background. `done` is called on the main thread, unless the run was cancelled from here."""

    def __init__(
        self,
        algorithm: str,
        parameters: dict[str, Any],
        outputs: Iterable[Output],
        project: QgsProject,
        done: Callable[[Running], None],
    ) -> None:
        self.log = Log()
        self.result: Answer | None = None
        """That of a run that has ended well and has outputs."""
        self._done: Callable[[Running], None] | None = done
        self._context = QgsProcessingContext()
        self._context.setProject(project)
        sinks = {output.name.upper(): QgsProcessingOutputLayerDefinition("memory:", project) for output in outputs}
        found = QgsApplication.processingRegistry().algorithmById(f"{PROVIDER}:{algorithm}")
        self._task = QgsProcessingAlgRunnerTask(found, parameters | sinks, self._context, self.log)
        # The task manager is still busy with the task when it gives this signal.
        self._task.executed.connect(lambda *_: QTimer.singleShot(0, self._finish))
        _RUNNING.add(self)
        QgsApplication.taskManager().addTask(self._task)

    @property
    def said(self) -> list[str]:
        """Its errors, or else its warnings."""
        findings = self.log.findings
        return [found.text for found in findings if found.weight == Weight.STOP] or [found.text for found in findings]

    def cancel(self) -> None:
        self._done = None
        self.log.cancel()

    def load(self, title: str) -> Answer:
        """Add the results to the project. This can be done only within `done`."""
        return load_results(self._context, self.log, title)

    def _finish(self) -> None:
        self.result = result_in(self._context)
        try:
            if self._done is not None:
                self._done(self)
        finally:
            forget(self.result)
            _RUNNING.discard(self)


_RUNNING: set[Running] = set()
"""A task must not outlive its context and its log."""


def run_now(algorithm: str, parameters: dict[str, Any], project: QgsProject, progress: Progress) -> dict[str, Any]:
    """Run an algorithm on the main thread, within `with_progress`."""
    import processing

    log = Log()
    context = QgsProcessingContext()
    context.setProject(project)

    def follow(percent: float) -> None:
        progress.on_share(progress.start + percent / 100 * (progress.end - progress.start))
        if progress.is_cancelled():
            log.cancel()

    log.progressChanged.connect(follow)
    try:
        results = processing.run(f"{PROVIDER}:{algorithm}", parameters, feedback=log, context=context)
    except QgsProcessingException as error:
        raise InputError(str(error)) from None
    progress.check()
    for finding in log.findings:
        progress.warn(finding.text)
    return results


def with_progress(iface: Any, title: str, work: Callable[[Progress], Outcome]) -> Outcome | None:
    """Do work on the main thread, behind a bar with Cancel. If it fails, say why and return nothing."""
    dialog = QProgressDialog(title, tr("Cancel"), 0, 101, iface.mainWindow())
    dialog.setWindowTitle(TITLE)
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumDuration(PATIENCE_MS)
    try:
        return work(
            Progress(
                lambda share: dialog.setValue(int(100 * share)),
                warn=partial(warn, iface),
                is_cancelled=dialog.wasCanceled,
            )
        )
    except InputError as error:
        warn(iface, str(error))
    except Cancelled:
        warn(iface, tr("Cancelled. Nothing further was written."))
    finally:
        dialog.reset()
        dialog.hide()
        dialog.deleteLater()
    return None
