"""The public maps in the readers' language, with a page for each stream."""

import subprocess

import pytest
from grids import grid
from qgis_towns import plan, points, roads, run, table


@pytest.fixture(scope="module")
def week(provider):
    homes = points(*[(x, y + 4) for x in range(20, 300, 40) for y in (0, 100, 200)])
    streams = table("streams", name=["Rest", "Papier"], every_weeks=[1, 2])
    settings = {"STREAMS": streams, "DAYS": "Mon-Tue", "RADIUS": 120, "ITERATIONS": 50}
    return plan(roads(*grid(3)), homes, algorithm="planweek", **settings).results


def printed(algorithm, path, **layers):
    run(algorithm, **layers, LANGUAGE="de", OUTPUT=str(path), ADD_LAYOUT=False)
    return subprocess.run(["pdftotext", path, "-"], capture_output=True, text=True, check=True).stdout


def test_the_map_of_shifts_has_a_german_page_for_each_stream(week, tmp_path):
    text = printed("printshiftmap", tmp_path / "map.pdf", VISITS=week["VISITS"])
    assert {stream for page in text.split("\f") for stream in ("Rest", "Papier") if stream in page} == {
        "Rest",
        "Papier",
    }
    assert "Nacht" in text
    assert "truck" not in text


def test_the_map_of_days_names_its_areas_in_german(week, tmp_path):
    text = printed("printdaymap", tmp_path / "map.pdf", AREAS=week["AREAS"], WEEK_AREAS=week["WEEK_AREAS"])
    assert "Montag A" in text
    assert "Monday" not in text
