"""The installer, with made-up packages from a folder of wheels and from a mock proxy on this computer."""

import os
import shlex
import subprocess
import sys
import threading
import zipfile
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import version
from pathlib import Path

import pytest
from qgis.core import QgsNetworkAccessManager, QgsSettings

from waste_router.engine.errors import Cancelled
from waste_router.engine.progress import SILENT, Progress
from waste_router.processing_algorithms import packages
from waste_router.waste_router_plugin.installing import programs, task
from waste_router.waste_router_plugin.installing.installation import Installation
from waste_router.waste_router_plugin.installing.programs import InstallError, Runner, interpreters

# The platform, QGIS's own program, its Python's prefix, the interpreter, and a file that is not it.
LAYOUTS = {
    "Windows installer": "win32 bin/qgis-ltr-bin.exe apps/Python312 apps/Python312/python.exe bin/python.exe",
    "OSGeo4W without PYTHONHOME": "win32 bin/qgis-bin.exe . bin/python3.exe apps/Python39/python.exe",
    "conda on Windows": "win32 Library/bin/qgis.exe . python.exe pythonw.exe",
    "macOS, in bin": "darwin @/MacOS/QGIS @/MacOS @/MacOS/bin/python3 @/MacOS/bin/pip3",
    "macOS, beside QGIS": "darwin @/MacOS/QGIS @/Frameworks @/MacOS/python3.12 @/MacOS/python3.12-config",
    "macOS, framework": "darwin @/MacOS/QGIS lost @/Frameworks/Python.framework/Versions/3.12/bin/python3 bin/python",
    "Linux": "linux usr/bin/qgis usr usr/bin/python3.12 usr/bin/python",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_interpreter_is_found_beside_qgis(tmp_path, layout):
    platform, program, prefix, python, other = LAYOUTS[layout].replace("@", "QGIS.app/Contents").split()
    for name in (program, python, other):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    found = list(interpreters(platform, tmp_path / program, tmp_path / prefix, "3.12"))
    assert found[0] == tmp_path / python
    assert tmp_path / program not in found


def wheel(folder, name, release, *requirements):
    folder.mkdir(exist_ok=True)
    info = f"{name}-{release}.dist-info"
    needs = "".join(f"Requires-Dist: {requirement}\n" for requirement in requirements)
    with zipfile.ZipFile(folder / f"{name}-{release}-py3-none-any.whl", "w") as archive:
        archive.writestr(f"{name}/__init__.py", "")
        archive.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {release}\n{needs}")
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        archive.writestr(f"{info}/RECORD", "")


def runner(**variables):
    own = {name: value for name, value in programs.environment().items() if not name.startswith("PIP_")}
    return Runner(own | {"PIP_CONFIG_FILE": os.devnull} | variables, SILENT)


def test_only_what_is_missing_is_added_in_releases_that_fit_the_host(tmp_path, qgis_app):
    wheels, folder = tmp_path / "my wheels", tmp_path / "profile" / "python"
    wheel(wheels, "made_up_a", "2.0", "numpy>=99")
    wheel(wheels, "made_up_a", "1.0", "numpy", "made_up_b")
    wheel(wheels, "made_up_b", "1.0")
    wheel(wheels, "numpy", "99.0")
    (folder / "made_up_a-0.1.dist-info").mkdir(parents=True)
    Installation(["made_up_a>=1.0"], folder, wheels).run(runner())
    expected = {f"made_up_{letter}{suffix}" for letter in "ab" for suffix in ("", "-1.0.dist-info")}
    assert {path.name for path in folder.iterdir()} == expected


def test_failure_gives_the_cause_and_a_command_that_works_and_adds_nothing(tmp_path, qgis_app):
    wheels, folder = tmp_path / "my wheels", tmp_path / "python"
    wheel(wheels, "made_up_a", "1.0", "made_up_b")
    installation = Installation(["made_up_a>=1.0"], folder, wheels)
    with pytest.raises(InstallError, match=r"not found as a wheel.*made.up.b"):
        installation.run(runner())
    assert not list(folder.iterdir())
    wheel(wheels, "made_up_b", "1.0")
    subprocess.run(shlex.split(installation.manual_command), env=runner().environment, check=True, capture_output=True)
    assert (folder / "made_up_b").is_dir()


def test_package_that_qgis_ships_is_never_replaced(tmp_path, qgis_app):
    wheel(tmp_path, "numpy", "99.0")
    with pytest.raises(InstallError, match=f"comes with numpy {version('numpy')}: too old"):
        Installation(["numpy>=99.0"], tmp_path / "python", tmp_path).run(runner())


@pytest.fixture
def button(tmp_path, monkeypatch, provider):
    """What makes the one button's task, for some requirements and a folder of wheels, in a profile of its own."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(packages, "REQUIREMENTS", tmp_path / "requirements.txt")
    for module in (packages, task):
        monkeypatch.setattr(module, "package_folder", lambda: tmp_path / "python")
    monkeypatch.setattr(task, "environment", lambda: runner().environment)

    def pressed(requirements):
        packages.REQUIREMENTS.write_text(requirements)
        return task.InstallTask(tmp_path / "wheels")

    return pressed


def test_button_installs_what_is_missing_and_plans_a_trial(button, tmp_path):
    wheel(tmp_path / "wheels", "made_up_a", "1.0")
    install, notes = button("numpy>=1.0 made_up_a>=1.0"), []
    install.noted.connect(notes.append)
    assert install.run(), install.error
    assert not packages.missing_packages()
    assert [note.partition(".")[0] for note in notes[1:]] == [
        "Installing made_up_a",
        "Preparing the planner for this computer",
    ]


def test_button_reports_a_failure_and_stops_quietly_on_cancel(button):
    failing, cancelled = button("numpy>=99.0"), button("made_up_a>=1.0")
    cancelled.cancel()
    assert (failing.run(), cancelled.run(), cancelled.error) == (False, False, None)
    assert "too old" in str(failing.error)


def test_cancel_ends_the_running_program(qgis_app):
    printed = []
    cancelling = Runner(os.environ, Progress(is_cancelled=lambda: bool(printed[-1])))
    sleeper = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
    with pytest.raises(Cancelled):
        cancelling.run([sys.executable, "-c", sleeper], on_output=printed.append)
    assert not Path("/proc", printed[-1].strip()).exists()


def test_pip_goes_through_the_proxy_that_qgis_has(tmp_path, qgis_app):
    asked = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append((self.path, self.headers["Proxy-Authorization"]))
            self.send_error(404)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        entries = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": proxy.server_port}
        for key, value in (entries | {"User": "town\\gis", "Password": "p@ss:1"}).items():
            QgsSettings().setValue(f"proxy/proxy{key}", value)
        index = f"http://127.0.0.1:{proxy.server_port}/simple"
        try:
            QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
            with pytest.raises(InstallError) as failure:
                Installation(["made_up_a>=1.0"], tmp_path / "python").run(runner(PIP_INDEX_URL=index))
        finally:
            QgsSettings().remove("proxy")
            QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
            proxy.shutdown()
    # Only a proxy is sent the whole address.
    assert asked[0] == (f"{index}/made-up-a/", "Basic " + b64encode(b"town\\gis:p@ss:1").decode())
    assert "p%40ss" not in failure.value.output
