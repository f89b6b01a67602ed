"""The button behind an office's proxy, whose certificate QGIS trusts and pip does not. It is all on this computer."""

import os
import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from urllib.parse import quote

import pytest
from made_up_packages import installed, runner, sha256
from offices import INDEX, PASSWORD, SERVER, office_of
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QSslCertificate

from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.parent import other_pythons, package_sets
from waste_router.engine.hosts.parent.process import Child
from waste_router.engine.hosts.parent.system import system_name
from waste_router.processing_algorithms.host import packages
from waste_router.waste_router_plugin.installing import downloads, task

TESTED = ["made_up_a-1.0", "numpy-99.0"]
WHEEL = "made_up_a-1.0-py3-none-any.whl"


@pytest.fixture
def office(tmp_path, monkeypatch, qgis_app):
    (tmp_path / "published").mkdir(exist_ok=True)
    with office_of(tmp_path / "published", tmp_path) as office:
        (certificate,) = QSslCertificate.fromData(office.certificate.read_bytes())
        QgsApplication.authManager().storeCertAuthority(certificate)
        set_up_network(office.qgis_settings)
        monkeypatch.setattr(task, "environment", lambda: runner(PIP_INDEX_URL=INDEX).environment)
        yield office
    QgsApplication.authManager().removeCertAuthority(certificate)
    set_up_network({})


def set_up_network(settings):
    QgsSettings().remove("proxy")
    for key, value in settings.items():
        QgsSettings().setValue(key, value)
    QgsApplication.authManager().rebuildCaCertsCache()
    QgsApplication.authManager().rebuildTrustedCaCertsCache()
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    QgsNetworkAccessManager.instance().clearConnectionCache()


def test_wheels_come_through_a_proxy_that_pip_alone_cannot_pass(profile, press, office):
    asking = [sys.executable, "-m", "pip", "download", "--retries", "0", "--dest", profile, "made_up_a"]
    assert "CERTIFICATE_VERIFY_FAILED" in runner(PIP_INDEX_URL=INDEX).run(asking)[1]
    install = press(wheels=None)
    assert (install.error, install.warnings, installed()) == (None, [], TESTED)
    assert [path.name for path in packages.packages_folder().iterdir()] == [system_name()]


def test_a_proxy_that_is_entered_after_a_failure_counts_on_the_same_worker(profile, press, office):
    with ThreadPoolExecutor(1) as worker:
        set_up_network({})
        assert worker.submit(lambda: QgsNetworkAccessManager.instance().fallbackProxy().hostName()).result() == ""
        set_up_network(office.qgis_settings)
        pressed = worker.submit(press, wheels=None)
        while not wait([pressed], 0.01).done:
            QgsApplication.processEvents()
    assert (pressed.result().error, installed()) == (None, TESTED)


def test_download_that_keeps_breaking_off_goes_on_where_it_stopped(profile, press, office):
    office.most_bytes = 4000
    assert press(wheels=None).error is None
    assert [part for name, part in office.asked if name == WHEEL] == [None, "bytes=4000-", "bytes=8000-"]


@pytest.mark.parametrize("knows_ranges", [True, False])
def test_next_press_asks_only_for_what_the_last_did_not_get(profile, press, office, knows_ranges):
    office.most_bytes, office.knows_ranges = 4000, False
    error = press(wheels=None).error
    assert f"could not download from {SERVER}" in str(error) and not installed()
    assert quote(PASSWORD, safe="") not in error.output
    office.most_bytes, office.knows_ranges, office.asked = None, knows_ranges, []
    assert press(wheels=None).error is None
    assert [part for name, part in office.asked if name == WHEEL] == ["bytes=4000-"]


@pytest.mark.parametrize("length", [10, 20_000])
def test_a_wrong_beginning_from_an_earlier_try_is_dropped(profile, press, office, length):
    (packages.packages_folder() / "downloads").mkdir(parents=True)
    (packages.packages_folder() / "downloads" / WHEEL).write_bytes(b"?" * length)
    assert (press(wheels=None).error, installed()) == (None, TESTED)


def test_altered_wheel_is_refused_from_a_server_and_from_a_folder(profile, press, office):
    (office.files / WHEEL).write_bytes((office.files / WHEEL).read_bytes() + b"more")
    for wheels in (None, office.files):
        assert str(press(wheels=wheels).error).startswith(f"{WHEEL} is not the file")
        assert not installed()


