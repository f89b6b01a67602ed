"""Run the planner's algorithm, save its plan under its name, and print what was asked for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsDataSourceUri,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...engine.base.code_words import SEE_UNSERVED
from ...engine.base.declarations.outputs import Output
from ...engine.base.errors import Cancelled, InputError
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.jobs.findings import Finding, Weight
from ...engine.planners.siting.specs import SITE_CONTAINERS
from ...processing_algorithms.host.feedback import on_main_thread, progress_for
from ...processing_algorithms.layers.layer_metadata import attached_run
from ...processing_algorithms.layers.plan_switches import switch_off
from ...processing_algorithms.layers.post_processor import load_results
from ..background import Log
from ..plan_files.file_actions import show_as_saved
from ..plan_files.project_plans import ProjectPlan, plans_in
from ..plan_files.saving import save_plan
from ..plan_files.steps import Step, parameters_for
from .answers import Answers
from .plan_paths import is_printed, paths_of

OPEN_PLAN, ROUTE_THE_SITES = "open_plan", "route_the_sites"
"""What a button beside a finding may ask for: with a file, and with the ID of a layer."""


class Run(QObject):
    stage_began = pyqtSignal(str)
    advanced = pyqtSignal(float)
    planned = pyqtSignal()
    """The plan is saved and in the project. Any prints follow."""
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
        self.has_result = False
        self.is_printing = False
        self.extent: QgsReferencedRectangle | None = None
        """Of a result that is no plan, if it has any."""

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
            parameters[output.name.upper()] = QgsProcessingOutputLayerDefinition(self._sink(output), self._project)
        parameters |= {"REPORT": str(self.paths.report), "PLAN_NAME": self.paths.name}
        if not self._answers.kind.is_plan:
            parameters |= {"CHART": str(self.paths.chart), "PLAN_FOLDER": str(self.paths.plans)}
        algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{job.name}")
        log = self._begin(tr("Planning…"))
        log.noted.connect(self.stage_began)
        self._task = QgsProcessingAlgRunnerTask(algorithm, parameters, self._context, log)
        # The task manager is still busy with the task when it gives this signal.
        self._task.executed.connect(
            lambda is_done, results: QTimer.singleShot(0, lambda: self._go_on(is_done and bool(results)))
        )
        QgsApplication.taskManager().addTask(self._task)

    def _sink(self, output: Output) -> str:
        """A plan is saved afterwards, with its layers."""
        if self._answers.kind.is_plan:
            return "memory:"
        uri = QgsDataSourceUri()
        uri.setDatabase(str(self.paths.plan))
        uri.setDataSource("", output.name, "geom")
        return f"ogr:{uri.uri()}"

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
        self.has_result = True
        if not self._answers.kind.is_plan:
            self._end(*self._findings_of_a_study(load_results(self._context, self._log, self.paths.name)))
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
            self.is_printing = True
            self.planned.emit()
            for title, algorithm, files in list(self._prints()):
                self._print(self.plan, title, algorithm, files)
        except (InputError, QgsProcessingException) as error:
            self._end(Finding(Weight.STOP, str(error)))
        except Cancelled:
            self._end(
                Finding(Weight.DOUBT, tr("Cancelled. The plan is in the project, and the panel can save and print it."))
            )
        else:
            self._end()

    def _findings_of_a_study(self, result: Answer) -> Iterator[Finding]:
        """Say what came of a run that makes no single plan, with a button for each next step."""
        yield Finding(
            Weight.NOTE, tr('The result is saved as "{file}", beside its report and chart.', file=self.paths.plan.name)
        )
        yield from (Finding(Weight.NOTE, line) for line in result.summary)
        for name, file in result.contents or ():
            text = tr('The plan of "{variant}" is in "{file}".', variant=name, file=file)
            yield Finding(Weight.NOTE, text, tr("Open it"), {OPEN_PLAN: str(self.paths.plans / file)})
        if self._answers.kind.job is SITE_CONTAINERS:
            switch_off(
                self._project, [self._layer_ids[role] for role in ("homes", "existing") if role in self._layer_ids]
            )
            layers = self._project.mapLayers()
            sites = next(key for key, layer in layers.items() if attached_run(layer) == (result.record.run, "output"))
            self.extent = QgsReferencedRectangle(layers[sites].extent().scaled(1.3), layers[sites].crs())
            text = tr('To try other places, edit the layer "{layer}": the walks follow.', layer=layers[sites].name())
            yield Finding(Weight.NOTE, text, tr("Plan their routes"), {ROUTE_THE_SITES: sites})

        yield from self._log.findings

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
