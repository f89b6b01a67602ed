"""The installer, with made-up packages from a folder of wheels."""

import importlib
import itertools
import os
import platform
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from made_up_packages import add_wheels, installed, runner, wheel
from packaging.version import Version
from qgis.core import QgsSettings
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QMenu, QPushButton

from waste_router.engine.base.errors import Cancelled
from waste_router.engine.base.progress import Progress
from waste_router.engine.hosts.parent import other_pythons, package_sets
from waste_router.engine.hosts.parent.interpreter import interpreters, library_folders
from waste_router.engine.hosts.parent.process import Child
from waste_router.engine.hosts.parent.system import system_name
from waste_router.processing_algorithms.host import packages
from waste_router.waste_router_plugin.installing import installation, installer, task
from waste_router.waste_router_plugin.installing.installer import offer_install
from waste_router.waste_router_plugin.installing.programs import Runner

OLD = """echo '["3.8-linux-x86_64", []]'"""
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
    assert not [path for path in packages.packages_folder().rglob("*") if path.name != "downloads"]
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
    assert {path.stem for path in package_sets.LISTS.iterdir()} == set(names) >= {system_name()}
    for path in package_sets.LISTS.iterdir():
        pins = {pin.name.replace("-", "_"): pin.version for pin in package_sets.pins_in(path)}
        assert all(Version(pins[name]) >= Version(oldest) for name, oldest in package_sets.oldest_versions().items())


def test_every_standalone_python_has_a_hash_and_a_list():
    archives = [line.split() for line in other_pythons.STANDALONE_LIST.read_text().splitlines()]
    assert len(archives) == 5 and other_pythons.standalone_archive()
    assert all(package_sets.tested_list(system) and len(bytes.fromhex(sha256)) == 32 for system, _, sha256 in archives)


def test_cancel_ends_the_running_program(qgis_app):
    printed = []
    cancelling = Runner(os.environ, Progress(is_cancelled=lambda: bool(printed[-1])))
    sleeper = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
    with pytest.raises(Cancelled):
        cancelling.run([sys.executable, "-c", sleeper], on_output=printed.append)
    assert not Path("/proc", printed[-1].strip()).exists()


def test_set_is_kept_out_of_the_profile_and_one_that_an_earlier_version_put_there_works_until_it_is_replaced(
    profile, press, monkeypatch
):
    zipfile.ZipFile(wheel(profile / "my wheels", "made_up_a", "1.0")).extractall(
        earlier := packages.profile_folder() / "waste_router_packages" / system_name()
    )
    assert (packages.launch().path, packages.launch().is_private) == ((str(earlier),), True)
    shutil.rmtree(profile / "my wheels")
    add_wheels(profile)
    press()
    assert packages.launch().path == (str(packages.private_folder()),) and not earlier.exists()
    monkeypatch.delenv("WASTE_ROUTER_PACKAGES")
    monkeypatch.setenv("XDG_DATA_HOME", str(profile / "local data"))
    assert packages.private_folder().is_relative_to(profile / "local data")


@pytest.mark.parametrize(("refusals", "has_succeeded"), [(3, True), (10**6, False)])
def test_rename_waits_for_a_virus_scanner_and_else_leaves_the_earlier_set(
    profile, press, monkeypatch, refusals, has_succeeded
):
    add_wheels(profile)
    press()
    (marker := packages.private_folder() / "earlier").touch()
    tries, rename = itertools.count(), Path.replace

    def scanned(source, target):
        if source.name == "new" and next(tries) < refusals:
            raise PermissionError(13, "Access is denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", scanned)
    monkeypatch.setattr(installation, "SCANNER_PATIENCE_S", 60 if has_succeeded else 0.2)
    assert (press().error is None, marker.exists()) == (has_succeeded, not has_succeeded)
    assert installed()


def test_named_python_gets_a_set_and_none_of_the_settings_of_qgis(profile, press, monkeypatch):
    (program := profile / "my python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    program.chmod(0o755)
    QgsSettings().setValue(packages.PYTHON_SETTING, f'"{program}"')
    add_wheels(profile)
    assert press().error is None
    monkeypatch.setenv("PYTHONHOME", "of QGIS")
    assert packages.launch().command()[0] == program
    assert "PYTHONHOME" not in packages.launch().environment(profile)


def test_named_python_that_has_the_packages_needs_no_install(profile):
    package_sets.REQUIREMENTS.write_text("numba>=0.62")
    QgsSettings().setValue(packages.PYTHON_SETTING, sys.executable)
    assert (packages.launch().python, packages.launch().is_private) == (Path(sys.executable), False)


@pytest.mark.parametrize(
    ("script", "fault"), [(None, "does not start"), ("echo hello", "does not start"), (OLD, "is Python 3.8")]
)
def test_named_python_that_will_not_do_is_named_with_a_way_out(profile, bar_only, script, fault):
    if script:
        (profile / "python").write_text(f"#!/bin/sh\n{script}\n")
        (profile / "python").chmod(0o755)
    QgsSettings().setValue(packages.PYTHON_SETTING, str(profile / "python"))
    assert fault in packages.missing_packages_message() and offer_install(bar_only)
    assert fault in bar_only.messageBar().currentItem().text()
    assert "With QGIS's own Python" in ways_in(bar_only)


def ways_in(iface):
    return [action.text() for action in iface.messageBar().currentItem().findChild(QMenu).actions()]


def is_standalone_offered(iface, monkeypatch):
    started = []
    monkeypatch.setattr(installer, "start_install", lambda _iface, is_standalone: started.append(is_standalone))
    iface.messageBar().currentItem().findChild(QPushButton).click()
    return started == [True]


@pytest.mark.parametrize("case", ["usual", "old", "mac"])
def test_button_offers_a_standalone_python_where_that_of_qgis_cannot_do(profile, bar_only, monkeypatch, case):
    if case == "old":
        for module in (installer, packages):
            monkeypatch.setattr(module, "system_name", lambda: "3.9-linux-x86_64")
    monkeypatch.setattr(installer, "is_in_mac_bundle", lambda: case == "mac")
    assert offer_install(bar_only)
    assert ("With QGIS's own Python" in ways_in(bar_only)) == (case == "mac")
    assert is_standalone_offered(bar_only, monkeypatch) == (case != "usual")


def test_failed_trial_leads_on_to_a_standalone_python_and_not_round_in_a_circle(profile, press, bar_only, monkeypatch):
    add_wheels(profile)
    installer._running.append(press(with_trial=True))
    installer._finish(bar_only, has_succeeded=False)
    assert is_standalone_offered(bar_only, monkeypatch)


def test_runtime_of_osgeo4w_is_found_from_qgis_process_too(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("OSGEO4W_ROOT", str(tmp_path))
    assert str(tmp_path / "bin") in library_folders()
