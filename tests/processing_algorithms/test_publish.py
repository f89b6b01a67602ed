"""What crews, residents and readers get."""

import re
import resource
import signal
import subprocess
from html import unescape
from pathlib import Path

import openpyxl
import pytest
from osgeo import ogr
from pictures import rendered
from qgis.core import (
    QgsDateTimeRange,
    QgsLayoutItemLabel,
    QgsLayoutMultiFrame,
    QgsMapSettings,
    QgsProcessingException,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis_towns import Log, plan, points, roads, run
from towns import EAST, NORTH

from waste_router import engine
from waste_router.processing_algorithms.layers.layer_metadata import record_of
from waste_router.processing_algorithms.styles.playback import moment
from waste_router.resources import SHEET_TEMPLATE

ODD = "<b>A&B [%1%]"
LAYERS = ("ROUTES", "LEGS", "VISITS", "UNSERVED")


def town():
    """A street east, a dead end north from it, and a dead end south."""
    lines = [[(0, 0), (200, 0)], [(200, 0), (200, 300)], [(200, 0), (200, -100)]]
    return roads(*lines, name=["Main Street", "信義路四段", ODD])


@pytest.fixture(scope="module")
def made(provider):
    stops = points((204, 150), (204, -50), (900, 900), name=["=1+1", ODD, "far"], route=[1, 1, 1], order=[1, 2, 3])
    job = {"ID_FIELD": "name", "DEFAULT_SPEED": 36, "U_TURN_SECONDS": 0, "SERVICE_SECONDS": 60}
    job |= {"BREAK_MINUTES": 10, "BREAK_FROM": "07:01", "BREAK_TO": "07:02", "DEPOTS": points((0, 0), name=["Yard"])}
    return plan(town(), stops, algorithm="evaluateplan", REPORT="TEMPORARY_OUTPUT", **job)


def layers_of(outcome):
    return {name: outcome.results[name] for name in LAYERS}


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.mark.parametrize("language", ["", "en_US"])
def test_sheets_give_directions_in_a_layout_that_stays_in_the_project(made, project, tmp_path, language):
    import processing

    parameters = layers_of(made) | {"ROADS": town(), "HEADING": ODD, "OUTPUT": str(tmp_path / "sheets.pdf")}
    assert processing.run("wasterouter:routesheets", parameters | {"LANGUAGE": language})["PAGE_COUNT"] == 4
    (layout,) = project.layoutManager().printLayouts()
    tables = [frame.tableContents() for frame in layout.multiFrames() if isinstance(frame, QgsLayoutMultiFrame)]
    steps = next(
        rows
        for rows in ([[cell.content().strip() for cell in row] for row in frame] for frame in tables)
        if "Directions" in rows[0]
    )
    assert [row[1:] for row in steps[1:]] == [
        ['Leave "Yard"', "", ""],
        ['Follow "Main Street"', "200", ""],
        ['Turn left onto "信義路四段"', "150", "1"],
        ["Take the break, 10 min", "", ""],
        ['Follow "信義路四段"', "150", ""],
        ['Turn round at the end of "信義路四段"', "300", ""],
        [f'Follow "{ODD}"', "100", "2"],
        [f'Turn round at the end of "{ODD}"', "100", ""],
        ['Turn left onto "Main Street"', "200", ""],
        ['Tip 40 at "Yard"', "", ""],
        ['End at "Yard"', "", ""],
    ]
    labels = {
        item.currentText().replace("\u200b", "") for item in layout.items() if isinstance(item, QgsLayoutItemLabel)
    }
    assert {"Overview of the day shift", "Route 1: timetable"} <= labels
    assert any(label.startswith(f"{ODD}. Edition 1") for label in labels)
    assert (tmp_path / "sheets.pdf").read_bytes().startswith(b"%PDF")
    text = subprocess.run(["pdftotext", tmp_path / "sheets.pdf", "-"], capture_output=True, check=True).stdout
    assert "信義" in text.decode()


def test_template_of_the_user_is_followed_and_a_wrong_one_is_refused(made, project, tmp_path):
    import processing

    path = tmp_path / "own.qpt"
    text = SHEET_TEMPLATE.read_text(encoding="utf-8")
    path.write_text(text.replace('id="credit"', 'id="motto"').replace("Map credit", "Keep it clean"), encoding="utf-8")
    processing.run("wasterouter:routesheets", layers_of(made) | {"TEMPLATE": str(path)})
    items = project.layoutManager().printLayouts()[0].items()
    assert sum(isinstance(item, QgsLayoutItemLabel) and item.text() == "Keep it clean" for item in items) == 4
    path.write_text("no layout")
    with pytest.raises(QgsProcessingException, match="needs a map"):
        run("routesheets", **layers_of(made), TEMPLATE=str(path))


def test_cancelled_sheets_leave_no_file(made, tmp_path):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 40 and log.cancel())
    assert not run("routesheets", log, **layers_of(made), OUTPUT=str(tmp_path / "sheets.pdf")).results
    assert not list(tmp_path.iterdir())


