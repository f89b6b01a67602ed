"""The zip, in a clean profile of the real `qgis_process` and in a Python without the third-party packages."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

from waste_router.engine import sample

ROOT = Path(__file__).parents[2]
LOAD_AND_UNLOAD = """
import sys
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QMainWindow, QMenu
from qgis.gui import QgsMessageBar

class Desktop:
    def __init__(self):
        self.window, self.menu, self.bar = QMainWindow(), QMenu(), QgsMessageBar()
    def mainWindow(self): return self.window
    def messageBar(self): return self.bar
    def addPluginToMenu(self, name, action): self.menu.addAction(action)
    def removePluginMenu(self, name, action): self.menu.removeAction(action)

application = QgsApplication([], True)
application.initQgis()
sys.path.insert(0, sys.argv[1])
import waste_router

desktop, registry = Desktop(), QgsApplication.processingRegistry()
for _ in range(2):
    plugin = waste_router.classFactory(desktop)
    plugin.initGui()
    print(bool(desktop.menu.actions()), registry.algorithmById("wasterouter:planroutes").canExecute()[0])
    plugin.unload()
    print(bool(desktop.menu.actions()), registry.providerById("wasterouter"))
print(desktop.bar.currentItem().text())
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    profile = folder / "profiles" / "default"
    package = [sys.executable, ROOT / "scripts" / "package.py", "--zip", folder / "plugin.zip", "--install", profile]
    subprocess.run(package, check=True)
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\nwaste_router=true\n")
    return folder


def clean_environment(home, **more):
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "QGIS", "VIRTUAL"))}
    return kept | {"QGIS_CUSTOM_CONFIG_PATH": str(home), "PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "offscreen"} | more


def test_zip_plans_the_sample_under_qgis_process(home):
    path = sample.write_sample(home)
    parameters = [f"{name.upper()}={path}|layername={name}" for name in sample.LAYERS]
    parameters += ["DIRECTION_FIELD=oneway", "ITERATIONS=2000", f"ROUTES={home / 'routes.gpkg'}"]
    # Debian 12's wrapper passes the program an option that it rejects.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    done = subprocess.run(
        [program, "--json", "run", "wasterouter:planroutes", "--", *parameters],
        env=clean_environment(home, PYTHONPATH=sysconfig.get_path("purelib")),
        cwd=home,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout[done.stdout.index("{") :])["results"]
    routes = list(QgsVectorLayer(str(home / "routes.gpkg")).getFeatures())
    assert sum(route.geometry().length() for route in routes) == pytest.approx(results["TOTAL_DISTANCE_M"])
    assert sum(route["stops"] for route in routes) > 500


def test_plugin_loads_without_its_packages_says_what_is_missing_and_unloads(home):
    plugins = home / "profiles" / "default" / "python" / "plugins"
    hide = "import sys; sys.modules.update(dict.fromkeys(['numba', 'shapely', 'pandas', 'geopandas', 'networkx']))"
    done = subprocess.run(
        ["/usr/bin/python3", "-c", hide + LOAD_AND_UNLOAD, plugins],
        env=clean_environment(home),
        cwd=home,
        capture_output=True,
        text=True,
        check=False,
    )
    *states, message = done.stdout.splitlines() or [done.stderr]
    assert states == ["True False", "False None"] * 2, done.stderr
    assert "numba" in message
    assert "numpy" not in message
