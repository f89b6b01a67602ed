"""The engine in a process of its own, asked as QGIS asks it. None of this needs QGIS, so it also runs on Windows."""

import io
import json
import os
import signal
import subprocess
import sys
import tempfile
from array import array
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from grids import grid
from hypothesis import given
from hypothesis import strategies as st
from osm_village import VILLAGE
from processes import has_ended, is_running, running_first
from pyproj import Transformer

from waste_router.engine import plan_routes
from waste_router.engine.base.errors import Cancelled, EngineError, InputError
from waste_router.engine.base.progress import SILENT, Progress
from waste_router.engine.hosts.messages import Channel, Kind
from waste_router.engine.hosts.parent import pool
from waste_router.engine.hosts.parent.editing import EditHistory
from waste_router.engine.hosts.parent.jobs import RemoteEngine
from waste_router.engine.hosts.parent.launch import Launch
from waste_router.engine.jobs import packed_tables as tables
from waste_router.engine.jobs.packed_tables import PackedTable, TableFile
from waste_router.engine.planners.routes.specs import PLAN_ROUTES
from waste_router.engine.prepare.importing.specs import IMPORT_OSM
from waste_router.engine.review.plans.specs import EVALUATE_PLAN

CRS = "EPSG:32633"


def shapes_of(blocks, bins):
    shapes = {
        "roads": shapely.linestrings(grid(blocks)),
        "stops": shapely.points(bins),
        "depots": shapely.points([(0, 0)]),
    }
    return {role: shapely.transform(of_role, np.array([5e5, 5e6]).__add__) for role, of_role in shapes.items()}


def tables_of(shapes):
    rows = {role: [(row, shape.wkb, []) for row, shape in enumerate(of_role)] for role, of_role in shapes.items()}
    return {role: PackedTable.of_rows(role, CRS, [], of_role) for role, of_role in rows.items()}


SHAPES = shapes_of(3, [(50, 4), (150, 4), (4, 150), (250, 296)])
TOWN = tables_of(SHAPES)
CITY = tables_of(shapes_of(16, [(x, y + 4) for x in range(50, 1600, 100) for y in range(0, 1600, 100)]))
"""Its search does not run out of things to try."""
QUICK, ENDLESS = {"iterations": 200, "objective": 1}, {"iterations": 2 * 10**9}


def transform(source, target, points):
    xy = array("d", bytes.fromhex(points))
    moved = zip(*Transformer.from_crs(source, target, always_xy=True).transform(xy[::2], xy[1::2]), strict=True)
    return array("d", [value for point in moved for value in point]).tobytes().hex()


@pytest.fixture(scope="module")
def launch(tmp_path_factory):
    yield Launch(tuple(filter(None, sys.path)), True, tmp_path_factory.mktemp("logs") / "Müller 臺北")
    pool.end_children()


@contextmanager
def engine_of(launch, holding=""):
    with pool.turn_with_child(launch, holding) as child:
        yield RemoteEngine(child, {"transform": transform})


def planned(launch, settings=QUICK, progress=SILENT, **inputs):
    with engine_of(launch) as engine:
        town = CITY if settings is ENDLESS else TOWN
        return engine.run(PLAN_ROUTES, town | inputs, PLAN_ROUTES.settings(**settings), progress)


def in_mid_search(action, is_cancelled=lambda: False):
    """Return a progress that does something once, when the search has begun."""
    pending = [action]
    return Progress(note=lambda text: text.startswith("Searching") and pending.pop()(), is_cancelled=is_cancelled)


def pids():
    return [child.pid for child in pool.children() if child.is_alive]


CELLS = st.none() | st.integers() | st.floats(allow_nan=False) | st.text() | st.booleans() | st.lists(st.text())


@given(st.lists(st.tuples(st.integers(), st.none() | st.binary(min_size=1), st.lists(CELLS, min_size=2, max_size=2))))
def test_any_rows_arrive_as_they_were_sent(rows):
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "ROWS_PER_BATCH", 3)
        table, stream = PackedTable.of_rows("a\nb", "", ["$table", "é"], rows), io.BytesIO()
        Channel(None, stream, Path(folder)).send(Kind.ANSWER, 0, content={"one": table, "two": [table]})
        channel = Channel(io.BytesIO(b"noise\n7\n" + stream.getvalue()), None, Path(folder))
        (content,) = map(channel.content, channel.listen())
        assert list(content["one"].rows()) == list(content["two"][0].rows()) == rows
        assert not list(Path(folder).iterdir())


