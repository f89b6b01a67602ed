"""The command and the Python API, each in a process without QGIS."""

import gzip
import shlex
import subprocess
import sys
from contextlib import closing
from sqlite3 import connect

import pytest
from osm_village import VILLAGE

WITHOUT_QGIS = "import sys; sys.modules['qgis'] = sys.modules['PyQt5'] = None\n"
SQUARE = """NAME : square
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2
NODE_COORD_SECTION
1 0 0
2 0 30
3 40 30
4 -10 0
DEMAND_SECTION
1 0
2 1
3 1
4 {}
DEPOT_SECTION
1
-1
EOF
"""


def python(code, *arguments):
    command = [sys.executable, "-c", WITHOUT_QGIS + code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)


def waste_router(*arguments):
    return python("from waste_router.engine.hosts.command.main import main; sys.exit(main())", *arguments)


@pytest.fixture
def sample_command(tmp_path):
    return [*shlex.split(waste_router("sample", tmp_path).stdout.splitlines()[-1])[1:], "--iterations", "2000"]


def test_sample_prints_a_command_that_plans_it(tmp_path, sample_command):
    done = waste_router(*sample_command, "--kerb", "right")
    assert done.returncode == 0, done.stderr
    with closing(connect(tmp_path / "plan.gpkg")) as plan, closing(connect(tmp_path / "helsinki.gpkg")) as sample:
        layers = {name for (name,) in plan.execute("select table_name from gpkg_contents")}
        out = plan.execute("select stop_id from visits where kind = 'collect' union select stop_id from unserved")
        assert set(out) == set(sample.execute("select address from stops"))
    assert layers >= {"routes", "legs", "visits", "unserved"}


@pytest.mark.thorough
def test_plan_week_writes_the_days_of_the_sample(tmp_path, sample_command):
    week = ["--streams", tmp_path / "streams.csv", "--days", "Mon, Thu", "--radius", "0"]
    done = waste_router("plan-week", *sample_command[1:], *week)
    assert done.returncode == 0, done.stderr
    with closing(connect(tmp_path / "plan.gpkg")) as plan:
        assert len(plan.execute("select distinct day, week, stream from routes").fetchall()) == 2 * 2 * 3
        assert plan.execute("select day from areas").fetchall() == [("Mon",), ("Thu",)]


def test_failed_plan_leaves_the_earlier_result(tmp_path, sample_command):
    (tmp_path / "plan.gpkg").write_text("earlier")
    done = waste_router(*sample_command, "--capacity", "-1")
    assert (done.returncode, done.stderr[:6]) == (1, "Error:")
    assert (tmp_path / "plan.gpkg").read_text() == "earlier"


def test_plan_refuses_to_replace_its_input(tmp_path, sample_command):
    assert "would overwrite an input" in waste_router(*sample_command, "--out", tmp_path / "helsinki.gpkg").stderr


def test_solve_writes_a_vrplib_solution(tmp_path):
    (tmp_path / "square.vrp").write_text(SQUARE.format(1))
    assert (
        waste_router("solve", tmp_path / "square.vrp", "--iterations", 500, "--out", tmp_path / "a.sol").returncode == 0
    )
    *routes, cost = (tmp_path / "a.sol").read_text().splitlines()
    assert sorted(sorted(route.split()[2:]) for route in routes) == [["1", "2"], ["3"]]
    assert cost == "Cost 140"


@pytest.mark.parametrize(("text", "message"), [(SQUARE.format(3), "serves node 4"), ("hello", "cannot be read")])
def test_solve_refuses_what_it_cannot_solve(tmp_path, text, message):
    (tmp_path / "bad.vrp").write_text(text)
    assert (
        message in waste_router("solve", tmp_path / "bad.vrp", "--iterations", 500, "--out", tmp_path / "a.sol").stderr
    )
    assert not (tmp_path / "a.sol").exists()


