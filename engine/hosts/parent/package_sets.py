"""The packages that the engine needs: the tested list for each system, and whether some folders have them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple

from ...base.later_packages import LATER_PACKAGES

ROOT = Path(__file__).parents[3]
REQUIREMENTS = ROOT / "requirements.txt"
LISTS = ROOT / "resources" / "packages"
"""One file for each value of `system_name`, with the one wheel of every package."""


class Pin(NamedTuple):
    """One line of a list, which pip can read too: `name==version --hash=sha256:… # file bytes`."""

    name: str
    version: str
    sha256: str
    file: str
    size: int


def tested_list(system: str) -> Path | None:
    return path if (path := LISTS / f"{system}.txt").is_file() else None


def pins_in(path: Path) -> list[Pin]:
    pins = []
    for line in path.read_text(encoding="utf-8").splitlines():
        requirement, option, _, file, size = line.split()
        name, _, version = requirement.partition("==")
        pins.append(Pin(name, version, option.partition(":")[2], file, int(size)))
    return pins


def oldest_versions() -> dict[str, str]:
    return {name: oldest for name, _, oldest in (line.partition(">=") for line in REQUIREMENTS.read_text().split())}


def absent_from(path: Sequence[str]) -> list[str]:
    """Return the packages that every plan needs and some folders lack. It is quick enough for QGIS's start."""
    specs = {name: PathFinder.find_spec(name, path) for name in oldest_versions() if name not in LATER_PACKAGES}
    return [name for name, spec in specs.items() if spec is None or spec.origin is None]


def unusable_in(path: Sequence[str]) -> list[str]:
    """Return the packages that some folders lack, or have in a version that will not do. Nothing is imported."""
    oldest = {name: version for name, version in oldest_versions().items() if name not in LATER_PACKAGES}
    absent = absent_from(path)
    # Some QGIS installers ship packages without their metadata.
    found = {name: package for name in oldest if (package := _distribution(name, path)) is not None}
    unfit = [name for name, package in found.items() if _release(package.version) < _release(oldest[name])]
    if {"numba", "numpy"} <= found.keys() and _refuses_numpy(found["numba"], found["numpy"].version):
        unfit.append("numba")
    return [name for name in oldest if name in absent or name in unfit]


def versions_in(path: Sequence[str]) -> dict[str, str]:
    found = {name: _distribution(name, path) for name in oldest_versions()}
    return {name: package.version for name, package in found.items() if package is not None}


def _distribution(name: str, path: Sequence[str]) -> Any:
    from importlib.metadata import distributions

    return next(iter(distributions(name=name, path=list(path))), None)


def _refuses_numpy(numba: Any, version: str) -> bool:
    """A QGIS update may bring a numpy that is too new for the numba that was installed beside the last one."""
    needs = " ".join(line for line in numba.requires or () if re.match(r"numpy\b", line))
    return any(_release(version) >= _release(limit) for limit in re.findall(r"<([\d.]+)", needs))


def _release(text: str | None) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", text or "")[:2]]
