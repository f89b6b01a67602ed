"""The tutorial in the real desktop under Xvfb, and its plan on the next day.

DESKTOP_PICTURES may name a folder for screenshots.
"""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import sysconfig
from contextlib import closing
from pathlib import Path

import waste_router

SCRIPTS = Path(__file__).parent


def desktop(folder, script):
    environment = {key: value for key, value in os.environ.items() if key != "QT_QPA_PLATFORM"}
    environment |= {"PYTHONPATH": sysconfig.get_path("purelib"), "PATH": f"{sys.base_prefix}/bin:/usr/bin:/bin"}
    environment |= {"DESKTOP_FOLDER": str(folder), "DESKTOP_SCRIPTS": str(SCRIPTS)}
    environment.pop("QGIS_CUSTOM_CONFIG_PATH", None)
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder, "--code", SCRIPTS / script]
    command = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24", "timeout", "600", *qgis]
    (folder / "findings.json").unlink(missing_ok=True)
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True, check=False)
    assert (folder / "findings.json").exists(), done.stderr
    findings = json.loads((folder / "findings.json").read_text(encoding="utf-8"))
    assert "error" not in findings, f"{findings['error']}{findings.get('messages')}"
    assert done.returncode == 0, done.stderr
    return findings


def test_plan_of_the_tutorial_is_edited_and_printed_after_a_move_without_its_inputs(tmp_path):
    profile = tmp_path / "profiles" / "default"
    for folder in (profile / "python" / "plugins", profile / "QGIS", tmp_path / "office"):
        folder.mkdir(parents=True)
    (profile / "python" / "plugins" / "waste_router").symlink_to(Path(waste_router.__file__).parent)
    (profile / "QGIS" / "QGIS3.ini").write_text(
        "[PythonPlugins]\nwaste_router=true\nprocessing=true\n[core]\n"
        "NewsFeed\\httpsfeedqgisorg\\disabled=true\n[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
    )
    first = desktop(tmp_path, "first_day.py")
    assert first["waypoints"] > len(first["saved"]) > 500
    assert first["saved"] != first["planned"]
    assert (tmp_path / "office" / "sheets.pdf").read_bytes().startswith(b"%PDF")

    office = (tmp_path / "office").rename(tmp_path / "bureau d'été")
    shutil.rmtree(profile / "waste_router_sample")
    second = desktop(tmp_path, "second_day.py")
    assert second["plans"] == ["Spring plan", "Plan day and night shifts"]
    assert (second["reopened"], second["empty"], second["barriers"]) == (first["saved"], [], 1)
    assert [stop for stop, _ in second["moved"]] == [stop for stop, _ in first["saved"]]
    with closing(sqlite3.connect(office / "Spring plan.gpkg")) as plan:
        stored = plan.execute("select stop_id, route_id from visits where kind = 'collect'").fetchall()
    assert sorted(map(list, stored)) == second["moved"] != first["saved"]
    assert second["pages"] >= 3
    assert (office / "again.pdf").stat().st_size > 10_000
