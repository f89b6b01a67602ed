"""Wheels that hold nothing, for the installer's tests."""

import hashlib
import os
import zipfile

from waste_router.engine.base.progress import SILENT
from waste_router.processing_algorithms.host import packages
from waste_router.waste_router_plugin.installing import programs


def wheel(folder, name, release, *requirements):
    """The same arguments give the same bytes."""
    folder.mkdir(exist_ok=True)
    info = f"{name}-{release}.dist-info"
    needs = "".join(f"Requires-Dist: {requirement}\n" for requirement in requirements)
    members = {
        f"{name}/__init__.py": "#" * 9000,
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {release}\n{needs}",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "",
    }
    with zipfile.ZipFile(path := folder / f"{name}-{release}-py3-none-any.whl", "w") as archive:
        for member, text in members.items():
            archive.writestr(zipfile.ZipInfo(member), text)
    return path


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def pin(path):
    name, release, *_ = path.name.split("-")
    return f"{name.replace('_', '-')}=={release} --hash=sha256:{sha256(path)} # {path.name} {path.stat().st_size}\n"


def runner(**variables):
    environment = {name: value for name, value in programs.environment().items() if not name.startswith("PIP_")}
    return programs.Runner(environment | {"PIP_CONFIG_FILE": os.devnull} | variables, SILENT)


def installed(folder=None):
    return sorted(path.stem for path in (folder or packages.private_folder()).glob("*.dist-info"))


def add_wheels(profile):
    for name, release, *needs in (("made_up_a", "1.0", "numpy"), ("made_up_a", "2.0", "numpy"), ("numpy", "99.0")):
        wheel(profile / "my wheels", name, release, *needs)
