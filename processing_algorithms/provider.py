"""The `wasterouter` provider."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from pkgutil import iter_modules

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..resources import ICON
from . import compare, plan, prepare, publish
from .algorithm import Algorithm
from .host.language import load_translation


def _algorithms() -> Iterator[type[Algorithm]]:
    """Yield the algorithm that each module of the toolbox's groups defines."""
    for group in (prepare, plan, compare, publish):
        for found in iter_modules(group.__path__):
            module = import_module(f"{group.__name__}.{found.name}")
            for member in vars(module).values():
                if isinstance(member, type) and issubclass(member, Algorithm) and member.__module__ == module.__name__:
                    yield member


ALGORITHMS = tuple(sorted(_algorithms(), key=lambda algorithm: algorithm.job.name != "planroutes"))
"""The main job comes first."""


class WasteRouterProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "wasterouter"

    def name(self) -> str:
        return "Waste Router"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def loadAlgorithms(self) -> None:
        load_translation()
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
