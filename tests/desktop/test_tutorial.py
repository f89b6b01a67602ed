"""The tutorial in the real desktop under Xvfb, and its plan on the next day.

DESKTOP_PICTURES may name a folder for screenshots.
"""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from desktops import SCRIPTS, desktop, new_profile, with_plugin
from offices import INDEX, office_of

from waste_router.engine.hosts.parent import package_sets
from waste_router.engine.hosts.parent.system import system_name


def check_that_no_stop_is_lost(findings):
    """The barrier may fall on a bridge, and cut some off."""
    planned, saved = ({stop for stop, _ in findings[stage]} for stage in ("planned", "saved"))
    assert planned == saved | set(findings["cut off"])
    assert findings["waypoints"] > len(saved) > 0.8 * len(planned) > 400


def test_plan_of_the_tutorial_is_edited_and_printed_after_a_move_without_its_inputs(tmp_path):
    profile = with_plugin(tmp_path)
    first = desktop(tmp_path, "first_day.py")
    check_that_no_stop_is_lost(first)
    assert first["saved"] != first["planned"]
    assert first["controller_stays"] is False
    assert "another route" in first["compared"]
    assert (tmp_path / "office" / "sheets.pdf").read_bytes().startswith(b"%PDF")

    office = (tmp_path / "office").rename(tmp_path / "bureau d'été")
    shutil.rmtree(profile / "waste_router_sample")
    second = desktop(tmp_path, "second_day.py")
    assert second["plans"] == ["Spring plan", "Day and night plan"]
    assert (second["reopened"], second["empty"], second["barriers"]) == (first["saved"], [], 1)
    assert [stop for stop, _ in second["moved"]] == [stop for stop, _ in first["saved"]]
    with closing(sqlite3.connect(office / "Spring plan.gpkg")) as plan:
        stored = plan.execute("select stop_id, route_id from visits where kind = 'collect'").fetchall()
    assert sorted(map(list, stored)) == second["moved"] != first["saved"]
    assert second["pages"] >= 3
    assert (office / "again.pdf").stat().st_size > 10_000


@pytest.mark.thorough
def test_the_sample_week_is_edited_on_the_map_of_days_published_and_opened_again(tmp_path):
    with_plugin(tmp_path)
    found = desktop(tmp_path, "week.py")
    assert (found["planned"][found["house"]], found["edited"][found["house"]]) == ("Wed", "Thu")
    assert found["reopened"] == found["edited"]
    assert found["calendars"] == len(list((tmp_path / "office" / "calendars").glob("*.pdf"))) == 10
    assert (tmp_path / "office" / "days.pdf").stat().st_size > 10_000


@pytest.mark.thorough
def test_guelphs_shapefiles_become_a_printed_week_in_25_clicks_and_5_typed_values(data, tmp_path):
    with_plugin(tmp_path)
    found = desktop(tmp_path, "own_town.py", DESKTOP_SEARCH_S="5")
    assert (found["clicks"] <= 25, found["typed"] <= 5, all(found["fits"])) == (True, True, True)
    assert (found["fields"]["direction_field"], found["one_way"]) == ("ONE_WAY", "32 one-way streets.")
    assert any("points are over 100 m from a street. 400 m reaches all but" in text for text in found["foreseen"])
    assert not any("over 100 m" in text for text in found["cured"])
    office = tmp_path / "office"
    assert found["plan"] == ["Guelph 2027", str(office / "Guelph 2027.gpkg")]
    assert [pdf.read_bytes()[:4] for pdf in office.glob("*.pdf")] == [b"%PDF"] * 2


@pytest.mark.skipif(not os.environ.get("WASTE_ROUTER_TEST_INSTALL"), reason="it downloads; make test-ltr runs it")
def test_zip_and_button_lead_from_an_empty_profile_to_the_printed_sheets(tmp_path):
    """The wheels come through an office's proxy on this computer, whose certificate only QGIS is told to trust."""
    new_profile(folder := tmp_path / "Müller 臺北", ["processing"])
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--dest", tmp_path / "wheels"]
    subprocess.run([*download, "--requirement", package_sets.tested_list(system_name())], check=True)
    package = [sys.executable, SCRIPTS.parents[1] / "scripts" / "package.py", "--zip", folder / "waste_router.zip"]
    subprocess.run(package, check=True)
    folders = {"WASTE_ROUTER_CACHE": str(folder / "cache"), "WASTE_ROUTER_PACKAGES": str(folder / "packages")}
    with office_of(tmp_path / "wheels", folder) as office:
        network = {"OFFICE_SETTINGS": json.dumps(office.qgis_settings), "PIP_INDEX_URL": INDEX}
        findings = desktop(folder, "installing.py", PYTHONPATH="", **folders, **network)
    assert len(office.asked) == len(list(office.files.iterdir())) > 30
    check_that_no_stop_is_lost(findings)
    assert "Private packages: " in findings["report"]
    assert (folder / "office" / "sheets.pdf").read_bytes().startswith(b"%PDF")
