"""How long work reports on itself and learns that it should stop."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from .errors import Cancelled

Result = TypeVar("Result")

POLL_S = 0.1


class Sample(NamedTuple):
    iterations: int
    value: float
    """Of the best plan so far."""


Curve = list[Sample]


class Reading(NamedTuple):
    """What one of the distinct values of a field was taken for."""

    layer: str
    field: str
    value: str
    features: int
    taken_for: str
    """Empty if it was not understood."""


def _ignore(_: object) -> None:
    """Stand in for a listener that the caller did not give."""


@dataclass(frozen=True)
class Progress:
    """The caller's listeners, and the share of the whole run that the work in hand stands for."""

    on_share: Callable[[float], None] = _ignore
    note: Callable[[str], None] = _ignore
    warn: Callable[[str], None] = _ignore
    is_cancelled: Callable[[], bool] = lambda: False
    on_search: Callable[[Curve], None] = _ignore
    """Is given each search's curve when it begins. The curve then grows."""
    start: float = 0.0
    end: float = 1.0
    on_reading: Callable[[list[Reading]], None] = _ignore
    """Is given the values of each field of days, shifts, seasons or codes, perhaps more than once."""
    said: set[str] = field(default_factory=set, repr=False)
    """Notes about slow work that have been given, and are not repeated."""

    def part(self, start: float, end: float) -> Progress:
        """Return the progress of a step that runs between two shares of this work."""
        return replace(self, start=self._overall(start), end=self._overall(end))

    def keeping_warnings(self, kept: list[str]) -> Progress:
        """Return a progress that also adds each warning to a list."""

        def warn(text: str) -> None:
            kept.append(text)
            self.warn(text)

        return replace(self, warn=warn)

    def without_curves(self) -> Progress:
        """Return a progress for a search that is not one for routes, and has no place in their chart."""
        return replace(self, on_search=_ignore)

    def quietly(self) -> Progress:
        return replace(self, note=_ignore, warn=_ignore)

    def check(self) -> None:
        """Raise `Cancelled` if the user has asked to stop."""
        if self.is_cancelled():
            raise Cancelled

    def reach(self, share: float) -> None:
        """Report the share of this work that is done, and stop if cancelled."""
        self.check()
        self.on_share(self._overall(min(share, 1.0)))

    def wait_for(self, work: Callable[[], Result], *, if_slow: str = "") -> Result:
        """Run work that cannot be interrupted in a thread of its own, so that Cancel is still heard.

        After Cancel the thread runs to its end unobserved, so the work must change nothing that outlives the run.
        """
        from concurrent.futures import Future, wait

        outcome: Future[Result] = Future()

        def run() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
        polls = 0
        while not wait([outcome], timeout=POLL_S).done:
            self.check()
            polls += 1
            if if_slow and if_slow not in self.said and polls == round(2 / POLL_S):
                self.said.add(if_slow)
                self.note(if_slow)
        return outcome.result()

    def _overall(self, share: float) -> float:
        return self.start + share * (self.end - self.start)


SILENT = Progress()
