"""The style of every output, gathered from the modules of this package."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from qgis.core import QgsVectorLayer

from ...engine.jobs.answers import Answer

STYLES: dict[str, Callable[[QgsVectorLayer, Answer], None]] = {
    label: style
    for found in iter_modules([str(Path(__file__).parent)])
    for label, style in getattr(import_module(f".{found.name}", __package__), "STYLES", {}).items()
}
"""By the output's label."""
