"""Choose a layer of depots or disposal sites, or click them on the map."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ...engine.base.declarations.options import LayerOption
from ...engine.base.palette import INK
from ...engine.base.translating import tr
from ...processing_algorithms.host.crs import crs_named, crs_text
from ..messages import TITLE
from .answers import Answers
from .editors import Form, LayerEditor

_HINT_NAME = "waste_router_place"
_ICONS = {"depots": "ICON_BOX", "disposal": "ICON_TRIANGLE"}


class PlaceEditor(LayerEditor):
    def __init__(self, form: Form, option: LayerOption, pick: Callable[[str], None]) -> None:
        super().__init__(form, option, QWidget())
        self.pick_button = QPushButton(tr("Click on the map"))
        self.clear_button = QPushButton(tr("Undo"))
        self.pick_button.setObjectName(f"{option.name}_pick")
        self.pick_button.setToolTip(tr("Each click adds one."))
        self.pick_button.clicked.connect(lambda _checked: pick(self.name))
        self.clear_button.clicked.connect(
            lambda _checked: form.tell(self.name, lambda answers: answers.places[self.name].pop())
        )
        row = QHBoxLayout(self.widget)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.box, stretch=1)
        row.addWidget(self.pick_button)
        row.addWidget(self.clear_button)
        self.box.setMinimumContentsLength(8)

    def show(self) -> None:
        super().show()
        self.clear_button.setVisible(self.box.currentLayer() is None and bool(self.form.answers.places.get(self.name)))

    def note(self, understood: str) -> str:
        count = len(self.form.answers.places.get(self.name, ()))
        if self.box.currentLayer() is None and count:
            return tr("{count} on the map.", count=count)
        return understood or (tr("Without any, vehicles tip at the depot.") if self.name == "disposal" else "")


class PlaceTool(QgsMapTool):
    """Takes one click, or Enter for the middle of the map. Escape, the right button or another tool give up."""

    def __init__(self, iface: Any, done: Callable[[QgsPointXY | None], None]) -> None:
        """Take over the map at once."""
        super().__init__(canvas := iface.mapCanvas())
        self._done = done
        self._earlier = canvas.mapTool()
        self._bar = iface.messageBar()
        self._point: QgsPointXY | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)
        hint = tr("Click its place on the map. Enter takes the middle of the map, and Escape gives up.")
        self._bar.pushItem(item := self._bar.createMessage(TITLE, hint))
        item.setObjectName(_HINT_NAME)
        canvas.setMapTool(self)
        iface.mainWindow().activateWindow()
        canvas.setFocus()

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.MiddleButton:
            self._end(event.mapPoint() if event.button() == Qt.MouseButton.LeftButton else None)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            self._end(None if event.key() == Qt.Key.Key_Escape else self.canvas().center())

    def deactivate(self) -> None:
        super().deactivate()
        for item in [item for item in self._bar.items() if item.objectName() == _HINT_NAME]:
            self._bar.popWidget(item)
        self._done(self._point)

    def _end(self, point: QgsPointXY | None) -> None:
        self._point = point
        if self._earlier is None:
            self.canvas().unsetMapTool(self)
        else:
            self.canvas().setMapTool(self._earlier)


def add_place(answers: Answers, role: str, point: QgsPointXY, canvas: QgsMapCanvas, project: QgsProject) -> None:
    """Add a point of the map. It takes the place of any layer."""
    crs = canvas.mapSettings().destinationCrs()
    if not crs.isValid() and (roads := answers.chosen_layer("roads", project)) is not None:
        crs = roads.crs()
    if not any(answers.places.values()):
        answers.places_crs = crs_text(crs)
    point = QgsCoordinateTransform(crs, crs_named(answers.places_crs), project).transform(point)
    answers.places.setdefault(role, []).append([point.x(), point.y()])
    answers.set(role, "")


class PlaceMarks:
    """The clicked places on the map."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._marks: list[QgsVertexMarker] = []

    def show(self, answers: Answers, project: QgsProject) -> None:
        self.clear()
        for role, places in answers.places.items():
            for place in places if answers.chosen_layer(role, project) is None else ():
                transform = QgsCoordinateTransform(
                    crs_named(answers.places_crs), self._canvas.mapSettings().destinationCrs(), project
                )
                try:
                    point = transform.transform(QgsPointXY(*place))
                except QgsCsException:
                    continue
                self._marks.append(mark := QgsVertexMarker(self._canvas))
                mark.setCenter(point)
                mark.setIconType(getattr(QgsVertexMarker.IconType, _ICONS[role]))
                mark.setIconSize(15)
                mark.setPenWidth(2)
                mark.setColor(QColor("white"))
                mark.setFillColor(QColor(INK))

    def clear(self) -> None:
        while self._marks:
            self._canvas.scene().removeItem(self._marks.pop())