def test_child_makes_the_plan_that_the_api_makes_and_stays_warm(launch):
    notes, shares = [], []
    answer = planned(launch, progress=Progress(shares.append, notes.append))
    first = pids()
    frames = {role: gpd.GeoDataFrame(geometry=shapes, crs=CRS) for role, shapes in SHAPES.items()}
    visits = plan_routes(**frames, **QUICK).tables["visits"]
    assert answer.tables["visits"]["arrive_s"] == visits["arrive_s"].tolist()
    assert [wkb for _, wkb, _ in answer.tables["visits"].rows()] == visits.to_wkb().geometry.tolist()
    assert any(note.startswith("Searching") for note in notes) and shares[-1] > 0.9
    with pytest.raises(InputError, match='Layer "stops" has no field "kg"'):
        planned(launch, QUICK | {"amount_field": "kg"})
    assert planned(launch).numbers == answer.numbers
    assert pids() == first != [os.getpid()]


def test_cancel_stops_the_search(launch):
    cancelled = []
    with pytest.raises(Cancelled):
        planned(launch, ENDLESS, in_mid_search(lambda: cancelled.append(True), lambda: bool(cancelled)))
    assert planned(launch).numbers["UNSERVED_COUNT"] == 0


def test_child_that_does_not_hear_cancel_is_ended(launch, tmp_path):
    deaf = "from waste_router.engine.hosts.child.requests import Desk\nimport time\n"
    deaf += "Desk.run = lambda _, turn, **rest: (turn.progress.note('Searching'), time.sleep(3600))"
    seen = []
    with pytest.raises(Cancelled):
        progress = in_mid_search(lambda: seen.extend(pids()), lambda: bool(seen))
        planned(running_first(launch, deaf, tmp_path), QUICK, progress)
    assert not is_running(seen[0])


def test_child_that_is_killed_is_reported_and_the_next_run_gets_a_new_one(launch):
    # An idle child of an earlier test would be killed too, and might be lent again before it has died.
    pool.end_children()
    with pytest.raises(EngineError, match=r"nothing was changed.*ended by the system.*Its log is") as failure:
        planned(launch, ENDLESS, in_mid_search(lambda: [child._process.kill() for child in pool.children()]))
    assert "Searching for routes" in Path(str(failure.value).partition("log is ")[2]).read_text(encoding="utf-8")
    assert planned(launch).numbers["UNSERVED_COUNT"] == 0


@pytest.mark.parametrize(
    ("fault", "cause", "logged"),
    [
        ("faulthandler._sigsegv()", "It crashed", "Ended with status"),
        ("bytearray(2**62)", "ran out of memory", "MemoryError"),
        ("__import__('made_up')", "Install the packages again", "made_up"),
        ("1 / 0", "ZeroDivisionError.*Please report", "Traceback"),
    ],
)
def test_failure_gives_its_likely_cause(launch, tmp_path, fault, cause, logged):
    code = "import faulthandler\nfrom waste_router.engine.hosts.child.requests import Desk\n"
    code += f"Desk.run = lambda *arguments, **named: {fault}"
    with pytest.raises(EngineError, match=cause) as failure:
        planned(running_first(launch, code, tmp_path))
    assert logged in Path(str(failure.value).partition("log is ")[2]).read_text(encoding="utf-8")


def test_private_child_sees_only_its_own_packages_and_no_setting_of_the_host(launch, tmp_path, monkeypatch):
    for name in ("PROJ_DATA", "PROJ_LIB", "GDAL_DATA"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(launch.path))
    seen = tmp_path / "seen.json"
    code = f"import json, os\nopen({str(seen)!r}, 'w').write(json.dumps(list(os.environ)))"
    with pytest.raises(EngineError, match="packages are damaged"):
        planned(running_first(replace(launch, path=(str(tmp_path),)), code, tmp_path))
    assert not [name for name in json.loads(seen.read_text()) if name.startswith(("PROJ", "GDAL", "PYTHONPATH"))]


