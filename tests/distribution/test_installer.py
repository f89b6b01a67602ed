"""The installer, with made-up packages from a folder of wheels and from a mock proxy on this computer."""

import importlib
import os
import platform
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import threading
import zipfile
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.version import Version
from qgis.core import QgsNetworkAccessManager, QgsSettings
from qgis.gui import QgsMessageBar

from waste_router.engine.base.errors import Cancelled
from waste_router.engine.base.progress import SILENT, Progress
from waste_router.engine.hosts.parent import package_sets
from waste_router.engine.hosts.parent.interpreter import interpreters
from waste_router.engine.hosts.parent.process import Child
from waste_router.processing_algorithms.host import packages
from waste_router.waste_router_plugin.installing import installation, programs, task
from waste_router.waste_router_plugin.installing.installation import Installation
from waste_router.waste_router_plugin.installing.installer import offer_install
from waste_router.waste_router_plugin.installing.programs import InstallError, Runner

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
    with zipfile.ZipFile(path := folder / f"{name}-{release}-py3-none-any.whl", "w") as archive:
        archive.writestr(f"{name}/__init__.py", "")
        archive.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {release}\n{needs}")
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        archive.writestr(f"{info}/RECORD", "")
    return path


def runner(**variables):
    environment = {name: value for name, value in programs.environment().items() if not name.startswith("PIP_")}
    return Runner(environment | {"PIP_CONFIG_FILE": os.devnull} | variables, SILENT)


@pytest.fixture
def profile(tmp_path, monkeypatch, qgis_app):
    """A profile of its own, for a plugin that needs one made-up package, which QGIS lacks."""
    requirements, tested = tmp_path / "requirements.txt", tmp_path / "lists" / f"{package_sets.system_name()}.txt"
    requirements.write_text("made_up_a>=1.0")
    tested.parent.mkdir()
    tested.write_text("made_up_a==1.0\nnumpy==99.0\n")
    for module in (package_sets, installation):
        monkeypatch.setattr(module, "REQUIREMENTS", requirements)
    monkeypatch.setattr(package_sets, "LISTS", tested.parent)
    monkeypatch.setattr(packages, "profile_folder", lambda: tmp_path / "profile é")
    monkeypatch.setattr(task, "environment", lambda: runner().environment)
    return tmp_path


@pytest.fixture
def press(profile, monkeypatch):
    """What presses the button with a folder of wheels, and returns the finished task. Made-up packages cannot plan."""

    def pressed(*, with_trial=False):
        with monkeypatch.context() as patch:
            if not with_trial:
                patch.setattr(task, "_try_out", lambda progress, folder: None)
            install = task.InstallTask(profile / "my wheels")
            assert install.run() == (install.error is None)
        return install

    return pressed


def installed():
    return sorted(path.stem for path in packages.private_folder().glob("*.dist-info"))


def add_wheels(profile):
    for name, release, *needs in (("made_up_a", "1.0", "numpy"), ("made_up_a", "2.0", "numpy"), ("numpy", "99.0")):
        wheel(profile / "my wheels", name, release, *needs)


def test_button_installs_the_whole_tested_list_whatever_qgis_has(profile, press):
    add_wheels(profile)
    assert packages.missing_packages() == ["made_up_a"] and packages.is_any_package_absent()
    assert not press().warnings
    assert installed() == ["made_up_a-1.0", "numpy-99.0"]
    assert not (packages.missing_packages() or packages.is_any_package_absent())
    assert (packages.launch().path, packages.launch().is_private) == ((str(packages.private_folder()),), True)
    assert not [entry for entry in sys.path if "waste_router_packages" in entry]


def test_other_versions_are_installed_with_a_warning_where_the_tested_ones_have_no_wheels(profile, press):
    wheel(profile / "my wheels", "made_up_a", "2.0", "numpy")
    wheel(profile / "my wheels", "numpy", "98.0")
    assert "tested versions" in press().warnings[0]
    assert installed() == ["made_up_a-2.0", "numpy-98.0"]


