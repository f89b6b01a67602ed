"""Connect the engine's progress to Processing's feedback."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingFeedback

from ..engine.progress import Progress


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

    return Progress(
        while_running(show), while_running(feedback.pushInfo), while_running(feedback.pushWarning), is_cancelled
    )
