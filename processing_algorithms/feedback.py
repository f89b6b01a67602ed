"""Connect the engine's progress to Processing's feedback."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingFeedback

from ..engine.progress import Progress
from ..engine.translating import tr


def progress_for(feedback: QgsProcessingFeedback) -> Progress:
    """Return a progress that leaves the feedback alone once cancelled: an abandoned thread may outlive it."""
    cancelled = False
    shown = -1

    def is_cancelled() -> bool:
        nonlocal cancelled
        cancelled = cancelled or feedback.isCanceled()
        return cancelled

    def show(share: float) -> None:
        nonlocal shown
        if int(100 * share) > shown:
            shown = int(100 * share)
            feedback.setProgress(shown)

    def while_running(listener: Callable[[Any], None]) -> Callable[[Any], None]:
        return lambda value: None if cancelled else listener(value)

    note = while_running(lambda text: feedback.pushInfo(tr(text)))
    warn = while_running(lambda text: feedback.pushWarning(tr(text)))
    return Progress(while_running(show), note, warn, is_cancelled)
