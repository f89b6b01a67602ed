"""QGIS's coordinate reference systems and transforms, in a form that is safe in any thread.

A CRS keeps its definition with the thread that made it. When that thread ends, as QGIS's workers do half a minute after
a run, the CRS stays valid but has no definition. So it is with every layer that was given it, and with the copy in
QGIS's cache, which all later users of that CRS get. Each CRS is therefore made on a thread that lasts.
QGIS's own tools do not take that care, so the CRS of a layer that one of them made may have to be made again.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, partial
from queue import SimpleQueue
from threading import Thread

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

from ...engine.tables.inputs.crs_names import LONLAT, real_crs
from .worker_objects import unwatched

WKB_HEADER_BYTES = 9
_NOWHERE = array("d", [math.inf, math.inf]).tobytes()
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
    """Transforms points for the child, with a project's datum settings. It takes an array's bytes in hexadecimal."""

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._context = context

    def __call__(self, source: str, target: str, points: str) -> str:
        make = partial(QgsCoordinateTransform, crs_named(source), crs_named(target), self._context)
        if not (transform := make()).isValid():
            # QGIS also keeps the failed transforms of such a layer of another tool, under the CRS's code.
            QgsCoordinateTransform.invalidateCache()
            transform = make()
        xy = array("d", bytes.fromhex(points))
        return (_transformed(transform, xy) if transform.isValid() else _NOWHERE * (len(xy) // 2)).hex()


def _crs_of_new_layer(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    return unwatched(QgsMemoryProviderUtils.createMemoryLayer("", QgsFields(), QgsWkbTypes.Type.Point, crs)).crs()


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


def _transformed(transform: QgsCoordinateTransform, xy: array[float]) -> bytes:
    """Transform all points at once, as one line. If that fails, halve it until the bad points stand alone."""
    line = QgsLineString(xy[::2].tolist(), xy[1::2].tolist())
    try:
        line.transform(transform)
    except QgsCsException:
        if not (middle := len(xy) // 4 * 2):
            return _NOWHERE
        return _transformed(transform, xy[:middle]) + _transformed(transform, xy[middle:])
    return bytes(line.asWkb())[WKB_HEADER_BYTES:]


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
