"""Run the planner's algorithm, save its plan under its name, and print what was asked for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...engine.base.code_words import SEE_UNSERVED
from ...engine.base.errors import Cancelled, InputError
from ...engine.base.translating import tr
from ...engine.jobs.findings import Finding, Weight
from ...processing_algorithms.host.feedback import on_main_thread, progress_for
from ...processing_algorithms.layers.plan_switches import switch_off
from ...processing_algorithms.layers.post_processor import load_results
from ..background import Log
from ..plan_files.file_actions import show_as_saved
from ..plan_files.project_plans import ProjectPlan, plans_in
from ..plan_files.saving import save_plan
from ..plan_files.steps import Step, parameters_for
from .answers import Answers
from .plan_paths import is_printed, paths_of


class Run(QObject):
    stage_began = pyqtSignal(str)
    advanced = pyqtSignal(float)
    ended = pyqtSignal()

    def __init__(self, answers: Answers, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self._answers = answers
        self._project = project
        self.paths = paths_of(answers, project)
        self._context = QgsProcessingContext()
        self._context.setProject(project)
        self._is_cancelled = False
        self._log = Log()
        self.findings: list[Finding] = []
        """What came of it."""
        self.plan: ProjectPlan | None = None

    def start(self) -> None:
        job = self._answers.kind.job
        try:
            self.paths.plan.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._end(
                Finding(
                    Weight.STOP,
                    tr(
                        "The folder {folder} cannot be made: {cause}. Choose another.",
                        folder=self.paths.plan.parent,
                        cause=error.strerror,
                    ),
                )
            )
            return
        self._layers = self._answers.layers(self._project)
        # The user may remove a layer of the project meanwhile, and only its ID is safe then.
        given = {
            name: layer.id() if self._project.mapLayer(layer.id()) else layer for name, layer in self._layers.items()
        }
        self._layer_ids = {name: layer.id() for name, layer in self._layers.items()}
        parameters = {name.upper(): value for name, value in (self._answers.settings() | given).items()}
        for output in job.outputs:
            parameters[output.name.upper()] = QgsProcessingOutputLayerDefinition("memory:", self._project)
        parameters |= {"REPORT": str(self.paths.report), "PLAN_NAME": self.paths.name}
        algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{job.name}")
        log = self._begin(tr("Planning…"))
        log.noted.connect(self.stage_began)
        self._task = QgsProcessingAlgRunnerTask(algorithm, parameters, self._context, log)
        # The task manager is still busy with the task when it gives this signal.
        self._task.executed.connect(
            lambda is_done, results: QTimer.singleShot(0, lambda: self._go_on(is_done and bool(results)))
        )
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self) -> None:
        self._is_cancelled = True
        self._log.cancel()

    def _begin(self, stage: str) -> Log:
        if self._is_cancelled:
            raise Cancelled
        self._log = Log()
        self._log.progressChanged.connect(self.advanced)
        self.stage_began.emit(stage)
        self.advanced.emit(0)
        return self._log

    def _go_on(self, is_planned: bool) -> None:
        if not is_planned or self._is_cancelled:
            errors = [finding for finding in self._log.findings if finding.weight == Weight.STOP]
            self._end(*errors or [Finding(Weight.DOUBT, tr("Cancelled. No plan was made."))])
            return
        result = load_results(self._context, self._log)
        self.findings += [
            Finding(Weight.LOSS if line.endswith(tr(SEE_UNSERVED)) else Weight.NOTE, line) for line in result.summary
        ]
        self.plan = next(plan for plan in plans_in(self._project) if plan.key == result.record.run)
        self.findings += self._log.findings
        # The plan shows the points, which would otherwise hide its lines.
        if (stops := self._layer_ids.get("stops")) and stops != self._layer_ids["roads"]:
            switch_off(self._project, [stops])
        try:
            self.plan = self._saved(self.plan)
            for title, algorithm, files in self._prints():
                self._print(self.plan, title, algorithm, files)
        except (InputError, QgsProcessingException) as error:
            self._end(Finding(Weight.STOP, str(error)))
        except Cancelled:
            self._end(
                Finding(Weight.DOUBT, tr("Cancelled. The plan is in the project, and the panel can save and print it."))
            )
        else:
            self._end()

    def _saved(self, plan: ProjectPlan) -> ProjectPlan:
        routes = plan.layers["routes"].id()
        save_plan(
            self._project, plan, self.paths.plan, on_main_thread(progress_for(self._begin(tr("Saving the plan…"))))
        )
        show_as_saved(self._project, plan, self.paths.plan)
        self.findings.insert(
            0, Finding(Weight.NOTE, tr('The plan is saved as "{plan}", beside its report.', plan=self.paths.plan.name))
        )
        return next(listed for listed in plans_in(self._project) if listed.layers["routes"].id() == routes)

    def _prints(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """Yield each stage's title, its algorithm, and its files."""
        answers = self._answers
        paths = self.paths
        if is_printed(answers, "map"):
            yield tr("Printing the map…"), answers.kind.public_map, {"OUTPUT": paths.map}
        files = {"OUTPUT": "sheets", "PHONE_PAGES": "phone_pages"}
        if wanted := {key: getattr(paths, name) for key, name in files.items() if is_printed(answers, name)}:
            yield tr("Printing the route sheets…"), "routesheets", wanted

    def _print(self, plan: ProjectPlan, title: str, algorithm: str, files: dict[str, Any]) -> None:
        import processing

        parameters = parameters_for(Step(algorithm, takes_plan=True), plan, self._project, {})
        # Hundreds of pages would make the project slow to save and to open.
        parameters |= {"HEADING": self.paths.name, "ADD_LAYOUT": algorithm != "routesheets"}
        log = self._begin(title)
        processing.run(
            f"wasterouter:{algorithm}", parameters | {key: str(path) for key, path in files.items()}, feedback=log
        )
        if log.isCanceled():
            raise Cancelled
        self.findings[1:1] = [
            Finding(Weight.NOTE, tr('"{file}" is written.', file=path.name)) for path in files.values()
        ]
        self.findings += log.findings

    def _end(self, *findings: Finding) -> None:
        self.findings[:0] = findings
        self.ended.emit()
