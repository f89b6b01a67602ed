"""Run by the desktop: the first day's project, in another folder and without its inputs."""

import os
import sys

sys.path.insert(0, os.environ["DESKTOP_SCRIPTS"])

import driving
from driving import FOLDER, choose_in_menu, choose_step, findings, later, panel, pause, picture, run_dialog, until
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication, QDialog
from qgis.utils import iface


def script():
    office = FOLDER / "bureau d'été"
    later(lambda: iface.addProject(str(office / "town.qgz")))
    missing_layers = yield from until(QApplication.activeModalWidget, 60)
    QDialog.accept(missing_layers)
    yield from pause()
    choose_in_menu("Show the panel")
    yield from pause()
    findings["plans"] = [panel().plan_box.itemText(row) for row in range(panel().plan_box.count())]
    findings["reopened"] = driving.routes_of_stops()
    layers = QgsProject.instance().mapLayers().values()
    findings["empty"] = [layer.name() for layer in layers if layer.providerType() == "memory"]
    panel().routes.itemClicked.emit(panel().routes.topLevelItem(0), 0)
    yield from pause()
    picture("reopened")

    yield from driving.move_a_stop(12)
    findings["moved"] = driving.routes_of_stops()
    findings["barriers"] = panel().plan.layers["barriers"].featureCount()
    later(panel().save_button.click)
    yield from driving.choose_file(office / "Spring plan.gpkg")
    choose_step("Print route sheets")
    findings["pages"] = (yield from run_dialog(OUTPUT=str(office / "again.pdf"), ROUTE_IDS="2"))["PAGE_COUNT"]
    picture("saved again")


driving.drive(script)
