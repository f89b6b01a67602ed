"""A number in a tool's dialog that is typed in the units chosen there. The parameter's value stays metric."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameters,
)
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsDoubleSpinBox
from qgis.PyQt.QtCore import QSignalBlocker

from ...engine.base.declarations.options import Settings
from ...engine.base.translating import tr
from ...engine.base.typed_units import Typed, typed_as
from ...engine.base.units import METRIC, US

UNITS = "UNITS"


class NumberBox(QgsDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        """Leave out the zeros after the decimal mark."""
        text = super().textFromValue(value)
        mark = self.locale().decimalPoint()
        return text.rstrip("0").rstrip(mark) if mark in text else text


def use_measure_boxes(algorithm: QgsProcessingAlgorithm, settings: type[Settings]) -> None:
    """Give them to an algorithm that is about to get its own dialog. Models and batches keep QGIS's widgets."""
    if algorithm.parameterDefinition(UNITS) is None:
        return
    for name, _, option in settings.declared():
        if typed_as(name, option.label, US).size != 1:
            wrapper = {"class": f"{__name__}.{MeasureWrapper.__name__}", "label": option.label}
            algorithm.parameterDefinition(name.upper()).setMetadata({"widget_wrapper": wrapper})


class MeasureWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    def __init__(self, parameter: QgsProcessingParameterDefinition, *_place: Any, label: str) -> None:
        super().__init__(parameter)
        self._label = label
        self._typed = Typed(tr(label))
        self._metric = float(parameter.defaultValue())

    def createWrappedWidget(self, context: QgsProcessingContext) -> NumberBox:
        """The dialog calls this from Python. A widget from `createWidget` would crash QGIS when it is deleted."""
        self._box = NumberBox()
        self._box.setDecimals(3)
        self._box.setToolTip(self.parameterDefinition().toolTip())
        self._box.valueChanged.connect(self._take)
        return self._box

    def wrappedWidget(self) -> NumberBox:
        return self._box

    def postInitialize(self, wrappers: list[QgsAbstractProcessingParameterWidgetWrapper]) -> None:
        units = next(wrapper for wrapper in wrappers if wrapper.parameterDefinition().name() == UNITS)
        units.widgetValueHasChanged.connect(self._follow)
        self._follow(units)

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._metric = QgsProcessingParameters.parameterAsDouble(self.parameterDefinition(), value, context)
        self._show()

    def widgetValue(self) -> float:
        return self._metric

    def _take(self, typed: float) -> None:
        self._metric = self._typed.metric(typed)

    def _follow(self, units: QgsAbstractProcessingParameterWidgetWrapper) -> None:
        parameter = self.parameterDefinition()
        self._typed = typed_as(parameter.name().lower(), self._label, units.parameterValue() or METRIC)
        self.wrappedLabel().setText(parameter.description().replace(tr(self._label), self._typed.label))
        self._show()

    def _show(self) -> None:
        """What is shown is rounded, so it must not find its way back into the value."""
        parameter = self.parameterDefinition()
        with QSignalBlocker(self._box):
            self._box.setRange(parameter.minimum() / self._typed.size, parameter.maximum() / self._typed.size)
            self._box.setClearValue(self._typed.shown(parameter.defaultValue()))
            self._box.setValue(self._typed.shown(self._metric))
