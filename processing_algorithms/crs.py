"""QGIS's coordinate reference systems and transforms, in a form that is safe in any thread.

A CRS keeps its definition with the thread that made it. When that thread ends, as QGIS's workers do half a minute after
a run, the CRS stays valid but has no definition. So it is with every layer that was given it, and with the copy in
QGIS's cache, which all later users of that CRS get. Each CRS is therefore made on a thread that lasts.
QGIS's own tools do not take that care, so the CRS of a layer that one of them made may have to be made again.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, partial
from queue import SimpleQueue
from threading import Thread

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFields,
    QgsLineString,
    QgsMemoryProviderUtils,
    QgsWkbTypes,
)

from ..engine.inputs.projection import LONLAT, real_crs

WKB_HEADER_BYTES = 9
Maker = Callable[[], QgsCoordinateReferenceSystem]
Order = tuple[Maker, Future[QgsCoordinateReferenceSystem]]


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """Return a CRS as WKT, or nothing if there is none."""
    if _has_lost_its_definition(crs):
        crs = crs_named(crs.authid() or crs.toProj())
    return real_crs(_wkt(crs)) if crs.isValid() else ""


def crs_named(text: str) -> QgsCoordinateReferenceSystem:
    """Return the CRS of an authority's code, a PROJ string or WKT."""
    definition = f"PROJ:{text}" if text[:1] == "+" else f"WKT:{text}" if "[" in text else text
    return _lasting(lambda: QgsCoordinateReferenceSystem(definition))


def prepare_for_layers(crs: QgsCoordinateReferenceSystem) -> None:
    """Put into QGIS's cache what a worker looks up there when it makes a memory layer, with this CRS or with none."""
    for each in (crs, crs_named(LONLAT)):
        _lasting(partial(_crs_of_new_layer, each))


class QgisProjector:
    """The engine's projector inside QGIS, where pyproj must not be used."""

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._context = context

    def __call__(self, source: str, target: str, xy: np.ndarray) -> np.ndarray:
        make = partial(QgsCoordinateTransform, crs_named(source), crs_named(target), self._context)
        if not (transform := make()).isValid():
            # QGIS also keeps the failed transforms of such a layer of another tool, under the CRS's code.
            QgsCoordinateTransform.invalidateCache()
            transform = make()
        return _transformed(transform, xy) if transform.isValid() else np.full_like(xy, np.inf)


def _crs_of_new_layer(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    return QgsMemoryProviderUtils.createMemoryLayer("", QgsFields(), QgsWkbTypes.Type.Point, crs).crs()


def _lasting(make: Maker) -> QgsCoordinateReferenceSystem:
    if _has_lost_its_definition(crs := _on_lasting_thread(make)):
        # Another tool's worker has left it so in the cache.
        QgsCoordinateReferenceSystem.invalidateCache()
        crs = _on_lasting_thread(make)
    return crs


def _has_lost_its_definition(crs: QgsCoordinateReferenceSystem) -> bool:
    return crs.isValid() and not _wkt(crs)


def _wkt(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def _transformed(transform: QgsCoordinateTransform, xy: np.ndarray) -> np.ndarray:
    """Transform all points at once, as one line. If that fails, halve it until the bad points stand alone."""
    line = QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist())
    try:
        line.transform(transform)
    except QgsCsException:
        if len(xy) == 1:
            return np.full_like(xy, np.inf)
        return np.concatenate([_transformed(transform, half) for half in np.array_split(xy, 2)])
    return np.frombuffer(bytes(line.asWkb()), dtype=float, offset=WKB_HEADER_BYTES).reshape(-1, 2).copy()


def _on_lasting_thread(make: Maker) -> QgsCoordinateReferenceSystem:
    """The main thread would do, but it may be waiting for the caller, as it is in `processing.run`."""
    outcome: Future[QgsCoordinateReferenceSystem] = Future()
    _orders().put((make, outcome))
    return outcome.result()


@cache
def _orders() -> SimpleQueue[Order]:
    orders: SimpleQueue[Order] = SimpleQueue()

    def serve() -> None:
        while True:
            make, outcome = orders.get()
            try:
                outcome.set_result(make())
            except Exception as error:
                outcome.set_exception(error)

    Thread(target=serve, name="Waste Router CRS", daemon=True).start()
    return orders