def test_what_a_library_prints_goes_to_the_log(launch, tmp_path):
    code = "import os\nfrom waste_router.engine.hosts.child.requests import Desk\n"
    code += "Desk.run = lambda *a, run=Desk.run, **k: os.write(1, b'half a line') and run(*a, **k)"
    assert planned(running_first(launch, code, tmp_path)).numbers["UNSERVED_COUNT"] == 0
    assert "half a line" in pool.children()[0].log.read_text(encoding="utf-8")


def test_runs_at_the_same_time_get_a_child_each_and_idle_children_end(launch, monkeypatch):
    monkeypatch.setattr(pool, "IDLE_S", 0.2)
    with engine_of(launch) as first, engine_of(launch) as second:
        assert first.child.pid != second.child.pid
    assert has_ended(first.child.pid) and has_ended(second.child.pid)


def test_child_ends_when_its_parent_is_killed_in_mid_search(launch, tmp_path):
    code = f"""
import runpy, sys
sys.path[:0] = {launch.path!r}
tests = runpy.run_path({__file__!r})
launch = tests["Launch"]({launch.path!r}, True, tests["Path"]({str(tmp_path)!r}))
tests["planned"](launch, tests["ENDLESS"], tests["in_mid_search"](lambda: print(*tests["pids"](), flush=True)))
"""
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(tmp_path))
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, env=environment) as parent:
        pid = int(parent.stdout.readline())
        assert is_running(pid) and list(tmp_path.glob("waste-router-*"))
        parent.send_signal(getattr(signal, "SIGKILL", signal.SIGTERM))
    assert has_ended(pid)
    assert not list(tmp_path.glob("waste-router-*"))


def test_edits_go_on_in_a_new_child_and_can_be_undone_past_it(launch):
    visits = planned(launch).tables["visits"]
    history = EditHistory(TOWN | {"plan": visits}, EVALUATE_PLAN.settings(**QUICK), [])
    with engine_of(launch) as engine:
        history.versions.append(history.opened(engine, SILENT))

    def moved_to_new_route(stop):
        edit = {"name": "move_to_new_route", "stops": [(1, str(stop))], "shapes": [SHAPES["stops"][stop].wkb_hex]}
        with engine_of(launch, history.key) as engine:
            history.versions.append(history.tried(edit | {"crs": CRS, "target": "day"}, engine, SILENT))
        rows = history.visits().where("kind", "collect").itertuples()
        return [row.route_id for row in sorted(rows, key=lambda row: row.stop_id)]

    assert moved_to_new_route(3) == [1, 1, 1, 2]
    assert moved_to_new_route(2) == [1, 1, 3, 2]
    pool.end_children()
    assert moved_to_new_route(1) == [1, 4, 3, 2]
    assert "trucks +3" in history.current.change
    del history.versions[2:]
    assert moved_to_new_route(0) == [3, 1, 1, 2]


def test_child_writes_in_the_language_of_its_parent(launch, tmp_path, speaking_capitals):
    with engine_of(launch) as engine:
        answer = engine.run(PLAN_ROUTES, TOWN, PLAN_ROUTES.settings(**QUICK), SILENT)
        engine.with_report(answer, "Plan", SILENT).files["report"](tmp_path / "report.html")
    assert "COST OF A YEAR" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["Müller", "two words", "臺北市"])
def test_files_are_read_and_written_in_any_folder(launch, tmp_path, monkeypatch, name):
    (folder := tmp_path / name).mkdir()
    monkeypatch.chdir(folder)
    Path(f"{name}.osm").write_text(VILLAGE, encoding="utf-8")
    Path(f"{name}.csv").write_text(f"name,capacity\n{name},500", encoding="utf-8")
    with engine_of(launch) as engine:
        assert engine.run(IMPORT_OSM, {}, IMPORT_OSM.settings(input=f"{name}.osm"), SILENT).numbers["BAN_COUNT"] == 1
    answer = planned(launch, fleet=TableFile(str(folder / f"{name}.csv")))
    assert answer.tables["routes"]["vehicle_type"] == answer.inputs["fleet"]["name"] == [name]
