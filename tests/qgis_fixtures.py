"""The fixtures that the tests of the algorithms and of the plugin share."""

import re

import pytest
from grids import grid
from planners import settle
from qgis.core import QgsProject
from qgis.gui import QgsMessageBar
from qgis_towns import points, roads
from small_inputs import small_inputs

from waste_router.engine.hosts.parent import pool
from waste_router.waste_router_plugin.panel.dock import Panel
from waste_router.waste_router_plugin.planner.answers import Answers
from waste_router.waste_router_plugin.planner.window import PlannerWindow

ENGINE_WARNING = re.compile(r"/engine/.*: (?:Runtime|Future)Warning: .*")
PLACES = {"a": (50, 4), "b": (150, 4), "c": (4, 150), "d": (4, 250), "e": (250, 296)}


@pytest.fixture(autouse=True)
def with_provider(provider):
    """A warning of the engine's code in a child is a failure, as pytest.ini makes it in this process."""
    sizes = {child.log: child.log.stat().st_size for child in pool.children() if child.log.exists()}
    yield
    for log in (child.log for child in pool.children() if child.log.exists()):
        assert not ENGINE_WARNING.findall(log.read_bytes()[sizes.get(log, 0) :].decode())


@pytest.fixture(scope="module")
def parameters_of(provider, tmp_path_factory):
    yield small_inputs(tmp_path_factory.mktemp("inputs"))
    QgsProject.instance().clear()


@pytest.fixture
def open_panel(qgis_iface):
    """What scores a plan into the project, and returns a panel that shows it."""
    import processing

    project, panels = QgsProject.instance(), []

    def opened(streets, stops, **job):
        layers = {"ROADS": streets, "STOPS": stops, "DEPOTS": points((0, 0))}
        project.addMapLayers(list(layers.values()))
        qgis_iface.mapCanvas().setDestinationCrs(stops.crs())
        job |= dict.fromkeys(("ROUTES", "LEGS", "VISITS", "UNSERVED"), "TEMPORARY_OUTPUT")
        processing.runAndLoadResults("wasterouter:evaluateplan", layers | job | {"ID_FIELD": "name", "OBJECTIVE": 1})
        panels.append(Panel(qgis_iface, lambda step, plan: None))
        return panels[-1]

    yield opened
    for made in panels:
        made.detach()
    project.clear()


@pytest.fixture
def panel(open_panel):
    stops = points(
        *PLACES.values(), name=list(PLACES), route=[1, 1, 2, 2, 3], order=[1, 2, 1, 2, 1], when=["day"] * 4 + ["night"]
    )
    return open_panel(roads(*grid(3)), stops, ROUTE_SHIFT_FIELD="when", SERVICE_SECONDS=600, SHIFT_HOURS=1)


@pytest.fixture
def window(qgis_iface, tmp_path, monkeypatch):
    monkeypatch.setattr("waste_router.waste_router_plugin.planner.checking.PAUSE_MS", 20)
    bar = QgsMessageBar()
    monkeypatch.setattr(qgis_iface, "messageBar", lambda: bar)
    project, lines = QgsProject.instance(), grid(2)
    streets = roads(
        *lines,
        FROM_ST=["Elm Street"] * 12,
        ST_NAME=[f"Street {number}" for number in range(12)],
        DIRECTION=["N", "S", "E", "W"] * 3,
        TrafDir=["FT"] + ["B"] * 11,
        Speed_Limit=[30] * 11 + [50],
    )
    bins = points((50, 4), (150, 104), (104, 150), (50, 330), title="Public bins", bin_id=list("abcd"), kg=[5, 6, 7, 8])
    project.addMapLayers([roads([(0, 0), (9, 9)]).clone(), streets, bins])
    qgis_iface.mapCanvas().setDestinationCrs(streets.crs())
    made = PlannerWindow(qgis_iface, lambda plan: None)
    made.open_with(Answers(values={"iterations": 50}, folder=str(tmp_path), prints={"sheets": False, "map": False}))
    yield made
    made.detach()
    settle(made)
    project.clear()
