"""What runs inside QGIS must do on Python 3.9, which some builds have. The planner then runs on another."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import waste_router

ROOT = Path(waste_router.__file__).parent
SCRIPT = ROOT / "tests" / "without_qgis.py"


def test_nothing_inside_qgis_needs_a_later_python():
    pytest.importorskip("vermin")
    files = json.loads(subprocess.check_output([sys.executable, SCRIPT]))
    assert len(files) > 200
    check = [sys.executable, "-c", "import vermin; vermin.main()", "--target=3.9-", "--violations", "--no-tips"]
    done = subprocess.run([*check, "--exclude", "file.encoding", *files], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    # vermin does not see these.
    unions = [
        f"{file}:{node.lineno}"
        for file in files
        for node in ast.walk(ast.parse(Path(file).read_bytes()))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("isinstance", "issubclass", "cast")
        and any(isinstance(getattr(given, "op", None), ast.BitOr) for given in node.args)
    ]
    assert unions == []


@pytest.mark.skipif(not os.environ.get("WASTE_ROUTER_OLDEST_PYTHON"), reason="make test-packages installs it")
def test_the_oldest_python_loads_the_plugin_and_has_this_one_plan(tmp_path):
    (tmp_path / "waste_router").symlink_to(ROOT)
    command = [os.environ["WASTE_ROUTER_OLDEST_PYTHON"], SCRIPT, sys.executable, tmp_path, *filter(None, sys.path)]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
