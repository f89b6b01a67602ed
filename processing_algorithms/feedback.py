"""Connect the engine's progress to Processing's feedback."""

from __future__ import annotations

from qgis.core import QgsProcessingFeedback

from ..engine.progress import Progress
from ..engine.translating import tr


def progress_for(feedback: QgsProcessingFeedback) -> Progress:
    shown = -1

    def show(share: float) -> None:
        nonlocal shown
        if int(100 * share) > shown:
            shown = int(100 * share)
            feedback.setProgress(shown)

    return Progress(
        show, lambda text: feedback.pushInfo(tr(text)), lambda text: feedback.pushWarning(tr(text)), feedback.isCanceled
    )
