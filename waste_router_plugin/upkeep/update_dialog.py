"""Choose this month's points and streets, see how they differ from the plan's, and then update it."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QProgressBar, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.prepare.importing.specs import IMPORT_STOPS
from ...engine.review.upkeep.specs import DIFFERENCE_KINDS, DIFFERENCES, UPDATE_PLAN
from ...engine.tables.run_record import COPY_PREFIX, Record
from ...processing_algorithms.host.project_layers import put_in_project
from ...processing_algorithms.layers.layer_groups import add_layer
from ...processing_algorithms.layers.layer_metadata import attach_record
from ...processing_algorithms.prepare.import_stops import FORMATS
from ..background import Running
from ..messages import text_label
from ..plan_files.editions import remove_plan
from ..plan_files.project_plans import ORIGIN_PROPERTY, ProjectPlan, plans_in
from ..plan_files.saving import free_path
from ..plan_files.steps import UPDATE, parameters_for
from ..plan_files.stop_list_marks import HOW_READ, SAVED_AT, points_from_dialog, saved_at
from .asking import Asking

MOST_LISTED = 500
"""Of each kind."""


def look(parameters: dict[str, Any], project: QgsProject, done: Callable[[Running], None]) -> Running:
    return Running(UPDATE_PLAN.name, parameters | {"ONLY_LOOK": True}, [DIFFERENCES], project, done)


class UpdateDialog(Asking):
    def __init__(self, parent: QWidget, plan: ProjectPlan, updated: Callable[[str, list[str]], None]) -> None:
        """`updated` is called with the key of the updated plan, and with what there is to say of it."""
        about = tr(
            "Choose the layers as they are now. Nothing is planned until you press Update, and nothing counts until "
            "you adopt the result."
        )
        super().__init__(parent, tr("Update the plan"), about, tr("Update"))
        self._project = project = QgsProject.instance()
        self._record = plan.record
        self._title = tr("{stem} (updated)", stem=plan.path.stem)
        self._path = plan.path
        self._crs = plan.layers["routes"].crs().authid()
        self._updated = updated
        self._parameters = parameters_for(UPDATE, plan, project, {})
        self._of_the_list: list[str] = []
        """The warnings of the list that was read."""
        self.running: Running | None = None
        self.boxes: dict[str, QgsMapLayerComboBox] = {}
        roles = (
            {"ROADS": tr("Roads")}
            if plan.has_roads_as_stops
            else {"STOPS": tr("Collection points"), "ROADS": tr("Roads")}
        )
        results = [layer for other in plans_in(project) for _, layer in other.shown]
        for role, label in roles.items():
            box = self.boxes[role] = QgsMapLayerComboBox()
            kinds = QgsMapLayerProxyModel.Filter
            box.setFilters(kinds.LineLayer if role == "ROADS" else kinds.HasGeometry)
            box.setExceptedLayerList(results)
            source = self._parameters.get(role, "")
            box.setAllowEmptyLayer(project.mapLayer(source) is None, tr("As the plan has them"))
            if (layer := project.mapLayer(source)) is None:
                box.setCurrentIndex(0)
            else:
                box.setLayer(layer)
            box.layerChanged.connect(lambda _layer: self._look())
            self.add(label, box)
        self._has_roads_as_stops = plan.has_roads_as_stops
        self.list_button = QPushButton(tr("Read the points from a list in xlsx or CSV…"))
        self.list_button.setAutoDefault(False)
        self.list_button.clicked.connect(lambda _checked: self._read_list())
        self.list_button.setVisible("STOPS" in self.boxes)
        self._how_read: dict[str, Any] = {}
        self.otherwise_button = QPushButton(tr("Read it otherwise…"))
        self.otherwise_button.setAutoDefault(False)
        self.otherwise_button.clicked.connect(lambda _checked: self._read_otherwise())
        self.otherwise_button.hide()
        self.state = text_label()
        self.found = QTreeWidget()
        self.found.setHeaderHidden(True)
        self.afresh = QCheckBox(tr("Also say if planning afresh would pay. That takes as long as a new plan."))
        self.afresh.setChecked(True)
        self.bar = QProgressBar()
        for widget in (self.list_button, self.state, self.otherwise_button, self.found, self.afresh, self.bar):
            self.add("", widget)
        self.resize(620, 480)
        self.finished.connect(lambda _result: self._stop())
        self._look()

    def accept(self) -> None:
        parameters = self._chosen() | {"TRY_AFRESH": self.afresh.isChecked()}
        self._wait_for(
            tr("Updating…"), Running(UPDATE_PLAN.name, parameters, UPDATE_PLAN.outputs, self._project, self._show_plan)
        )

    def _stop(self) -> None:
        """The boxes would go on answering to the project's layers until the dialog is deleted."""
        for box in self.boxes.values():
            box.blockSignals(True)
        if self.running is not None:
            self.running.cancel()

    def _chosen(self) -> dict[str, Any]:
        layers = {role: layer.id() for role, box in self.boxes.items() if (layer := box.currentLayer()) is not None}
        return self._parameters | layers | ({"STOPS": layers["ROADS"]} if self._has_roads_as_stops and layers else {})

    def _look(self) -> None:
        self.found.clear()
        self._wait_for(tr("Looking for what is new…"), look(self._chosen(), self._project, self._list))

    def _wait_for(self, stage: str, running: Running) -> None:
        if self.running is not None:
            self.running.cancel()
        self.running = running
        running.log.progressChanged.connect(self._advance)
        self.state.setText(stage)
        self.go_button.setEnabled(False)
        self.bar.setValue(0)
        self.bar.show()

    def _advance(self, percent: float) -> None:
        self.bar.setValue(int(percent))

    def _has_ended_well(self, running: Running) -> bool:
        self.running = None
        self.bar.hide()
        self.go_button.setEnabled(running.result is not None)
        self.state.setText("\n".join([*running.result.summary, *self._of_the_list] if running.result else running.said))
        return running.result is not None

    def _list(self, running: Running) -> None:
        if not self._has_ended_well(running) or running.result is None:
            return
        for kind, words in DIFFERENCE_KINDS.items():
            if rows := list(running.result.tables[DIFFERENCES.name].where("kind", kind).itertuples()):
                heading = QTreeWidgetItem(self.found, [f"{tr(words)} ({len(rows):,})"])
                for row in rows[:MOST_LISTED]:
                    QTreeWidgetItem(
                        heading,
                        [": ".join(filter(None, (row.address or row.stop_id or tr("Without a name"), row.detail)))],
                    )
                heading.setExpanded(len(rows) <= 10)

    def _show_plan(self, running: Running) -> None:
        if not self._has_ended_well(running):
            return
        for earlier in plans_in(self._project):
            if earlier.title == self._title and earlier.is_temporary:
                remove_plan(self._project, earlier)
        result = running.load(self._title)
        plan = next(plan for plan in plans_in(self._project) if plan.key == result.record.run)
        plan.layers["routes"].setCustomProperty(ORIGIN_PROPERTY, str(self._path))
        for output, layer in plan.shown:
            attach_record(layer, self._with_its_rules(result), output)
        afresh = result.summary[-1:] if "AFRESH_SAVING_PERCENT" in result.numbers else []
        self._updated(plan.key, list(dict.fromkeys([*result.summary[:3], *afresh, *running.said])))
        super().accept()

    def _with_its_rules(self, result: Answer) -> Record:
        """Return the adopted plan's record, with the layers that the update has read."""
        record, now = (self._record or result.record).as_draft(), result.record
        inputs = {key: now.inputs.get(key, source) for key, source in record.inputs.items() if key in now.inputs}
        # A copy stands in for a layer that is not at hand. The record goes on naming that layer.
        inputs |= {key: record.inputs[key] for key, source in inputs.items() if f"layername={COPY_PREFIX}" in source}
        return replace(record, run=now.run, inputs=inputs, layer_ids=record.layer_ids | now.layer_ids)

    def _read_list(self) -> None:
        """Import a list as the last one was imported, to a file beside the plan."""
        name, _ = QFileDialog.getOpenFileName(self, tr("This month's list"), str(self._path.parent), FORMATS)
        if not name:
            return
        earlier = self.boxes["STOPS"].currentLayer()
        parameters, _ = json.loads((earlier is not None and earlier.customProperty(HOW_READ)) or "[{}, []]")
        guesses = {"(X_COLUMN)": ("ROADS", self._chosen()["ROADS"]), "(CRS)": ("CRS", self._crs)}
        parameters = (parameters or {"KEEP_REJECTED": True}) | {"INPUT": name, "SHEET": "", "ENCODING": ""}
        path = self._path_of_points(name)

        def done(running: Running) -> None:
            for asked, (key, value) in guesses.items():
                if not path.exists() and key not in parameters and any(asked in text for text in running.said):
                    parameters[key] = value
                    read()
                    return
            self._how_read = parameters
            self.otherwise_button.show()
            if not path.exists():
                self._has_ended_well(running)
                return
            layer = QgsVectorLayer(str(path), Path(name).stem)
            layer.setCustomProperty(HOW_READ, json.dumps([parameters, running.said]))
            layer.setCustomProperty(SAVED_AT, saved_at(parameters))
            add_layer(self._project.layerTreeRoot(), put_in_project(self._project, layer), is_on=False)
            self._of_the_list = running.said
            self.boxes["STOPS"].setLayer(layer)

        def read() -> None:
            running = Running(IMPORT_STOPS.name, parameters | {"OUTPUT": str(path)}, [], self._project, done)
            self._wait_for(tr("Reading the list…"), running)

        read()

    def _read_otherwise(self) -> None:
        path = self._path_of_points(self._how_read["INPUT"])
        if (points := points_from_dialog(self._how_read | {"OUTPUT": str(path)}, self._project)) is not None:
            self._of_the_list = []
            self.boxes["STOPS"].setLayer(points)

    def _path_of_points(self, listed: str) -> Path:
        return free_path(self._path.parent, f"{Path(listed).stem} - {tr('points')}")
