"""Make points of a stop list, as a billing office exports it, for the planner window.

They are written to a GeoPackage in the plan's folder, so that the project has them tomorrow too. The rejected rows are
among them without a position, and so stay with each plan.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...engine.base.translating import tr
from ...engine.jobs.findings import Finding, Weight
from ...engine.jobs.packed_tables import TableFile
from ...engine.prepare.importing.outputs import DOUBTFUL
from ...engine.prepare.importing.specs import IMPORT_STOPS
from ...processing_algorithms.host.project_layers import put_in_project, remove_layers
from ...processing_algorithms.layers.plan_switches import switch_off
from ...processing_algorithms.styles.importing import style_doubtful
from ...processing_algorithms.styles.symbols import marker
from ..background import Log
from ..plan_files.saving import free_path
from ..plan_files.stop_list_marks import HOW_READ, SAVED_AT, changed_list, points_from_dialog, saved_at
from .editors import Form
from .layer_guesses import guessed_layer, is_result
from .plan_paths import paths_of

ALGORITHM = f"wasterouter:{IMPORT_STOPS.name}"
READ_AGAIN = "stop_list"
"""Among a finding's changes: the parameters with which the import's own dialog is to be opened."""
READ_ANEW = "changed_stop_list"
"""Among a finding's changes: the parameters with which a list that has changed is to be imported again."""
_ADDRESS = re.compile("add?r|direccion|h(ouse|aus)_?n", re.IGNORECASE)


class _Order(NamedTuple):
    parameters: dict[str, Any]
    if_no_points: Callable[[], object] | None
    """For a file that was only added, and may be another table. Without it, the user has chosen it as the points."""