def test_api_takes_frames_and_leaves_them_unchanged(tmp_path):
    done = python(
        """
import geopandas as gpd
from waste_router import engine
path = engine.write_sample(sys.argv[1])
frames = [gpd.read_file(path, layer=name).to_crs(4326) for name in ("roads", "stops", "depots")]
copies = [frame.copy() for frame in frames]
result = engine.plan_routes(*frames, kerb=engine.Kerb.RIGHT, iterations=500)
routes = result.tables["routes"]
print(routes.crs.to_epsg(), all(a.equals(b) for a, b in zip(frames, copies)))
print(routes.to_crs(3879).length.sum() / result.numbers["TOTAL_DISTANCE_M"])
""",
        tmp_path,
    )
    assert done.stdout.startswith("4326 True"), done.stderr
    assert float(done.stdout.split()[-1]) == pytest.approx(1, abs=0.001)


def test_fleet_template_plans_the_sample_in_any_encoding(tmp_path, sample_command):
    fleet = tmp_path / "fleet.csv"
    fleet.write_text(fleet.read_text(), encoding="utf-16")
    assert "Served 5" in waste_router(*sample_command, "--fleet", fleet, "--objective", "cost").stdout


def test_imported_file_is_checked_with_its_turn_bans(tmp_path):
    (tmp_path / "village.osm").write_text(VILLAGE, encoding="utf-8")
    done = python(
        """
from waste_router.engine.hosts.command.main import main
town, folder = f"{sys.argv[1]}/town.gpkg", sys.argv[1]
main(["import-osm", "--input", f"{folder}/village.osm", "--stop-kinds", "both", "--out", town])
main(["check-network", "--roads", town, "--stops", town, "--turn-bans", town, "--out", f"{folder}/check.gpkg"])
""",
        tmp_path,
    )
    assert "Obeying 1 turn ban." in done.stderr
    with closing(connect(tmp_path / "check.gpkg")) as check:
        assert check.execute("select kind, stops from output").fetchall() == [("trap", 1)]


def test_plan_takes_imported_stops_and_keeps_the_other_layers_of_its_output(tmp_path, sample_command):
    (tmp_path / "bins.csv").write_text("address,kg,lat,lon\nbig,25,60.168512,24.941233\nlost,4,,")
    for out in ("bins.gpkg", "plan.gpkg"):
        assert not waste_router("import-stops", "--input", tmp_path / "bins.csv", "--out", tmp_path / out).returncode
    done = waste_router(*sample_command, "--stops", tmp_path / "bins.gpkg")
    assert '"output" in' in done.stderr and "is no earlier result" in done.stderr
    radius = sample_command.index("--radius")
    done = waste_router(*sample_command[:radius], *sample_command[radius + 2 :], "--stops", tmp_path / "bins.gpkg")
    assert "Served 1 of 2 stops" in done.stdout, done.stderr
    with closing(connect(tmp_path / "plan.gpkg")) as plan:
        assert plan.execute("select address from output union all select address from rejected").fetchall() == [
            ("big",),
            ("lost",),
        ]


def test_plan_refuses_one_stop_more_than_the_limit(tmp_path, sample_command):
    (tmp_path / "bins.csv").write_text("x,y\n" + "1,1\n" * 1_000_001)
    assert "more than 1,000,000 stops" in waste_router(*sample_command, "--stops", tmp_path / "bins.csv").stderr


@pytest.mark.parametrize("name", ["Müller", "two words", "臺北市"])
@pytest.mark.thorough(after=1)
def test_import_and_plan_in_any_folder(tmp_path, name):
    (folder := tmp_path / name).mkdir()
    town, plan, osm = (folder / f"{name}{ending}" for ending in (".gpkg", " plan.gpkg", ".osm.gz"))
    osm.write_bytes(gzip.compress(VILLAGE.encode()))
    (folder / "fleet.csv").write_text(f"name,capacity\n{name},500", encoding="utf-8")
    done = waste_router("import-osm", "--input", osm, "--stop-kinds", "both", "--out", town)
    assert done.returncode == 0, done.stderr
    layers = ["--roads", town, "--stops", town, "--depots", f"{town}|layername=stops", "--fleet", folder / "fleet.csv"]
    for _ in range(2):
        done = waste_router("plan", *layers, "--iterations", 50, "--out", plan)
        assert done.returncode == 0, done.stderr
    with closing(connect(plan)) as written:
        assert written.execute("select vehicle_type from routes").fetchall() == [(name,)]
