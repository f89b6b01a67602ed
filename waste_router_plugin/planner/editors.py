"""A widget for each kind of declaration. It shows the answers, and tells the form what the user changes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from ...engine.base.declarations.options import Choice, LayerOption, Option
from ...engine.base.progress import Reading
from ...engine.base.translating import tr
from ...engine.base.typed_units import Typed, typed_as
from ...engine.base.units import METRIC
from ...processing_algorithms.dialogs.measure_box import NumberBox
from ...processing_algorithms.layers.reading import file_behind
from .answers import Answers
from .layer_guesses import is_result

_FILTERS = {"point": "PointLayer", "line": "LineLayer", "polygon": "PolygonLayer", "": "NoGeometry"}
_SHORT_COMBO = 18
"""The letters that a combo box asks room for. Its longest entry would make the window too wide."""


class Form(QObject):
    """The answers, as the widgets share them."""

    changed = pyqtSignal(str)
    """The user has changed the answer of that name."""

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.answers = Answers.stored_in(project)
        self.is_showing = False
        """While this is set, widgets change because the answers or the project have."""
        self.readings: Sequence[Reading] = ()
        """What the last check took the values of the fields for."""

    def tell(self, name: str, change: Callable[[Answers], object]) -> None:
        if not self.is_showing:
            change(self.answers)
            self.changed.emit(name)

    def set(self, name: str, value: Any) -> None:
        self.tell(name, lambda answers: answers.set(name, value))

    def typed_as(self, name: str, label: str) -> Typed:
        """Return how a setting or a column is typed in the chosen units. The answers hold it in metric ones."""
        return typed_as(name, label, self.answers.values.get("units", METRIC))


class Editor:
    """`widget` goes into the page, and `focus` is the part of it that its label leads to."""

    is_wide = False
    """It takes a whole row."""

    def __init__(self, form: Form, name: str, widget: QWidget, focus: QWidget | None = None) -> None:
        self.form = form
        self.name = name
        self.widget = widget
        # A combo box without entries is false.
        self.focus = widget if focus is None else focus
        self.focus.setObjectName(name)

    def show(self) -> None:
        """Show the answer."""
        raise NotImplementedError

    def take_focus(self) -> None:
        self.focus.setFocus()

    def note(self, understood: str) -> str:
        """Return what stands beside it, given what the engine has understood."""
        return understood


class SettingEditor(Editor):
    def __init__(self, form: Form, name: str, default: Any, option: Option) -> None:
        self._default = default
        self._option = option
        if option.field_of:
            widget = short(QgsFieldComboBox())
            widget.setAllowEmptyFieldName(True)
            signal = widget.fieldChanged
            self._put = widget.setField
        elif isinstance(default, Choice):
            widget = short(QComboBox())
            widget.addItems([tr(choice.label) for choice in type(default)])
            signal = widget.currentIndexChanged
            self._put = widget.setCurrentIndex
        elif isinstance(default, bool):
            widget = QCheckBox()
            signal = widget.toggled
            self._put = widget.setChecked
        elif isinstance(default, str):
            widget = QLineEdit()
            signal = widget.textChanged
            self._put = lambda text: text == widget.text() or widget.setText(text)
        else:
            widget = NumberBox()
            widget.setDecimals(0 if isinstance(default, int) else 3)
            widget.setRange(option.least, option.most)
            widget.setClearValue(default)
            if name == "time_limit":
                widget.setSpecialValueText(tr("Automatic"))
            signal = widget.valueChanged
            self._put = lambda value: value == widget.value() or widget.setValue(value)
        super().__init__(form, name, widget)
        signal.connect(self._store)

    def _store(self, value: Any) -> None:
        if type(self._default) is float:
            value = self.form.typed_as(self.name, self._option.label).metric(value)
        self.form.set(self.name, int(value) if type(self._default) is int else value)

    def show(self) -> None:
        answers = self.form.answers
        if self._option.field_of:
            layer = answers.chosen_layer(self._option.field_of, self.form.project)
            if layer is not self.widget.layer():
                self.widget.setLayer(layer)
            self.widget.setEnabled(layer is not None)
        value = answers.values.get(self.name, self._default)
        if type(self._default) is float:
            typed = self.form.typed_as(self.name, self._option.label)
            self.widget.setRange(self._option.least / typed.size, self._option.most / typed.size)
            self.widget.setClearValue(typed.shown(self._default))
            value = typed.shown(value)
        self._put(value)


class FieldsEditor(Editor):
    """Two fields, such as the house number and the street. A further box appears when all are filled."""

    MOST_FIELDS = 4

    def __init__(self, form: Form, name: str, option: Option) -> None:
        self._option = option
        self.boxes = [short(QgsFieldComboBox()) for _ in range(self.MOST_FIELDS)]
        super().__init__(form, name, QWidget(), self.boxes[0])
        grid = QGridLayout(self.widget)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, box in enumerate(self.boxes):
            box.setMinimumContentsLength(_SHORT_COMBO // 3)
            box.setAllowEmptyFieldName(True)
            box.setAccessibleName(tr("Field {number} of the address", number=index + 1))
            box.fieldChanged.connect(lambda _field: self._choose())
            grid.addWidget(box, 0, index)

    def show(self) -> None:
        answers = self.form.answers
        layer = answers.chosen_layer(self._option.field_of, self.form.project)
        fields = [field for field in re.split("[,;]", answers.values.get(self.name, "")) if field]
        self.widget.setEnabled(layer is not None)
        for index, box in enumerate(self.boxes):
            if layer is not box.layer():
                box.setLayer(layer)
            box.setField(fields[index] if index < len(fields) else "")
            box.setVisible(index <= max(len(fields), 1))

    def _choose(self) -> None:
        self.form.set(self.name, ",".join(filter(None, (box.currentField() for box in self.boxes))))


class LayerEditor(Editor):
    def __init__(self, form: Form, option: LayerOption, holder: QWidget | None = None) -> None:
        self.box = short(QgsMapLayerComboBox())
        self._takes_lists = option.name == "stops"
        geometries = (*option.geometries, "") if self._takes_lists or not option.geometries else option.geometries
        kinds = [getattr(QgsMapLayerProxyModel.Filter, _FILTERS[geometry]) for geometry in geometries]
        self.box.setFilters(reduce(or_, kinds))
        self.box.setAllowEmptyLayer(True)
        self._excepted: set[str] = set()
        super().__init__(form, option.name, holder or self.box, self.box)
        self.box.layerChanged.connect(self._choose)

    def show(self) -> None:
        layers = self.form.project.mapLayers().values()
        chosen = self.form.answers.chosen_layer(self.name, self.form.project)
        results = [
            layer
            for layer in layers
            if isinstance(layer, QgsVectorLayer) and layer is not chosen and self._is_unfit(layer)
        ]
        # The box's own list must not be read: it keeps pointers to layers that have been deleted.
        if (ids := {result.id() for result in results}) != self._excepted:
            self.box.setExceptedLayerList(results)
            self._excepted = ids
        self.box.setLayer(chosen)

    def _is_unfit(self, layer: QgsVectorLayer) -> bool:
        return is_result(layer) or (self._takes_lists and not layer.isSpatial() and file_behind(layer) is None)

    def _choose(self, layer: QgsVectorLayer | None) -> None:
        self.form.set(self.name, "" if layer is None else layer.id())


def short(box: Any) -> Any:
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(_SHORT_COMBO)
    return box
