"""Borrow the engine's process, and do for it what only QGIS can."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from qgis.core import QgsCoordinateTransformContext

from ...engine.base.progress import Progress
from ...engine.hosts.parent.jobs import RemoteEngine
from ...engine.hosts.parent.pool import turn_with_child
from . import packages
from .crs import QgisProjector
from .downloading import post


@contextmanager
def engine_turn(
    transforms: QgsCoordinateTransformContext, progress: Progress, holding: str = ""
) -> Iterator[RemoteEngine]:
    """Give a child to one run or one edit. `holding` is the key of a plan that it had best have open."""
    with turn_with_child(packages.launch(), holding) as child:
        yield RemoteEngine(child, {"transform": QgisProjector(transforms), "post": partial(post, progress)})
