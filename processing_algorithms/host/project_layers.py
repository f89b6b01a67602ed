"""Add, remove and look up the project's layers while no other thread looks at the project.

QGIS keeps the project's expression variables in a cache without a lock. Each feature iterator, on any thread, copies
that cache or fills it again. The main thread empties it for each layer that comes or goes, and also whenever Processing
looks a layer up by its ID, which a dialog does many times as it opens and as it starts a run. If the map or one of its
previews is being drawn meanwhile, or a run begins to read, QGIS can crash.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from threading import RLock
from typing import Any

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsExpressionContextUtils,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsProject,
    QgsTask,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, QThreadPool, QTimer

PATIENCE_S = 2.0
"""A cancelled drawing ends far sooner. Another plugin's work in the same pool of threads may not."""
_CACHE_IN_USE = RLock()
_frozen: list[Any] = []
"""The map canvases that `hold_still` has stopped."""
_holds = 0


def put_in_project(project: QgsProject, layer: QgsVectorLayer, *, in_panel: bool = False) -> QgsVectorLayer:
    hold_still()
    with _CACHE_IN_USE:
        return project.addMapLayer(layer, in_panel)


def remove_layers(project: QgsProject, ids: Sequence[str]) -> None:
    """Remove some layers, and the groups that this leaves empty."""
    if not ids:
        return
    root = project.layerTreeRoot()
    groups = [group for group in root.findGroups() if group.findLayerIds() and set(group.findLayerIds()) <= set(ids)]
    hold_still()
    with _CACHE_IN_USE:
        project.removeMapLayers(ids)
    for group in groups:
        root.removeChildNode(group)


def features_in(source: QgsVectorLayerFeatureSource, request: QgsFeatureRequest) -> QgsFeatureIterator:
    """Begin to read on any thread. The wait is limited: a script on the main thread may be waiting for it."""
    has_lock = _CACHE_IN_USE.acquire(timeout=PATIENCE_S)
    try:
        return source.getFeatures(request)
    finally:
        if has_lock:
            _CACHE_IN_USE.release()


def hold_still() -> None:
    """Stop the desktop's maps and our readers until the main thread has finished what it is doing now."""
    global _holds
    application = QCoreApplication.instance()
    if not isinstance(utils.iface, QObject) or not hasattr(type(utils.iface), "mapCanvases"):
        return
    if QThread.currentThread() != application.thread():
        return
    if not _holds:
        _CACHE_IN_USE.acquire()
    _holds += 1
    # A dialog handles events between its look-ups. That would fire a timer, but it deletes nothing.
    sentinel = QObject(application)
    # The timer lets the Layers panel finish first, which removes layers through queued calls.
    sentinel.destroyed.connect(lambda: QTimer.singleShot(0, _go_on))
    sentinel.deleteLater()
    _stop_drawing()


def _stop_drawing() -> None:
    for canvas in utils.iface.mapCanvases():
        if not canvas.isFrozen():
            canvas.freeze(True)
            _frozen.append(canvas)
        # This also cancels the previews beyond the map's edges, and waits for none of them.
        canvas.stopRendering()
    deadline = time.monotonic() + PATIENCE_S
    while _is_any_thread_drawing() and time.monotonic() < deadline:
        time.sleep(0.002)


def _is_any_thread_drawing() -> bool:
    manager = QgsApplication.taskManager()
    # Before QGIS 3.34, tasks run in the same pool as the drawing.
    tasks = [] if hasattr(manager, "threadPool") else manager.activeTasks()
    running = sum(task.status() == QgsTask.TaskStatus.Running for task in tasks)
    return QThreadPool.globalInstance().activeThreadCount() > running


def _go_on() -> None:
    global _holds
    _holds -= 1
    if _holds:
        return
    # This fills the cache again, which two threads would otherwise do at once.
    QgsExpressionContextUtils.projectScope(QgsProject.instance())
    _CACHE_IN_USE.release()
    while _frozen:
        if not sip.isdeleted(canvas := _frozen.pop()):
            canvas.freeze(False)
            canvas.refresh()
