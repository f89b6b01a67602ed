"""Have the engine look the answers over in the background, whenever they have changed."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingException,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...engine.errors import Cancelled, InputError
from ...engine.exchange.findings import Advice, Finding, Weight
from ...engine.exchange.tables import Table
from ...engine.progress import SILENT, Progress
from ...engine.translating import tr
from ...processing_algorithms.crs import crs_text
from ...processing_algorithms.engine_turns import engine_turn
from ...processing_algorithms.reading import read_inputs, table_of
from ..background import Work
from .editors import Form

PAUSE_MS = 400
"""It waits for so long after each change, in case another follows."""


class Checker(QObject):
    checked = pyqtSignal(Advice)

    def __init__(self, form: Form, parent: QObject) -> None:
        super().__init__(parent)
        self._form, self._is_stale = form, False
        self._task: Work | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._start)

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._task is not None

    def check(self) -> None:
        self.stop()
        self._timer.start(PAUSE_MS)

    def stop(self) -> None:
        self._timer.stop()
        if self._task is not None:
            self._is_stale = True
            self._task.cancel()

    def _start(self) -> None:
        if self._task is not None:
            self._timer.start(PAUSE_MS // 4)
            return
        answers, project, context = self._form.answers, self._form.project, QgsProcessingContext()
        context.setProject(project)
        job, layers, values = answers.kind.job, answers.layers(project), answers.settings()
        algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{job.name}")
        plain = [option for option in job.layers if option.name in layers and not option.geometries]
        try:
            tables = read_inputs(algorithm, plain, {name.upper(): own for name, own in layers.items()}, context, SILENT)
        except (InputError, QgsProcessingException) as error:
            self._finish(error)
            return
        readers = {name: _reader(layer, name) for name, layer in layers.items() if name not in tables}
        left_open, transforms = [name for name in values if name not in answers.chosen], project.transformContext()

        def work(progress: Progress) -> Advice:
            inputs = tables | {name: read(progress) for name, read in readers.items()}
            with engine_turn(transforms, progress) as engine:
                return engine.look_over(job, inputs, values, left_open, progress)

        self._task = Work(tr("Looking over the layers"), work, self._finish)
        QgsApplication.taskManager().addTask(self._task)

    def _finish(self, outcome: Any) -> None:
        is_stale, self._task, self._is_stale = self._is_stale, None, False
        if is_stale:
            return
        if isinstance(outcome, Cancelled):
            outcome = Advice({}, {}, [Finding(Weight.DOUBT, "The check was cancelled, so a run may leave things out.")])
        self.checked.emit(
            outcome if isinstance(outcome, Advice) else Advice({}, {}, [Finding(Weight.STOP, str(outcome))])
        )


def _reader(layer: QgsVectorLayer, role: str) -> Callable[[Progress], Table]:
    """Return what reads a layer as it is now, in any thread, even if the layer has been removed by then."""
    source = QgsVectorLayerFeatureSource(layer)
    read = partial(table_of, layer.name(), crs_text(layer.crs()), layer.fields().names())
    return lambda progress: read(source.getFeatures(QgsFeatureRequest()), progress, role)
