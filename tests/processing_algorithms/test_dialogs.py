"""The widgets of the Processing dialogs."""

from qgis.core import QgsProcessingContext
from qgis.gui import QgsGui, QgsProcessingGui


def test_the_box_of_every_number_shows_its_default(provider):
    """A spin box holds 32 bits. With a larger limit it shows nonsense, and Run refuses it."""
    context = QgsProcessingContext()
    wrong = set()
    for parameter in (each for algorithm in provider.algorithms() for each in algorithm.parameterDefinitions()):
        if parameter.type() == "number" and parameter.dataType() == parameter.Type.Integer:
            wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
                parameter, QgsProcessingGui.WidgetType.Standard
            )
            box = wrapper.createWrappedWidget(context)
            if box.value() != parameter.defaultValue():
                wrong.add(parameter.name())
    assert not wrong
