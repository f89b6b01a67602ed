"""Edit a plan of the project. The edits go into a copy, and the plan's own layers stay as they are."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.base.declarations.service_outputs import TODAY
from ...engine.base.errors import Cancelled, InputError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.hosts.parent.editing import Alternative, Edit, EditHistory, Version
from ...engine.hosts.parent.jobs import RemoteEngine
from ...engine.jobs.answers import Answer
from ...engine.planners.districts.specs import CENTRES, DISTRICTS, MEMBERS, PLAN_DISTRICTS
from ...engine.planners.whole_streets.specs import with_roads_as_stops
from ...engine.review.plans.outputs import GIVEN_AS
from ...engine.review.plans.settings import BASELINE
from ...engine.review.plans.specs import EVALUATE_PLAN
from ...engine.tables.run_record import FORMAT_VERSION
from ...processing_algorithms.dialogs.parameters import read_settings
from ...processing_algorithms.host.crs import crs_named
from ...processing_algorithms.host.engine_turns import engine_turn
from ...processing_algorithms.host.project_layers import put_in_project
from ...processing_algorithms.layers.layer_groups import add_layer, free_name, top_group
from ...processing_algorithms.layers.layer_metadata import attach_record
from ...processing_algorithms.layers.plan_switches import Switches, restore_switches, switches_around
from ...processing_algorithms.layers.reading import plain_value, reader_of
from ..background import Work
from ..plan_files.opening import stored_outputs
from ..plan_files.plan_inputs import read_plan_inputs
from ..plan_files.project_plans import EDITED_FROM_PROPERTY, ORIGIN_PROPERTY, UNSERVED_LAYERS, ProjectPlan, plans_in
from ..plan_files.steps import RESCORE, algorithm_of, parameters_for
from .edited_layers import EditedLayers


class EditSession(QObject):
    """It opens the plan in the background at once. Edits that are asked for meanwhile wait their turn."""

    changed = pyqtSignal()
    """The layers or the busy state have changed."""
    failed = pyqtSignal(str)
    flagged = pyqtSignal(str)

    def __init__(self, project: QgsProject, plan: ProjectPlan) -> None:
        super().__init__()
        if plan.record is None or "visits" not in plan.layers:
            raise InputError(
                plan.trouble
                or tr(
                    'This plan has no record of its roads and settings, or no Visits layer. Under Steps, run "Score '
                    'or improve the chosen plan", and edit the result.'
                )
            )
        if plan.is_of_one_date:
            raise InputError(tr("The routes of one date cannot be edited. Add an exception, or edit the plan itself."))
        self.is_closed = False
        self._project = project
        self._record = replace(plan.record.as_draft(), version=FORMAT_VERSION)
        """That of the layers which show the edits."""
        self._own_key = plan.key
        self._waiting: list[Edit] = []
        self._task: Work | None = None
        self._looked_up: tuple[object, list[Alternative]] = None, []
        """The version and the point whose alternatives were last asked for, and those."""
        self._is_looking_up = False
        self.asking: Version | None = None
        """What an edit would make of the plan. It waits until the user has answered its question."""

        algorithm = algorithm_of(RESCORE)
        context = QgsProcessingContext()
        context.setProject(project)
        parameters = parameters_for(RESCORE, plan, project, {})
        settings = read_settings(algorithm, EVALUATE_PLAN.settings, parameters, context)
        self._inputs = read_plan_inputs(plan, project)
        self._crs = crs_named(self._inputs["roads"].crs)
        outputs = stored_outputs(plan) | plan.layers
        layers = dict(with_roads_as_stops(self._inputs) if plan.has_roads_as_stops else self._inputs)
        readers = {
            role: reader_of(outputs[name])
            for name, role in (
                {"visits": "plan"} | GIVEN_AS | ({} if plan.is_adopted else {TODAY.name: BASELINE.name})
            ).items()
            if name in outputs
        }
        self._title = _title_of_edits(plan, project)
        self._origin = plan.origin
        kept = [output.name for output in (MEMBERS, CENTRES, DISTRICTS) if plan.record.algorithm == PLAN_DISTRICTS.name]
        self._districts = {name: _in_memory(outputs[name]) for name in kept if name in outputs}
        """The layers of a district plan that edits leave as they are."""
        unserved = [outputs[name] for name in UNSERVED_LAYERS if name in outputs]
        ids = (
            [plain_value(feature["stop_id"]) for layer in unserved for feature in layer.getFeatures()]
            if unserved
            else None
        )
        self.history = EditHistory(layers, settings, ids, is_adopted=plan.is_adopted)
        self._layers = EditedLayers(project, outputs if plan.record.version == FORMAT_VERSION else {}, self._crs)
        self.history.held = self._layers.held

        def opened(engine: RemoteEngine, progress: Progress) -> Version:
            layers.update({role: read(progress) for role, read in readers.items()})
            return self.history.opened(engine, progress)

        self._start(tr("Opening the plan for editing"), opened)

    @property
    def is_open(self) -> bool:
        return bool(self.history.versions)

    @property
    def edit_count(self) -> int:
        return max(len(self.history.versions) - 1, 0)

    @property
    def key(self) -> str:
        """That of the plan that shows the current version."""
        return self._record.run if self.edit_count else self._own_key

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    @property
    def is_editing(self) -> bool:
        return bool(self._waiting or self.asking) or (self.is_busy and self.is_open and not self._is_looking_up)

    def apply(self, edit: Edit) -> None:
        self._waiting.append(edit)
        self._next()

    def alternatives(self, selected: Edit) -> list[Alternative]:
        """Return those of a selected point if they are known. Otherwise ask for them; `changed` then tells when."""
        if not self.is_open:
            return []
        question = self.history.current.key, selected
        if question != self._looked_up[0] and not (self.is_busy or self.is_editing):
            self._looked_up = question, []
            self._is_looking_up = True
            self._start(tr("Finding the alternatives"), partial(self.history.alternatives, selected))
        return self._looked_up[1] if question == self._looked_up[0] else []

    def answer(self, *, is_agreed: bool) -> None:
        version, self.asking = self.asking, None
        if version is not None and is_agreed:
            self._take(version)
        self._next()

    def undo(self) -> None:
        if not self.edit_count or self.is_busy:
            return
        last = self.history.versions[-1]
        switches = self._switches()
        self.history.versions.pop()
        if not self.edit_count:
            self._layers.remove(self._record.run)
            for plan in [plan for plan in plans_in(self._project) if plan.key == self.key]:
                plan.switch(self._project, is_on=True)
        elif self._layers.undo(self._as_shown(last), self._as_shown(self.history.current), self._title):
            self._complete(switches)
        self.changed.emit()

    def close(self) -> None:
        self.is_closed = True
        if self._task is not None:
            self._task.cancel()

    def _next(self) -> None:
        if self.is_open and self._waiting and not (self.is_busy or self.asking):
            self._start(tr("Planning the edited routes"), partial(self.history.tried, self._waiting.pop(0)))
        self.changed.emit()

    def _start(self, title: str, ask: Callable[[RemoteEngine, Progress], object]) -> None:
        transforms = self._project.transformContext()

        def work(progress: Progress) -> object:
            with engine_turn(transforms, progress, self.history.key) as engine:
                return ask(engine, progress)

        self._task = Work(title, work, self._finish)
        QgsApplication.taskManager().addTask(self._task)

    def _finish(self, outcome: Any) -> None:
        self._task = None
        self._is_looking_up = False
        if self.is_closed:
            return
        if isinstance(outcome, list):
            self._looked_up = self._looked_up[0], outcome
        elif isinstance(outcome, Version) and not self.is_open:
            self.history.versions.append(outcome)
        elif isinstance(outcome, Version) and outcome.question:
            self.asking = outcome
        elif isinstance(outcome, Version):
            self._take(outcome)
        else:
            self._waiting.clear()
            self.is_closed = not self.is_open
            if not isinstance(outcome, Cancelled):
                self.failed.emit(str(outcome))
        self._next()

    def _take(self, version: Version) -> None:
        last = self.history.current
        switches = self._switches()
        try:
            if self._layers.take(version, self._as_shown(last), self._as_shown(version), self._title):
                self._complete(switches)
        except InputError as error:
            self.failed.emit(str(error))
            return
        self.history.versions.append(version)
        if new := [detail for fault, detail in _faults(version).items() if fault not in _faults(last)]:
            self.flagged.emit(tr("Kept, but flagged: {new}", new=new[0]))

    def _as_shown(self, version: Version) -> Answer:
        return replace(version.answer, record=self._record, inputs=self._inputs)

    def _switches(self) -> Switches:
        shown = [plan.layers["routes"] for plan in plans_in(self._project) if plan.key == self.key]
        return switches_around(self._project, shown[0]) if shown else {}

    def _complete(self, switches: Switches) -> None:
        """Give layers that have been arranged anew their origin, their switches, and a district plan's own layers."""
        project = self._project
        plan = next(plan for plan in plans_in(project) if plan.key == self._record.run)
        plan.layers["routes"].setCustomProperty(ORIGIN_PROPERTY, str(self._origin or ""))
        plan.layers["routes"].setCustomProperty(EDITED_FROM_PROPERTY, self._own_key)
        restore_switches(project, plan.layers["routes"], switches)
        group = top_group(project.layerTreeRoot().findLayer(plan.layers["routes"].id()))
        for name, layer in self._districts.items():
            attach_record(copy := layer.clone(), self._record, name)
            add_layer(group, put_in_project(project, copy), is_on=name != "output", is_open=False)


def _title_of_edits(plan: ProjectPlan, project: QgsProject) -> str:
    """Return a name for the edits of a plan that no other plan of the project has."""
    title = tr("{stem} (edited)", stem=plan.origin.stem) if plan.origin else tr("Edited plan")
    return free_name(title, {other.title for other in plans_in(project)})


def _in_memory(layer: QgsVectorLayer) -> QgsVectorLayer:
    copy = layer.materialize(QgsFeatureRequest())
    copy.setRenderer(layer.renderer().clone())
    copy.setLabeling(layer.labeling() and layer.labeling().clone())
    copy.setLabelsEnabled(layer.labelsEnabled())
    return copy


def _faults(version: Version) -> dict[tuple[str, str], str]:
    faults = list(version.answer.tables["faults"].itertuples())
    return {(fault.rule, str(fault.route_id)): fault.detail for fault in reversed(faults)}
