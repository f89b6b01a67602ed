"""With a catalogue in capitals, the planner window and the panel have no word in lower case but the user's own."""

import pytest
from capitals import english_in, texts_of_page
from planners import place, plan, settle
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QAbstractButton, QComboBox, QGroupBox, QLabel, QLineEdit, QTabBar, QWidget

from waste_router.waste_router_plugin.panel.dock import Panel
from waste_router.waste_router_plugin.planner.kinds import KINDS

pytestmark = pytest.mark.usefixtures("speaking_capitals")
OF_QGIS = (
    "Browse",
    "Close",
    "Float",
    "Scroll Left",
    "Scroll Right",
    "Full path to the file(s), including name and extension",
)


def texts_of(window):
    for widget in [window, *window.findChildren(QWidget)]:
        yield from (widget.windowTitle(), widget.toolTip(), widget.accessibleName())
        yield from (action.text() for action in widget.actions())
        if isinstance(widget, QLabel | QAbstractButton):
            yield widget.text()
        elif isinstance(widget, QGroupBox):
            yield widget.title()
        elif isinstance(widget, QLineEdit):
            yield widget.placeholderText()
        elif isinstance(widget, QTabBar):
            yield from map(widget.tabText, range(widget.count()))
        elif type(widget) is QComboBox:
            yield from map(widget.itemText, range(widget.count()))


def english_of(window, folder):
    """Leave out the names of the user's layers and fields, and what QGIS and Qt translate themselves."""
    layers = QgsProject.instance().mapLayers().values()
    names = {name for layer in layers for name in (layer.name(), *layer.fields().names()) if name != name.upper()}
    names |= {folder.name, "Waste Router", *OF_QGIS}
    texts = [text for html in texts_of(window) for text in texts_of_page(html) if text]
    for name in sorted(names, key=len, reverse=True):
        texts = [text.replace(name, "") for text in texts]
    return english_in(texts)


@pytest.mark.parametrize("kind", list(KINDS))
@pytest.mark.thorough(after=1)
def test_each_page_of_the_window_and_then_the_panel_are_translated(window, qgis_iface, tmp_path, kind):
    window.kinds.buttons[kind].setChecked(True)
    settle(window)
    if kind == "sitecontainers":
        window.form.set("homes", QgsProject.instance().mapLayersByName("Public bins")[0].id())
    else:
        place(window, "depots", 0, 0)
    if kind == "compareoptions":
        rows = [{"variant": "SMALL", "setting": "CAPACITY", "value": "8"}]
        window.form.tell("variants", lambda answers: answers.tables.update(variants=rows))
    found = set()
    for page in range(window.list.count()):
        window.list.setCurrentRow(page)
        settle(window)
        found.update(english_of(window, tmp_path))
    plan(window)
    panel = Panel(qgis_iface, lambda step, plan: None)
    found.update(english_of(window, tmp_path), english_of(panel, tmp_path))
    panel.detach()
    assert not found, "\n".join(sorted(found))
