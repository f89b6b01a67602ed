"""The zip, in a clean profile of the real `qgis_process` and in a Python without the third-party packages."""

import ast
import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import qgis
from qgis.core import QgsVectorLayer

from waste_router.engine.hosts import sample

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
    def registerLocatorFilter(self, locator): pass
    def deregisterLocatorFilter(self, locator): pass
    def addToolBarIcon(self, action): pass
    def removeToolBarIcon(self, action): pass
    def removePluginMenu(self, name, action): self.menu.removeAction(action)

application = QgsApplication([], True)
application.initQgis()
sys.path.insert(0, sys.argv[1])
import waste_router

desktop, registry = Desktop(), QgsApplication.processingRegistry()
for _ in range(2):
    plugin = waste_router.classFactory(desktop)
    plugin.initGui()
    algorithm = registry.algorithmById("wasterouter:planroutes")
    print(bool(desktop.menu.actions()), algorithm and algorithm.canExecute()[0])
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
    return (
        kept
        | {
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
            "PATH": f"{sys.base_prefix}/bin:/usr/bin:/bin",
            "QT_QPA_PLATFORM": "offscreen",
        }
        | more
    )


def test_zip_plans_the_sample_under_qgis_process(home):
    path = sample.write_sample(home)
    parameters = [f"{name.upper()}={path}|layername={name}" for name in sample.LAYERS]
    parameters += ["DIRECTION_FIELD=oneway", "ITERATIONS=2000", f"ROUTES={home / 'routes.gpkg'}"]
    # Debian 12's wrapper passes the program an option that it rejects.
    program = shutil.which("qgis_process.bin", path=Path(sys.base_prefix, "bin")) or "qgis_process"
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


def load_and_unload(home, first):
    done = subprocess.run(
        [
            Path(sys.base_prefix, "bin", "python3"),
            "-c",
            first + LOAD_AND_UNLOAD,
            home / "profiles" / "default" / "python" / "plugins",
        ],
        env=clean_environment(home, PYTHONPATH=str(Path(qgis.__file__).parents[1])),
        cwd=home,
        capture_output=True,
        text=True,
        check=False,
    )
    assert "Traceback" not in done.stderr
    return done.stdout.splitlines()


def test_plugin_loads_without_its_packages_offers_them_and_unloads(home):
    *states, message = load_and_unload(home, "")
    assert states == ["True False", "False None"] * 2
    assert "packages must be installed" in message


def test_python_that_is_too_old_gets_a_plain_message(home):
    old = "import qgis.core, qgis.gui, qgis.PyQt.QtWidgets, sys; sys.version_info = (3, 8, 5)"
    assert load_and_unload(home, old)[-1].startswith("This QGIS has Python 3.8, and Waste Router needs 3.9")
    for name in ("__init__.py", "waste_router_plugin/__init__.py", "waste_router_plugin/old_python.py"):
        ast.parse((ROOT / name).read_text(encoding="utf-8"), feature_version=(3, 7))