class StopLists(QObject):
    ended = pyqtSignal()

    def __init__(self, form: Form, parent: QObject) -> None:
        super().__init__(parent)
        self._form = form
        self._orders: list[_Order] = []
        self._failure: Finding | None = None

    @property
    def is_busy(self) -> bool:
        return bool(self._orders)

    def findings(self) -> list[Finding]:
        """Return the warnings about the chosen points' list; or, while there are no points, why a list gave none."""
        layer = self._form.answers.chosen_layer("stops", self._form.project)
        if layer is None or not layer.isSpatial():
            return [self._failure] if self._failure else []
        parameters, warnings = json.loads(layer.customProperty(HOW_READ) or "[{}, []]")
        findings = [_finding(Weight.DOUBT, text, parameters) for text in warnings]
        if name := changed_list(layer):
            text = tr("{input} has changed since its points were read.", input=name)
            findings.insert(0, Finding(Weight.LOSS, text, tr("Read it again"), {READ_ANEW: parameters}))
        return findings

    def read(self, file: TableFile, if_no_points: Callable[[], object] | None = None) -> None:
        parameters = {"INPUT": file.path, "SHEET": file.sheet, "ENCODING": file.encoding, "KEEP_REJECTED": True}
        self._order(_Order(parameters, if_no_points))

    def read_anew(self, parameters: dict[str, Any]) -> None:
        self._order(_Order(parameters, None))

    def _order(self, order: _Order) -> None:
        self._orders.append(order)
        if len(self._orders) == 1:
            self._start()

    def read_in_dialog(self, parameters: dict[str, Any]) -> None:
        """The list's points take the place of any that it has given before."""
        project = self._form.project
        earlier = self._form.answers.chosen_layer("stops", self._form.project)
        if (points := points_from_dialog(parameters, project)) is not None:
            is_replaced = earlier is not None and bool(earlier.customProperty(HOW_READ))
            self._choose(points, is_chosen=True)
            remove_layers(project, [earlier.id()] if earlier is not None and is_replaced else [])
            self.ended.emit()

    def _start(self, warnings: tuple[str, ...] = ()) -> None:
        parameters = self._orders[0].parameters
        folder = paths_of(self._form.answers, self._form.project).plan.parent
        path = free_path(folder, f"{Path(parameters['INPUT']).stem} - {tr('points')}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._fail(
                tr(
                    "The folder {folder} cannot be made: {cause}. Choose another on the last page.",
                    folder=folder,
                    cause=error.strerror,
                )
            )
            return
        self._log = Log()
        self._context = QgsProcessingContext()
        self._context.setProject(self._form.project)
        algorithm = QgsApplication.processingRegistry().algorithmById(ALGORITHM)
        self._task = QgsProcessingAlgRunnerTask(
            algorithm,
            parameters | {"OUTPUT": str(path), "DOUBTFUL": str(_doubtful_path(path))},
            self._context,
            self._log,
        )
        # The task manager is still busy with the task when it gives this signal.
        self._task.executed.connect(lambda *_: QTimer.singleShot(0, lambda: self._finish(path, warnings)))
        QgsApplication.taskManager().addTask(self._task)

    def _finish(self, path: Path, warnings: tuple[str, ...]) -> None:
        order = self._orders[0]
        project = self._form.project
        errors = [finding.text for finding in self._log.findings if finding.weight == Weight.STOP]
        roads = self._form.answers.chosen_layer("roads", project) or project.mapLayer(guessed_layer("roads", project))
        if errors and "(CRS)" in errors[0] and "CRS" not in order.parameters and roads and roads.crs().authid():
            order.parameters["CRS"] = roads.crs().authid()
            self._start(
                (
                    tr(
                        "The list's coordinates are taken to be in the streets' CRS, {crs}.",
                        crs=roads.crs().description(),
                    ),
                )
            )
        elif errors and "(X_COLUMN)" in errors[0] and (places := self._places_of_addresses(order, roads)):
            order.parameters.update(places)
            self._start()
        elif not path.exists():
            self._fail(errors[0] if errors else tr("The reading of the list was cancelled."))
        else:
            layer = QgsVectorLayer(str(path), Path(order.parameters["INPUT"]).stem)
            layer.setRenderer(QgsSingleSymbolRenderer(marker("circle", "#6f6f6f", 1.0, "transparent")))
            said = [*warnings, *(finding.text for finding in self._log.findings)]
            layer.setCustomProperty(HOW_READ, json.dumps([order.parameters, said]))
            layer.setCustomProperty(SAVED_AT, saved_at(order.parameters))
            is_newer = self._set_aside_earlier(layer.name())
            project.layerTreeRoot().insertLayer(0, put_in_project(project, layer))
            self._show_doubtful(_doubtful_path(path))
            is_place = layer.id() in (guessed_layer(role, project) for role in ("depots", "disposal"))
            is_chosen = is_newer or order.if_no_points is None
            if is_chosen or not (is_place or "stops" in self._form.answers.chosen):
                self._choose(layer, is_chosen=is_chosen)
            self._go_on()

    def _places_of_addresses(self, order: _Order, roads: QgsVectorLayer | None) -> dict[str, str]:
        """Return the layers by which a list without coordinates may be placed, unless they have been tried."""
        project = self._form.project
        points = next(filter(_has_addresses, project.mapLayers().values()), None)
        layers = {"ADDRESS_POINTS": points, "ROADS": roads}
        if layers.keys() & order.parameters.keys():
            return {}
        return {name: layer.id() for name, layer in layers.items() if layer is not None}

    def _show_doubtful(self, path: Path) -> None:
        project = self._form.project
        if path.exists() and (layer := QgsVectorLayer(str(path), tr(DOUBTFUL.label))).featureCount():
            style_doubtful(layer)
            project.layerTreeRoot().insertLayer(0, put_in_project(project, layer))

    def _set_aside_earlier(self, name: str) -> bool:
        """Tell whether the chosen points came from a list of some name. They stay, for the plans that have them."""
        earlier = self._form.answers.chosen_layer("stops", self._form.project)
        if earlier is None or not earlier.customProperty(HOW_READ):
            return False
        if Path(json.loads(earlier.customProperty(HOW_READ))[0]["INPUT"]).stem != name:
            return False
        earlier.setName(tr("{name} (earlier)", name=name))
        switch_off(self._form.project, [earlier.id()])
        return True

    def _choose(self, layer: QgsVectorLayer, *, is_chosen: bool) -> None:
        """The fields that were chosen stay so, if the new points have them too."""
        answers = self._form.answers
        of_stops = [name for name, (_, option) in answers.kind.settings.items() if option.field_of == "stops"]
        fields = {name: answers.values.get(name) for name in of_stops if name in answers.chosen}
        self._failure = None
        answers.set("stops", layer.id(), is_chosen=is_chosen)
        for name, field in fields.items():
            if field in layer.fields().names():
                answers.set(name, field)
        answers.store_in(self._form.project)

    def _fail(self, cause: str) -> None:
        order = self._orders[0]
        self._failure = _finding(Weight.STOP, cause, order.parameters)
        if order.if_no_points is None:
            self._form.answers.set("stops", "")
        else:
            order.if_no_points()
        self._go_on()

    def _go_on(self) -> None:
        del self._orders[0]
        if self._orders:
            self._start()
        else:
            self.ended.emit()


def _doubtful_path(points: Path) -> Path:
    return points.with_stem(f"{points.stem} - {tr('to check')}")


def _has_addresses(layer: QgsMapLayer) -> bool:
    """Tell the town's address points by their name or by a field's."""
    if not isinstance(layer, QgsVectorLayer) or layer.customProperty(HOW_READ) or is_result(layer):
        return False
    is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    return is_points and any(_ADDRESS.search(name) for name in (layer.name(), *layer.fields().names()))


def _finding(weight: Weight, text: str, parameters: dict[str, Any]) -> Finding:
    return Finding(weight, text, tr("Read it otherwise…"), {READ_AGAIN: parameters})
