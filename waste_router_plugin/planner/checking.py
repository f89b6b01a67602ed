"""Have the engine look the answers over in the background, whenever they have changed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...engine.base.errors import Cancelled, InputError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.jobs.findings import Advice, Finding, Weight
from ...engine.jobs.packed_tables import TableFile
from ...processing_algorithms.host.engine_turns import engine_turn
from ...processing_algorithms.layers.reading import file_behind, read_snapshots, snapshot_of
from ..background import Work
from .editors import Form
from .stop_lists import StopLists

PAUSE_MS = 400
"""It waits for so long after each change, in case another follows."""


class Checker(QObject):
    checked = pyqtSignal(Advice)

    def __init__(self, form: Form, parent: QObject) -> None:
        super().__init__(parent)
        self._form = form
        self._is_stale = False
        self.stop_lists = StopLists(form, self)
        self._task: Work | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._start)

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._task is not None or self.stop_lists.is_busy

    def check(self) -> None:
        self.stop()
        self._timer.start(PAUSE_MS)

    def stop(self) -> None:
        self._timer.stop()
        if self._task is not None:
            self._is_stale = True
            self._task.cancel()

    def _start(self) -> None:
        if self._task is not None or self.stop_lists.is_busy:
            self._timer.start(PAUSE_MS // 4)
            return
        answers = self._form.answers
        project = self._form.project
        job = answers.kind.job
        layers = answers.layers(project)
        values = answers.settings()
        if "stops" in layers and (file := file_behind(layers["stops"])):
            self._read_list(layers["stops"], file)
            return
        try:
            snapshots = {name: snapshot_of(layer, answers.kind.layers[name], project) for name, layer in layers.items()}
        except InputError as error:
            self._finish(error)
            return
        left_open = [name for name in values if name not in answers.chosen]
        transforms = project.transformContext()

        def work(progress: Progress) -> Advice:
            inputs = read_snapshots(snapshots, progress)
            with engine_turn(transforms, progress) as engine:
                return engine.look_over(job, inputs, values, left_open, progress)

        self._task = Work(tr("Looking over the layers"), work, self._finish)
        QgsApplication.taskManager().addTask(self._task)

    def _read_list(self, table: QgsVectorLayer, file: TableFile) -> None:
        """The user has chosen a table as the points."""
        if table.subsetString() or table.isModified():
            cure = tr("Clear the filter and save the edits, or export what you see as a new table.")
            self._finish(
                InputError(
                    tr(
                        'Table "{layer}" has a filter or edits, and its whole file would be read. {cure}',
                        layer=table.name(),
                        cure=cure,
                    )
                )
            )
        else:
            self.stop_lists.read(file)

    def _finish(self, outcome: Any) -> None:
        is_stale = self._is_stale
        self._task = None
        self._is_stale = False
        if is_stale:
            return
        if isinstance(outcome, Cancelled):
            outcome = Advice(
                {}, {}, [Finding(Weight.DOUBT, tr("The check was cancelled, so a run may leave things out."))]
            )
        self.checked.emit(
            outcome if isinstance(outcome, Advice) else Advice({}, {}, [Finding(Weight.STOP, str(outcome))])
        )