def test_source_that_only_pip_knows_is_still_used(profile, press, office, monkeypatch):
    monkeypatch.setattr(
        task, "environment", lambda: runner(PIP_NO_INDEX="1", PIP_FIND_LINKS=str(office.files)).environment
    )
    install = press(wheels=None)
    assert (install.error, install.warnings, installed(), office.asked) == (None, [], TESTED, [])


def test_indexes_are_those_that_pip_would_use(tmp_path, qgis_app):
    pip = [sys.executable, "-m", "pip"]
    (usual,) = downloads.indexes_of_pip(runner(), pip)
    assert usual.startswith("https://") and usual.endswith("/simple")
    lines = f"[global]\nindex-url = {INDEX}/a\nextra-index-url =\n {INDEX}/b\n {INDEX}/c\n"
    lines += f"[install]\nindex-url = {INDEX}/d\n"
    (tmp_path / "pip.conf").write_text(lines)
    set_up = runner(PIP_CONFIG_FILE=str(tmp_path / "pip.conf"))
    assert downloads.indexes_of_pip(set_up, pip) == [f"{INDEX}/{name}" for name in "dbc"]
    assert downloads.indexes_of_pip(set_up.with_variables(PIP_INDEX_URL=INDEX), pip)[0] == INDEX


def publish_python(folder, office, monkeypatch):
    """Have the office serve a folder as the standalone Python of this system."""
    with tarfile.open(archive := office.files / "cpython+1.tar.gz", "w:gz", compresslevel=1) as members:
        members.add(folder, "python")
    line = f"{other_pythons.standalone_system()} https://{SERVER}/{quote(archive.name)} {sha256(archive)}\n"
    (listed := archive.parent.with_name("pythons.txt")).write_text(line)
    monkeypatch.setattr(other_pythons, "STANDALONE_LIST", listed)
    return archive


@pytest.fixture
def archive(profile, office, monkeypatch):
    """Its Python is a script that starts ours."""
    (program := profile / "stand-in" / "bin" / "python3").parent.mkdir(parents=True)
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    program.chmod(0o755)
    monkeypatch.setattr(other_pythons, "STANDALONE_VERSION", system_name().partition("-")[0])
    return publish_python(program.parents[1], office, monkeypatch)


def test_standalone_python_runs_the_planner_until_that_of_qgis_is_chosen_again(press, archive):
    assert press(wheels=None, is_standalone=True).error is None
    assert installed(packages.standalone_folder() / "packages") == TESTED
    assert packages.launch().command()[0] == packages.standalone_folder() / "python" / "bin" / "python3"
    assert press(wheels=None).error is None
    assert packages.launch().python is None and not packages.standalone_folder().exists()


def test_standalone_python_is_checked_by_its_hash_and_may_come_from_the_folder(press, archive, office):
    assert press(wheels=office.files, is_standalone=True).error is None and not office.asked
    shutil.rmtree(packages.standalone_folder())
    archive.write_bytes(archive.read_bytes() + b"more")
    assert "is not the file" in str(press(wheels=None, is_standalone=True).error)
    assert not packages.standalone_folder().exists()


@pytest.mark.skipif(not os.environ.get("WASTE_ROUTER_TEST_PYTHON"), reason="it downloads; make test-ltr runs it")
def test_real_python_and_the_real_wheels_pass_the_trial(tmp_path, office, monkeypatch):
    monkeypatch.setenv("WASTE_ROUTER_PACKAGES", str(tmp_path / "Müller 臺北"))
    publish_python(Path(os.environ["WASTE_ROUTER_TEST_PYTHON"]), office, monkeypatch)
    python = Path(os.environ["WASTE_ROUTER_TEST_PYTHON"], "bin", "python3")
    tested = package_sets.tested_list(other_pythons.standalone_system())
    subprocess.run(
        [python, "-m", "pip", "download", "-q", "--no-deps", "--dest", office.files, "-r", tested], check=True
    )
    install = task.InstallTask(is_standalone=True)
    assert install.run(), f"{install.error} {install.error.output}"
    child = Child(packages.launch())
    try:
        child.ask("try_out", {}, SILENT, {})
        assert Path(f"/proc/{child.pid}/exe").resolve().is_relative_to(packages.standalone_folder())
    finally:
        child.close()