def test_failure_gives_the_cause_and_a_command_that_works_and_adds_nothing(profile, press):
    wheel(profile / "my wheels", "made_up_a", "1.0", "numpy")
    install = press()
    assert re.search(r"not found as a wheel.*numpy", str(install.error))
    assert not list(packages.private_folder().parent.iterdir())
    add_wheels(profile)
    command = shlex.split(install.installation.manual_command)
    subprocess.run(command, env=runner().environment, check=True, capture_output=True)
    assert not packages.missing_packages()


def test_set_that_fails_its_trial_leaves_the_earlier_one(profile, press):
    add_wheels(profile)
    press()
    (marker := packages.private_folder() / "earlier").touch()
    error = press(with_trial=True).error
    assert "trial plan with them failed" in str(error) and "ModuleNotFoundError" in error.output
    assert marker.exists()
    press()
    assert installed() and not marker.exists()


def test_trial_passes_with_packages_that_work(qgis_app):
    shares, child = [], Child(packages.launch())
    try:
        child.ask("try_out", {}, Progress(shares.append), {})
    finally:
        child.close()
    assert shares[-1] > 0.9


def test_cancelled_install_stops_quietly(profile):
    cancelled = task.InstallTask(profile / "my wheels")
    cancelled.cancel()
    add_wheels(profile)
    assert (cancelled.run(), cancelled.error, installed()) == (False, None, [])


def test_button_is_offered_again_when_qgis_has_another_python(profile, press, monkeypatch):
    add_wheels(profile)
    press()
    bar = QgsMessageBar()
    iface = SimpleNamespace(messageBar=lambda: bar)
    assert not offer_install(iface)
    monkeypatch.setattr(packages, "system_name", lambda: "3.99-linux-x86_64")
    assert packages.is_any_package_absent() and offer_install(iface)
    assert bar.currentItem().text().startswith("QGIS has changed")


def test_install_of_the_released_version_is_used_until_qgis_outgrows_its_numba(profile):
    package_sets.REQUIREMENTS.write_text("numba>=0.62 numpy>=1.0")
    name = f"python3.{sys.version_info.minor}-{platform.machine()}"
    folder = packages.profile_folder() / "waste_router_packages" / name
    host = profile / "host"

    def unpack(into, *release):
        shutil.rmtree(into, ignore_errors=True)
        zipfile.ZipFile(wheel(profile / "my wheels", *release)).extractall(into)

    unpack(folder, "numba", "0.62.1", "numpy<2.4,>=1.22", "llvmlite<0.46")
    with pytest.MonkeyPatch.context() as patch:
        for numpy, missing in (("2.3.5", []), ("2.4.0", ["numba"])):
            unpack(host, "numpy", numpy)
            importlib.invalidate_caches()
            patch.setattr(packages, "sys", SimpleNamespace(path=[str(host)], version_info=sys.version_info))
            assert packages.missing_packages() == missing
            if not missing:
                assert packages.launch().path == (str(host), str(folder))


def test_every_python_and_system_has_a_list_that_meets_the_requirements():
    names = runpy.run_path(str(package_sets.ROOT / "scripts" / "write_package_lists.py"))["NAMES"]
    assert {path.stem for path in package_sets.LISTS.iterdir()} == set(names) >= {package_sets.system_name()}
    for path in package_sets.LISTS.iterdir():
        pins = dict(line.replace("-", "_").split("==") for line in path.read_text().split())
        assert all(Version(pins[name]) >= Version(oldest) for name, oldest in package_sets.oldest_versions().items())


def test_cancel_ends_the_running_program(qgis_app):
    printed = []
    cancelling = Runner(os.environ, Progress(is_cancelled=lambda: bool(printed[-1])))
    sleeper = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
    with pytest.raises(Cancelled):
        cancelling.run([sys.executable, "-c", sleeper], on_output=printed.append)
    assert not Path("/proc", printed[-1].strip()).exists()


def test_pip_goes_through_the_proxy_that_qgis_has(tmp_path, profile):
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
                Installation(None, tmp_path / "python").run(runner(PIP_INDEX_URL=index), print)
        finally:
            QgsSettings().remove("proxy")
            QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
            proxy.shutdown()
    # Only a proxy is sent the whole address.
    assert asked[0] == (f"{index}/made-up-a/", "Basic " + b64encode(b"town\\gis:p@ss:1").decode())
    assert "p%40ss" not in failure.value.output
