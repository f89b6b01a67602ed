"""Play a plan under the Temporal Controller."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsInterval, QgsProject, QgsTemporalNavigationObject, QgsUnitTypes, QgsVectorLayer
from qgis.PyQt.QtWidgets import QDockWidget

from ...processing_algorithms.host.project_layers import remove_layers
from ...processing_algorithms.host.worker_objects import unwatched
from ...processing_algorithms.layers.layer_metadata import mark_as_copy
from ..plan_files.learnt import both_trucks
from ..plan_files.project_plans import ProjectPlan

FRAME_S = 20
FRAMES_PER_S = 10


class Player:
    """The trucks of a plan, or of some of its routes, in place of its lines until `stop`.

    While a comparison of the plan with GPS tracks is on the map, its planned and real trucks are played instead.
    """

    def __init__(self, iface: Any, plan: ProjectPlan, route_ids: list[int]) -> None:
        self._project = QgsProject.instance()
        self._controller = iface.mapCanvas().temporalController()
        compared = both_trucks(plan, self._project)
        self._is_compared = compared is not None
        layer = _planned_trucks(plan, route_ids, self._project) if compared is None else compared
        self._layer_id = layer.id()
        nodes = [self._project.layerTreeRoot().findLayer(layer.id()) for layer in plan.all_of("routes", "legs")]
        self._hidden = [node.layerId() for node in nodes if node is not None and node.itemVisibilityChecked()]
        self._switch_lines(is_on=False)
        dock = iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
        self._opened_dock = dock if dock is not None and not dock.isVisible() else None
        if dock is not None:
            dock.show()
        self._controller.setNavigationMode(QgsTemporalNavigationObject.NavigationMode.Animated)
        self._controller.setTemporalExtents(unwatched(layer.temporalProperties()).fixedTemporalRange())
        self._controller.setFrameDuration(QgsInterval(FRAME_S, QgsUnitTypes.TemporalUnit.TemporalSeconds))
        self._controller.setFramesPerSecond(FRAMES_PER_S)
        self._controller.rewindToStart()
        self._controller.playForward()

    def stop(self) -> None:
        self._controller.pause()
        self._controller.setNavigationMode(QgsTemporalNavigationObject.NavigationMode.NavigationOff)
        if not self._is_compared:
            remove_layers(self._project, [self._layer_id])
        self._switch_lines(is_on=True)
        if self._opened_dock is not None:
            self._opened_dock.hide()

    def _switch_lines(self, *, is_on: bool) -> None:
        for node in map(self._project.layerTreeRoot().findLayer, self._hidden):
            if node is not None:
                node.setItemVisibilityChecked(is_on)
        if (trucks := self._project.layerTreeRoot().findLayer(self._layer_id)) is not None:
            trucks.setItemVisibilityChecked(not is_on)


def _planned_trucks(plan: ProjectPlan, route_ids: list[int], project: QgsProject) -> QgsVectorLayer:
    import processing

    parameters = {name.upper(): plan.layers.get(name) for name in ("routes", "visits")}
    parameters |= {"ROUTE_IDS": ",".join(map(str, route_ids)), "OUTPUT": "TEMPORARY_OUTPUT"}
    layer = project.mapLayer(processing.runAndLoadResults("wasterouter:playroutes", parameters)["OUTPUT"])
    mark_as_copy(layer)
    return layer
