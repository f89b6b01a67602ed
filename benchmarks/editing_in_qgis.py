"""Run by the QGIS desktop for `plans.editing`: it plans a job, and times edits through the panel."""

import json
import os
import time
import traceback
from collections.abc import Iterator
from pathlib import Path

import processing
from qgis.core import QgsApplication, QgsCoordinateTransform, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface, plugins

project = QgsProject.instance()
canvas = iface.mapCanvas()
times: dict[str, float] = {}


def memory_mb(measure: str) -> float:
    return int(Path("/proc/self/status").read_text().partition(f"{measure}:")[2].split()[0]) / 1024


def steps() -> Iterator[None]:
    job = {name.upper(): value for name, value in json.loads(os.environ["BENCH_JOB"]).items()}
    for key in ("ROADS", "STOPS", "DEPOTS", "DISPOSAL"):
        job[key] = project.addMapLayer(QgsVectorLayer(job[key], key.lower())).id()
    algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{job.pop('ALGORITHM')}")
    layers = [each.name() for each in algorithm.destinationParameterDefinitions() if each.type() == "sink"]
    sinks = dict.fromkeys(layers, "TEMPORARY_OUTPUT")
    yield
    began = time.perf_counter()
    before_mb = memory_mb("VmRSS")
    processing.runAndLoadResults(algorithm.id(), job | sinks)
    times["From files to layers (s)"] = time.perf_counter() - began
    times["Growth of QGIS's own process (MB)"] = memory_mb("VmHWM") - before_mb
    plugins["waste_router"].show_panel()
    panel = plugins["waste_router"].panel
    bar = panel.edit_bar

    def timed(step: str, began: float) -> Iterator[None]:
        while bar.session.is_busy:
            yield
        yield
        while canvas.isDrawing():
            yield
        times[step] = time.perf_counter() - began

    yield
    began = time.perf_counter()
    bar.select_button.click()
    yield from timed("Opening the plan, while the user selects (s)", began)
    for number in range(1, 4):
        panel.plan.layers["visits"].selectByExpression("route_id = 1 AND stop_number > 100 AND stop_number <= 120")
        yield from timed("", began)
        bar.list_targets()
        began = time.perf_counter()
        others = [action for action in bar.move_button.menu().actions() if not action.text().startswith("Route 1 ")]
        others = [action for action in others if action.text().startswith("Route") and action.text()[:8] != "Route 1:"]
        next(action for action in others if "(" not in action.text() or "Monday" in action.text()).trigger()
        yield from timed(f"Moving 20 stops, edit {number} (s)", began)
    line = next(panel.plan.layers["routes"].getFeatures()).geometry()
    line.transform(
        QgsCoordinateTransform(panel.plan.layers["routes"].crs(), canvas.mapSettings().destinationCrs(), project)
    )
    began = time.perf_counter()
    bar.pen.drawn.emit(QgsGeometry(line.interpolate(line.length() / 3)), False)
    yield from timed("A barrier (s)", began)
    assert bar.session.edit_count == 4
    began = time.perf_counter()
    bar.undo_button.click()
    yield from timed("Undo (s)", began)
    times["The same growth, after the edits (MB)"] = memory_mb("VmHWM") - before_mb
    del times[""]
    Path(os.environ["BENCH_TIMES"]).write_text(json.dumps(times), encoding="utf-8")


def advance() -> None:
    """Take a step, and leave QGIS after the last or after a failure."""
    try:
        next(running)
    except Exception as error:
        if not isinstance(error, StopIteration):
            Path(os.environ["BENCH_TIMES"]).write_text(traceback.format_exc(), encoding="utf-8")
        project.setDirty(False)
        project.clear()
        iface.actionExit().trigger()
    else:
        QTimer.singleShot(10, advance)


running = steps()
iface.mainWindow().resize(1500, 950)
QTimer.singleShot(1500, advance)
