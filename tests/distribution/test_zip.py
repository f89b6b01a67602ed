"""The zip keeps the rules of the QGIS plugin repository."""

import configparser
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from waste_router.engine.hosts.catalogue import CATALOGUE

ROOT = Path(__file__).parents[2]
REQUIRED = ("name", "description", "version", "qgisMinimumVersion", "author", "email", "about", "tracker", "repository")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "plugin.zip"
    contact = ["--email", "EMAIL", "--repository", "REPOSITORY", "--tracker", "TRACKER"]
    subprocess.run([sys.executable, ROOT / "scripts" / "package.py", "--zip", path, *contact], check=True)
    with zipfile.ZipFile(path) as opened:
        yield opened


def test_structure(archive):
    paths = [Path(name) for name in archive.namelist()]
    assert Path(archive.filename).stat().st_size < 25_000_000
    assert {path.parts[0] for path in paths} == {"waste_router"}
    assert {"__init__.py", "metadata.txt", "LICENSE"} <= {path.name for path in paths if len(path.parts) == 2}
    assert not [path for path in paths if ".." in str(path) or any(p.startswith((".", "__pyc")) for p in path.parts)]
    assert not {path.suffix for path in paths} & {".pyc", ".so", ".dll", ".pyd", ".dylib", ".exe", ".whl", ".sh"}
    assert not [member.filename for member in archive.infolist() if member.external_attr >> 16 & 0o111]


def test_metadata(archive):
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("waste_router/metadata.txt").decode("utf-8"))
    metadata = parser["general"]
    assert [key for key in REQUIRED if not metadata.get(key)] == []
    assert f"waste_router/{metadata['icon']}" in archive.namelist()


@pytest.mark.thorough
def test_bandit_finds_nothing(archive, tmp_path):
    archive.extractall(tmp_path)
    done = subprocess.run(
        [sys.executable, "-m", "bandit", "-qr", tmp_path], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_detect_secrets_finds_nothing(archive, tmp_path):
    archive.extractall(
        tmp_path, [name for name in archive.namelist() if not name.endswith((".py", ".html", ".geojson"))]
    )
    scan = [sys.executable, "-m", "detect_secrets", "scan", "--all-files", "--no-verify"]
    assert json.loads(subprocess.check_output(scan, cwd=tmp_path))["results"] == {}


def test_the_manual_is_in_it_with_the_page_of_each_job_and_loads_nothing_from_the_internet(archive):
    for entry in CATALOGUE.values():
        name, _, section = entry.page.partition("#")
        page = archive.read(f"waste_router/manual/{name}.html").decode()
        assert not section or f'id="{section}"' in page, entry.page
    pages = [archive.read(name).decode() for name in archive.namelist() if name.endswith(".html")]
    assert not [page for page in pages if re.search(r'(src|<link[^>]*href)="(https?:)?//', page)]
