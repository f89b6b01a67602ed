"""How a child is started, and what it may see."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, field
from pathlib import Path

from .interpreter import find_python, library_folders, other_environment, python_environment

START = Path(__file__).parents[1] / "child" / "start.py"
_OWN_SETTINGS = ("WASTE_ROUTER_", "NUMBA_")


def _own_settings() -> tuple[tuple[str, str], ...]:
    return tuple(sorted(item for item in os.environ.items() if item[0].startswith(_OWN_SETTINGS)))


@dataclass(frozen=True)
class Launch:
    """A child is used again only for an equal launch."""

    path: tuple[str, ...]
    """The folders that it imports from, after Python's own."""
    is_private: bool
    """It sees no other package, and none of QGIS's settings for PROJ and GDAL."""
    log_folder: Path
    script: Path = START
    settings: tuple[tuple[str, str], ...] = field(default_factory=_own_settings)
    python: Path | None = None
    """None for that of QGIS."""

    def command(self) -> list[object]:
        return [self.python or find_python(), *(["-S"] if self.is_private else []), "-X", "faulthandler", self.script]

    def environment(self, folder: Path) -> dict[str, str]:
        variables = python_environment()
        if self.python:
            variables = other_environment()
        elif self.is_private:
            variables = other_environment() | {name: variables[name] for name in variables.keys() & {"PYTHONHOME"}}
        orders = {"path": self.path, "folder": str(folder), "libraries": [] if self.python else library_folders()}
        return variables | {"WASTE_ROUTER_CHILD": json.dumps(orders), "PYTHONIOENCODING": "utf-8"}
