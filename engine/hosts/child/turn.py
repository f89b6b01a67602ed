"""One run or one edit, as the child sees it: where its progress goes, and whom it can ask."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from queue import Empty, SimpleQueue
from threading import Lock
from typing import Any

from ...base.progress import POLL_S, Progress
from ..messages import Channel, Kind, Message

LEAST_STEP = 0.002
"""A smaller change of the progress is not worth a message."""


class Turn:
    def __init__(self, channel: Channel, number: int, log: Callable[[str], None]) -> None:
        self.number = number
        self.is_cancelled = False
        self.log = log
        self.answers: SimpleQueue[Message] = SimpleQueue()
        note = partial(self._say, Kind.NOTE)
        warn = partial(self._say, Kind.WARNING)
        self.progress = Progress(self._show, note, warn, lambda: self.is_cancelled)
        self._channel = channel
        self._asking = Lock()
        self._shown = -1.0

    def ask(self, question: str, *arguments: object) -> Any:
        """Have QGIS do something, and return its answer."""
        with self._asking:
            self._channel.send(Kind.QUESTION, self.number, question, arguments)
            while True:
                self.progress.check()
                try:
                    return self._channel.content(self.answers.get(timeout=POLL_S))
                except Empty:
                    continue

    def _show(self, share: float) -> None:
        if abs(share - self._shown) >= LEAST_STEP or share == 1 != self._shown:
            self._shown = share
            self._channel.send(Kind.SHARE, self.number, str(float(share)))

    def _say(self, kind: str, text: str) -> None:
        self.log(text)
        self._channel.send(kind, self.number, text)
