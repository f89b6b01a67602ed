"""Connect the engine's progress to Processing's feedback."""

from __future__ import annotations

import time
from dataclasses import replace

from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication

from ...engine.base.progress import POLL_S, Progress


def progress_for(feedback: QgsProcessingFeedback) -> Progress:
    shown = -1

    def show(share: float) -> None:
        nonlocal shown
        if int(100 * share) > shown:
            shown = int(100 * share)
            feedback.setProgress(shown)

    return Progress(show, feedback.pushInfo, feedback.pushWarning, feedback.isCanceled)


def on_main_thread(progress: Progress) -> Progress:
    """Return a progress that lets the window paint itself and hear Cancel, for work that cannot leave its thread."""
    heard = time.monotonic()

    def is_cancelled() -> bool:
        nonlocal heard
        if time.monotonic() - heard > POLL_S:
            QCoreApplication.processEvents()
            heard = time.monotonic()
        return progress.is_cancelled()

    return replace(progress, is_cancelled=is_cancelled)
