import configparser
import os
import shlex
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The wheel that pip builds from a git URL of the files as they are now."""
    folder = tmp_path_factory.mktemp("wheel")
    source = shutil.copytree(
        ROOT, folder / "any-name", ignore=shutil.ignore_patterns(".venv*", ".git", "build", ".*_cache")
    )
    for step in ("init", "add .", "-c user.name=test -c user.email= commit -m test"):
        call("git", *step.split(), cwd=source)
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, f"git+{source.as_uri()}")
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    call(sys.executable, ROOT / "scripts" / "package.py", "--release", "--zip", folder / "plugin.zip")
    return folder


def test_wheel_plans_the_sample_and_its_week_and_publishes_it_from_outside_the_checkout(wheel, tmp_path):
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path / "site", wheel)
    environment = {"PYTHONPATH": str(tmp_path / "site")}
    options = {"cwd": tmp_path, "env": os.environ | environment}
    assert str(tmp_path) in call(sys.executable, "-c", "import waste_router; print(waste_router.__file__)", **options)
    command = tmp_path / "site" / "bin" / "waste-router"
    arguments = shlex.split(call(command, "sample", "town", **options).splitlines()[-1])[1:]
    assert "Served 5" in call(command, *arguments, "--iterations", "500", **options)
    layers = [word for role in ("--roads", "--stops", "--depots") for word in arguments[arguments.index(role) :][:2]]
    call(command, "planweek", *layers, "--iterations", "500", "--out", "week.gpkg", **options)
    call(command, "publishcalendar", "--plan", "week.gpkg", "--start-date", "2027-01-04", "--out", "pages", **options)
    assert "Monday" in (tmp_path / "pages" / "collection-days.html").read_text(encoding="utf-8")


def test_a_release_carries_the_code_of_the_git_url_in_its_zip_and_its_wheel_and_the_manual_beside(wheel, release):
    (released,) = release.glob("*.whl")
    in_wheel, in_released, in_zip = (
        {name for name in zipfile.ZipFile(path).namelist() if name.startswith("waste_router/")}
        for path in (wheel, released, release / "plugin.zip")
    )
    assert (released.name, in_released) == (wheel.name, in_wheel)
    assert "manual/changelog.html" in zipfile.ZipFile(release / "waste_router_manual.zip").namelist()
    assert in_wheel == {name for name in in_zip if "/manual/" not in name and not name.endswith("README.md")}


def test_plugin_and_package_have_one_version():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt")
    assert metadata["general"]["version"] == version("waste-router")
