"""Run by the desktop: a week is edited, published, undone, removed and drawn again, in a seeded order and in haste."""

import os
import random
import sys
import time

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

import processing
from driving import FOLDER, choose_in_menu, choose_step, drive, findings, later, panel, pause, until
from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtWidgets import QApplication, QTextEdit
from qgis.utils import iface

ROUNDS = int(os.environ["DESKTOP_ROUNDS"])
chance = random.Random(int(os.environ.get("DESKTOP_SEED", "1")))
project = QgsProject.instance()


def wait_a_moment():
    end = time.monotonic() + chance.uniform(0.01, 0.3)
    yield from until(lambda: time.monotonic() > end)


def is_idle():
    return not ((session := panel().edit_bar.session) and session.is_busy)


def plan_the_week():
    layers = {
        name: QgsVectorLayer(f"{FOLDER}/town.gpkg|layername={name}", name) for name in ("roads", "stops", "depots")
    }
    project.addMapLayers(list(layers.values()))
    outputs = dict.fromkeys(("OUTPUT", "AREAS", "ROUTES", "LEGS", "VISITS", "UNSERVED"), "TEMPORARY_OUTPUT")
    settings = {"ITERATIONS": 2000, "ID_FIELD": "address"}
    processing.runAndLoadResults("wasterouter:planweek", {n.upper(): layers[n] for n in layers} | outputs | settings)
    choose_in_menu("Show the panel")
    iface.mapCanvas().zoomToFullExtent()
    yield from pause()


def edit():
    points = panel().plan.layers["output"]
    points.selectByIds(chance.sample(sorted(points.allFeatureIds()), 5))
    panel().edit_bar.list_targets()
    chance.choice(
        [day for day in panel().edit_bar.move_button.menu().actions() if day.text().endswith("day")]
    ).trigger()
    yield from until(lambda: is_idle() or panel().edit_bar.question.isVisible())
    panel().edit_bar.question.agree_button.click()
    yield from until(is_idle)


def undo():
    panel().edit_bar.undo_button.click()
    yield


def remove():
    """Remove the edited plan as the Layers panel does. The first plan stays, for the next round."""
    groups = [group for group in project.layerTreeRoot().findGroups() if group.name().startswith("Edited plan")]
    for group in groups:
        project.layerTreeRoot().removeChildNode(group)
    yield
    panel().refresh()


def redraw():
    iface.mapCanvas().zoomToFullExtent()
    iface.mapCanvas().zoomByFactor(chance.uniform(0.2, 1))
    iface.mapCanvas().refreshAllLayers()
    yield


def publish(meanwhile):
    """The run ends well, or says why not."""
    choose_step("Publish calendars")
    dialogs = [widget for widget in QApplication.allWidgets() if isinstance(widget, QgsProcessingAlgorithmDialogBase)]
    (dialog,), outcomes = [dialog for dialog in dialogs if dialog.isVisible()], []
    dialog.setParameters({"OUTPUT": str(FOLDER / "office" / "calendars"), "YEAR": 2027})
    dialog.algorithmFinished.connect(lambda is_done, _results: outcomes.append(is_done))
    dialog.runButton().click()
    if chance.random() < 0.5:
        yield from wait_a_moment()
    yield from meanwhile()
    yield from until(lambda: outcomes)
    assert outcomes[0], dialog.findChild(QTextEdit, "txtLog").toPlainText()
    later(dialog.close)
    yield from until(lambda: not any(widget is dialog and widget.isVisible() for widget in QApplication.allWidgets()))


def rounds():
    yield from plan_the_week()
    for number in range(1, ROUNDS + 1):
        yield from edit()
        yield from wait_a_moment()
        yield from publish(chance.choice([undo, undo, remove, redraw, edit]))
        for step in chance.sample([undo, redraw, edit, redraw], 2):
            yield from step()
            yield from wait_a_moment()
        findings["rounds"] = number
        print(f"Round {number} is over.", file=sys.__stderr__, flush=True)
    yield from pause()


drive(rounds)
