"""Run algorithms as QGIS's background tasks."""

from contextlib import contextmanager

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtCore import QEvent, QEventLoop, QObject, QThreadPool

CONTEXTS = []
"""They hold the runs' temporary layers."""


def at_once(algorithm, *runs):
    """Return the results of some runs, each as a task."""
    loop, results, kept = QEventLoop(), [], []

    def collect(has_succeeded, result):
        results.append(has_succeeded and result)
        if len(results) == len(runs):
            loop.quit()

    for parameters in runs:
        CONTEXTS.append(QgsProcessingContext())
        kept.append((CONTEXTS[-1], QgsProcessingFeedback()))
        definition = QgsApplication.processingRegistry().algorithmById(
            algorithm if ":" in algorithm else f"wasterouter:{algorithm}"
        )
        task = QgsProcessingAlgRunnerTask(definition, parameters, *kept[-1])
        task.executed.connect(collect)
        QgsApplication.taskManager().addTask(task)
    loop.exec()
    return results


def end_workers():
    """End the threads of QGIS's pools, as QGIS does when they have been idle for 30 s."""
    manager = QgsApplication.taskManager()
    for pool in (QThreadPool.globalInstance(), *([manager.threadPool()] if hasattr(manager, "threadPool") else [])):
        assert pool.waitForDone(60_000)


class _NoticeCounter(QObject):
    count = 0

    def eventFilter(self, receiver, event):
        self.count += event.type() == QEvent.Type.MetaCall and receiver.metaObject().className() == "PyQtMonitor"
        return False


@contextmanager
def late_notices():
    """Count the objects of which PyQt hears only afterwards that they are deleted. See `worker_objects.py`."""
    application, counter = QgsApplication.instance(), _NoticeCounter()
    end_workers()
    application.sendPostedEvents()
    # Earlier tests may have run no event loop. A filter in Python crashes on the objects that they left for deletion.
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    application.installEventFilter(counter)
    try:
        yield counter
        end_workers()
        application.sendPostedEvents()
    finally:
        application.removeEventFilter(counter)
