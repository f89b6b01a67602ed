"""What QGIS's own process does and does not do while a child computes."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from grids import grid
from panels import move, routes_of
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
)
from qgis.PyQt.QtWidgets import QApplication
from qgis_towns import Log, plan, points, roads
from towns import EAST

from waste_router.engine.hosts.parent import pool
from waste_router.waste_router_plugin.bug_report import copy_report

HOUSES = [(x, y + 4) for x in range(50, 1600, 100) for y in range(0, 1600, 100)]
IMPORT_ALL = """
import importlib, pkgutil, sys
import osgeo.gdal, osgeo.ogr, osgeo.osr, qgis.core, qgis.gui
before = set(sys.modules)
for name in ("waste_router.processing_algorithms", "waste_router.waste_router_plugin"):
    for found in pkgutil.walk_packages(importlib.import_module(name).__path__, name + "."):
        importlib.import_module(found.name)
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - set(sys.stdlib_module_names))
"""


def town():
    return roads(*grid(2)), points((50, 4), (150, 4))


class Killing(Log):
    def pushInfo(self, text):
        for child in pool.children():
            if child.is_alive and text.startswith("Searching"):
                os.kill(child.pid, signal.SIGKILL)


def test_no_module_of_the_plugin_brings_a_third_party_package_into_qgis():
    imported = subprocess.run([sys.executable, "-c", IMPORT_ALL], capture_output=True, text=True, check=True).stdout
    assert {name for name in imported.split() if name[0] != "_"} - {"PyQt5", "PyQt6", "qgis"} == {"waste_router"}


def test_killed_child_is_reported_leaves_the_last_result_and_the_next_run_plans(tmp_path, qgis_iface):
    # An idle child of an earlier test would be killed too, and might be lent again before it has died.
    pool.end_children()
    path = tmp_path / "routes.gpkg"
    plan(*town(), ROUTES=str(path))
    before, log = path.read_bytes(), Killing()
    with pytest.raises(QgsProcessingException, match=r"The planner has stopped.*memory") as failure:
        plan(roads(*grid(16)), points(*HOUSES), ROUTES=str(path), ITERATIONS=2 * 10**9, log=log)
    assert ([file.name for file in tmp_path.iterdir()], path.read_bytes()) == (["routes.gpkg"], before)
    assert Path(str(failure.value).partition("log is ")[2]).is_file()
    assert plan(*town()).distance_m == pytest.approx(600)

    copy_report(qgis_iface)
    report = QApplication.clipboard().text()
    assert all(part in report for part in ("Waste Router 1.", "QGIS 3.", "numba 0.", "Ended with status -9"))


def test_edits_outlive_the_child(panel):
    given = routes_of(panel)
    panel.edit_bar.prepare()
    move(panel, "b", "Route 2")
    pool.end_children()
    move(panel, "c", "The nearest route of the night")
    assert routes_of(panel) == given | {"b": 2, "c": 3}
    assert panel.state.text().startswith("2 edits. Change: ")
    panel.edit_bar.undo_button.click()
    assert routes_of(panel) == given | {"b": 2}


def test_layers_are_transformed_with_the_datum_settings_of_the_project():
    import processing

    stops, project, context = points((50, 4), crs="EPSG:25833"), QgsProject(), QgsProcessingContext()
    settings = QgsCoordinateTransformContext()
    systems = map(QgsCoordinateReferenceSystem, ("EPSG:25833", "EPSG:32633"))
    settings.addCoordinateOperation(*systems, "+proj=affine +xoff=100")
    project.setTransformContext(settings)
    context.setProject(project)
    given = {"ROADS": town()[0], "STOPS": stops, "DEPOTS": points((0, 0)), "VISITS": "memory:", "ITERATIONS": 10}
    visits = processing.run("wasterouter:planroutes", given, context=context)["VISITS"]
    assert [visit.geometry().asPoint().x() - EAST for visit in visits.getFeatures("kind = 'collect'")] == [150]