def test_pdf_that_a_full_disk_cuts_short_does_not_replace_the_last(made, tmp_path):
    path = tmp_path / "sheets.pdf"
    run("routesheets", **layers_of(made), OUTPUT=str(path), TIMETABLE=None)
    room = path.stat().st_size - 200
    earlier = path.read_bytes()
    usual, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        with pytest.raises(QgsProcessingException, match=r"sheets\.pdf cannot be written"):
            run("routesheets", **layers_of(made), OUTPUT=str(path), TIMETABLE=None)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        signal.signal(signal.SIGXFSZ, handler)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"sheets.pdf": earlier}


def test_crews_and_residents_are_told_the_district(project, tmp_path):
    import processing

    stops = points(
        (50, 0), (200, 200), (200, 260), name=list("abc"), route=[1, 2, 3], day=["Monday", "Friday", "Friday"]
    )
    job = {"ID_FIELD": "name", "DISTRICT_FIELD": "day", "REPORT": None}
    made, path = plan(town(), stops, algorithm="evaluateplan", **job), tmp_path / "times.xlsx"
    processing.run("wasterouter:routesheets", layers_of(made) | {"TIMETABLE": str(path)})
    header, *rows = openpyxl.load_workbook(path).active.values
    assert [row[header.index("day: district")] for row in rows] == ["Monday", "Friday", "Friday"]
    items = project.layoutManager().printLayouts()[0].items()
    labels = {item.text().partition(", day")[0] for item in items if isinstance(item, QgsLayoutItemLabel)}
    assert {"District Monday", "District Friday"} <= labels


@pytest.mark.parametrize(("walk", "walk_m"), [(0, 250), (1, 350)])
def test_residents_get_their_time_or_the_nearest_alternative(tmp_path, walk, walk_m):
    stops = points((50, 0), (200, 200), name=["=1+1", "007"], route=[1, 2], order=[1, 1], when=["day", "night"])
    made = plan(town(), stops, algorithm="evaluateplan", ID_FIELD="name", ROUTE_SHIFT_FIELD="when", REPORT=None)
    path = tmp_path / "times.xlsx"
    run("routesheets", **layers_of(made), ROADS=town(), WALK=walk, OUTPUT=None, TIMETABLE=str(path))
    header, *rows = openpyxl.load_workbook(path).active.iter_rows()
    assert {row[0].data_type for row in rows} == {"s"}
    found = {
        row[0].value: {h.value: c.value for h, c in zip(header[1:], row[1:], strict=True) if c.value} for row in rows
    }
    assert found["=1+1"] == {
        "day: time": "07:00",
        "day: route": 1,
        "night: nearest alternative": "007",
        "night: its time": "19:00",
        "night: walk (m)": walk_m,
    }
    assert found["007"]["day: nearest alternative"] == "=1+1"


def test_gpx_reads_back_through_gdal(made, tmp_path):
    run("exportgpx", **layers_of(made), OUTPUT=str(tmp_path / "routes.gpx"))
    gpx = ogr.Open(str(tmp_path / "routes.gpx"))
    waypoints = list(gpx.GetLayerByName("waypoints"))
    assert [waypoint["type"] for waypoint in waypoints] == list(made.visits.kind)
    assert [waypoint["name"] for waypoint in waypoints if waypoint["type"] == "collect"] == [
        "1-001 =1+1",
        f"1-002 {ODD}",
    ]
    # The depot stands on the central meridian of UTM zone 33, 5,000 km north.
    assert waypoints[0].geometry().GetPoint_2D() == pytest.approx((15, 45.153477), abs=1e-6)
    (track,) = gpx.GetLayerByName("tracks")
    assert track["name"] == "Route 1"
    assert track.geometry().GetGeometryRef(0).GetPointCount() == len(made.routes.geometry[0].coords)


def test_unknown_route_and_layers_of_another_plan_are_named(made):
    with pytest.raises(QgsProcessingException, match=r"no route 9\. Its routes are 1"):
        run("exportgpx", **layers_of(made), ROUTE_IDS="1,9")
    other = plan(town(), points((50, 4)), REPORT=None)
    with pytest.raises(QgsProcessingException, match=r"Route 1 .* is missing or different"):
        run("exportgpx", ROUTES=made.results["ROUTES"], VISITS=other.results["VISITS"])
    with pytest.raises(QgsProcessingException, match="is no Routes layer"):
        run("exportgpx", ROUTES=made.results["LEGS"], VISITS=made.results["VISITS"])


