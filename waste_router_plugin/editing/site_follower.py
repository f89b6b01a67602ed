"""Keep the walks in step with a layer of sites while it is edited with QGIS's own tools."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any
from uuid import uuid4

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from ...engine.base.declarations.options import LayerOption
from ...engine.base.errors import Cancelled, InputError
from ...engine.base.progress import SILENT, Progress
from ...engine.base.translating import tr
from ...engine.hosts.catalogue import PROVIDER
from ...engine.planners.siting.specs import ASSIGNED, SITE_CONTAINERS, SITE_FIGURES, SITES
from ...processing_algorithms.host.engine_turns import engine_turn
from ...processing_algorithms.host.project_layers import hold_still
from ...processing_algorithms.layers.layer_metadata import attached_run, record_of
from ...processing_algorithms.layers.reading import plain_value, read_snapshots, snapshot_of, snapshots_of
from ..background import Work
from ..messages import TITLE, warn
from ..plan_files.learnt import recorded_parameters

PAUSE_MS = 150
_POINTS = LayerOption("", "", "", ("point",))
Cells = dict[int, dict[int, Any]]
"""By feature and field, as a provider takes them."""


class SiteFollower(QObject):
    """It follows one layer from the start of an edit until the changes are saved or discarded."""

    def __init__(self, iface: Any, sites: QgsVectorLayer) -> None:
        """It lives as long as the layer."""
        super().__init__(sites)
        self._iface = iface
        self._sites = sites
        self._opening: dict[str, Any] | None = None
        self._saved: dict[str, Cells] = {}
        """What the cells that have been changed held before, by the ID of their layer."""
        self._task: Work | None = None
        self._note: Any = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._follow)
        sites.editingStarted.connect(self._begin)
        sites.afterRollBack.connect(self._discard)
        sites.afterCommitChanges.connect(self._keep)
        for signal in (sites.geometryChanged, sites.featureAdded, sites.featureDeleted):
            signal.connect(self._on_change)
        if sites.isEditable():
            self._begin()

    @property
    def is_busy(self) -> bool:
        return self._task is not None or self._timer.isActive()

    def _of_the_run(self, output: str) -> QgsVectorLayer | None:
        run = attached_run(self._sites)[0]
        layers = QgsProject.instance().mapLayers().values()
        return next((layer for layer in layers if layer.isValid() and attached_run(layer) == (run, output)), None)

    def _begin(self) -> None:
        """Take the layers as they are before any change, and have the engine read them while the user aims."""
        project = QgsProject.instance()
        self._opening = None
        if (recorded := record_of(self._sites)) is None or (homes := self._of_the_run(ASSIGNED.name)) is None:
            return
        context = QgsProcessingContext()
        context.setProject(project)
        algorithm = QgsApplication.processingRegistry().algorithmById(f"{PROVIDER}:{SITE_CONTAINERS.name}")
        try:
            inputs = snapshots_of(algorithm, SITE_CONTAINERS.layers, recorded_parameters(recorded[0], project), context)
            inputs[ASSIGNED.name] = snapshot_of(homes, _POINTS, project)
            inputs[SITES.name] = snapshot_of(self._sites, _POINTS, project)
        except (InputError, QgsProcessingException) as error:
            warn(self._iface, tr("The walks cannot follow your changes. {error}", error=error))
            return
        settings = {name.lower(): value for name, value in recorded[0].settings.items()}
        self._opening = {"key": uuid4().hex, "snapshots": inputs, "settings": settings}
        self._follow()

    def _on_change(self, *_: object) -> None:
        if self._opening is not None:
            self._timer.start(PAUSE_MS)

    def _follow(self) -> None:
        if (opening := self._opening) is None:
            return
        if self._task is not None:
            self._timer.start(PAUSE_MS)
            return
        project = QgsProject.instance()
        now = {SITES.name: snapshot_of(self._sites, _POINTS, project)}
        transforms = project.transformContext()

        def work(progress: Progress) -> dict[str, Any]:
            if "snapshots" in opening:
                opening["inputs"] = read_snapshots(opening.pop("snapshots"), SILENT)
            with engine_turn(transforms, progress, opening["key"]) as engine:
                return engine.follow_sites(read_snapshots(now, progress)[SITES.name], progress, **opening)

        self._task = Work(tr("Working out the walks"), work, partial(_deliver, self, opening))
        QgsApplication.taskManager().addTask(self._task)

    def show(self, opening: dict[str, Any], outcome: Any) -> None:
        self._task = None
        if opening is not self._opening:
            return
        if not isinstance(outcome, dict):
            cause = tr("It was cancelled.") if isinstance(outcome, Cancelled) else outcome
            self._say(tr("The walks are not up to date. {cause}", cause=cause), is_worse=True)
            return
        for output in (SITES, ASSIGNED):
            self._write(self._of_the_run(output.name), outcome[output.name])
        if (figures := self._of_the_run(SITE_FIGURES.name)) is not None:
            rows = [row.id() for row in figures.getFeatures() if row["case"] == "chosen"]
            self._write(figures, [(row, outcome[SITE_FIGURES.name]) for row in rows])
        if not self._sites.isModified():
            self._saved.clear()
        self._say(outcome["text"], is_worse=outcome["is_worse"])

    def _write(self, layer: QgsVectorLayer | None, rows: Iterable[tuple[int, Mapping[str, Any]]]) -> None:
        """Write past the layer's edits, so that Undo takes back the user's own step. A new site waits to be saved."""
        if layer is None:
            return
        fields = layer.dataProvider().fields()
        wanted = {
            feature: {fields.indexOf(name): cell for name, cell in row.items() if name in fields.names()}
            for feature, row in rows
        }
        saved = self._saved.setdefault(layer.id(), {})
        changed: Cells = {}
        for feature in layer.dataProvider().getFeatures(QgsFeatureRequest().setFilterFids(list(wanted))):
            before = {field: plain_value(feature[field]) for field in wanted[feature.id()]}
            if before != wanted[feature.id()]:
                saved.setdefault(feature.id(), before)
                changed[feature.id()] = wanted[feature.id()]
        _change(layer, changed)

    def _discard(self) -> None:
        for layer_id, cells in self._saved.items():
            if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
                _change(layer, cells)
        self._saved.clear()
        self._opening = None
        self._say("", is_worse=False)
        # QGIS can roll back and go on editing.
        QTimer.singleShot(0, partial(_resume, self))

    def resume(self) -> None:
        if self._opening is None and self._sites.isEditable():
            self._begin()

    def _keep(self) -> None:
        self._saved.clear()
        self._on_change()

    def _say(self, text: str, *, is_worse: bool) -> None:
        bar = self._iface.messageBar()
        if self._note is not None and not sip.isdeleted(self._note):
            bar.popWidget(self._note)
        self._note = None
        if text:
            level = Qgis.MessageLevel.Warning if is_worse else Qgis.MessageLevel.Info
            self._note = bar.pushWidget(bar.createMessage(TITLE, html.escape(text)), level, 0)


def _change(layer: QgsVectorLayer, cells: Cells) -> None:
    if cells:
        hold_still()
        layer.dataProvider().changeAttributeValues(cells)
        layer.dataProvider().dataChanged.emit()
        layer.triggerRepaint()


def _deliver(follower: SiteFollower, opening: dict[str, Any], outcome: Any) -> None:
    """The layer, and its follower with it, may have been removed meanwhile."""
    if not sip.isdeleted(follower):
        follower.show(opening, outcome)


def _resume(follower: SiteFollower) -> None:
    if not sip.isdeleted(follower):
        follower.resume()


def follow(iface: Any, layer: QgsMapLayer) -> None:
    """Give a follower to a layer of sites that has none."""
    recorded = record_of(layer) if attached_run(layer)[1] == SITES.name else None
    if recorded and recorded[0].algorithm == SITE_CONTAINERS.name and layer.findChild(SiteFollower) is None:
        SiteFollower(iface, layer)