def test_truck_is_drawn_where_it_is_and_a_second_pass_beside_the_first(project):
    import processing

    stops = points((500, 4), (600, 4), route=[1, 1], order=[1, 2], trip=[1, 2])
    job = {"TRIP_FIELD": "trip", "DEFAULT_SPEED": 36, "U_TURN_SECONDS": 0, "SERVICE_SECONDS": 60, "TIP_MINUTES": 1}
    made = plan(roads([(0, 0), (1000, 0)]), stops, algorithm="evaluateplan", REPORT=None, **job)
    results = processing.runAndLoadResults("wasterouter:playroutes", layers_of(made) | {"OUTPUT": "TEMPORARY_OUTPUT"})

    times = project.mapLayer(results["OUTPUT"]).temporalProperties()
    assert times.isActive()
    assert not times.flags(), "the map would keep its first picture"
    assert project.timeSettings().temporalRange().begin().date().year() == 2001

    def frame(seconds):
        view = QgsMapSettings()
        view.setLayers([project.mapLayer(results["OUTPUT"])])
        view.setOutputSize(QSize(1000, 100))
        view.setOutputDpi(96)
        view.setExtent(QgsRectangle(EAST, NORTH - 50, EAST + 1000, NORTH + 50))
        view.setIsTemporal(True)
        view.setTemporalRange(QgsDateTimeRange(moment(7 * 3600 + seconds), moment(7 * 3600 + seconds + 1)))
        return rendered(view)

    def truck_m(image):
        ring = [x for x in range(1000) if image.pixelColor(x, 38).lightness() < 200]
        return sum(ring) / len(ring)

    def lines_at(image, x):
        return len(re.findall("1+", "".join(str(int(image.pixelColor(x, y).lightness() < 140)) for y in range(100))))

    # At 10 m/s it is at the first stop from 50 s to 110 s, back at 260 s, and out again at 320 s.
    assert [truck_m(frame(seconds)) for seconds in (20, 80, 200, 360)] == pytest.approx([200, 500, 600, 400], abs=3)
    assert [lines_at(frame(seconds), 100) for seconds in (5, 80, 300, 360)] == [0, 1, 2, 3]


def test_report_is_one_file_with_users_text_as_text(made):
    page = Path(made.results["REPORT"]).read_text(encoding="utf-8")
    assert not re.search(r"(src|href)=\"(?!data:)|<script|<link", page)
    for part in ("<svg", "Served 2 of 3 stops.", "1 too far from a street", "is broken at stop far", '"SEED": 1,'):
        assert part in unescape(page)


def test_call_in_the_report_repeats_the_run(project, tmp_path):
    import processing

    path = engine.write_sample(tmp_path)
    layers = {name: f"{path}|layername={name.lower()}" for name in ("ROADS", "STOPS", "DEPOTS")}
    first = run("planroutes", **layers, ITERATIONS=200, SEED=5, KERB=1, REPORT=str(tmp_path / "report.html"))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    again = eval(unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1]), {"processing": processing})
    assert again["TOTAL_DISTANCE_M"] == first.distance_m > 0


def test_report_escapes_names(tmp_path):
    outcome = plan(
        town(),
        points((50, 4), (900, 900), title=ODD, name=["a", ODD]),
        ID_FIELD="name",
        REPORT=str(tmp_path / "r.html"),
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert outcome.reasons == {ODD: "too_far"}
    assert "<b>A" not in page
    assert ODD in unescape(page)


@pytest.mark.parametrize("writer", ["processing", "engine"])
def test_geopackage_opens_styled_and_with_its_settings(tmp_path, writer):
    path, town_path = tmp_path / "plan.gpkg", engine.write_sample(tmp_path)
    if writer == "engine":
        engine.write_geopackage(engine.plan_routes(town_path, town_path, town_path, iterations=1, capacity=7000), path)
    else:
        sinks = {name: f"ogr:dbname='{path}' table=\"{name.lower()}\" (geom)" for name in LAYERS}
        for _ in range(2):
            plan(town(), points((50, 4)), CAPACITY=7000, REPORT=None, **sinks)
    legs, visits = (QgsVectorLayer(f"{path}|layername={name}") for name in ("legs", "visits"))
    assert legs.renderer().rootRule().children()[0].label().startswith("Route 1: ")
    assert visits.labelsEnabled()
    assert legs.listStylesInDatabase()[0] == 1
    record, output = record_of(legs)
    assert (record.algorithm, output, record.settings["CAPACITY"]) == ("planroutes", "legs", 7000)
    package = ogr.Open(str(path))
    assert package.GetLayerByName("routes").GetMetadataItem("WASTE_ROUTER_FORMAT_VERSION") == "3"
