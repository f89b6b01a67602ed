"""How long a method may search."""

from __future__ import annotations

import time
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from threading import Event

from ..base.progress import SILENT, Curve, Progress, Sample
from ..base.translating import tr
from ..base.wording import counted

SAMPLE_GROWTH = 1.06


@dataclass(frozen=True)
class Budget:
    """Limits on a search; 0 is no limit. With iterations alone, the same seed gives the same plan again."""

    seconds: float = 0.0
    iterations: int = 0

    def __str__(self) -> str:
        return (
            tr("up to {seconds:.3g} s", seconds=self.seconds) if self.seconds else counted(self.iterations, "iteration")
        )

    def scaled(self, share: float) -> Budget:
        """Return a share of this budget."""
        return Budget(self.seconds * share, self.iterations and max(1, round(self.iterations * share)))

    def less(self, seconds: float) -> Budget:
        """Return what is left after some time of preparing. That is at least half."""
        return replace(self, seconds=max(self.seconds - seconds, self.seconds / 2))

    def or_iterations(self, usual: int, chosen: int = 0) -> Budget:
        """Return this budget, with the lower of its own and a chosen limit on iterations, or else the usual one."""
        return replace(self, iterations=min(filter(None, (self.iterations, chosen)), default=usual))

    def or_default(self, task_count: int) -> Budget:
        """Return this budget, or a time that grows with the problem if it sets no limit."""
        return self if self.seconds or self.iterations else Budget(seconds=default_seconds(task_count))


def default_seconds(task_count: int) -> float:
    """Choose a search time that lets an older PC plan a city within a minute, and ten cities within ten."""
    return max(5.0, min(task_count // 80, 20.0), min(task_count // 200, 300.0))


class Meter:
    """Measures what a running search has spent. It starts when it is made.

    `best_value` tells how good the search's best plan is. It is asked now and then, for the report's curve.
    """

    def __init__(self, budget: Budget, progress: Progress, best_value: Callable[[], float] | None = None) -> None:
        self.budget = budget
        self.progress = progress
        self.iterations = 0
        self._started = time.perf_counter()
        self._has_stopped = Event()
        self.best_value = best_value
        self._curve: Curve = []
        progress.on_search(self._curve)

    @property
    def spent(self) -> float:
        """The share of the budget that is gone: 1 or more at the end."""
        if self._has_stopped.is_set():
            return 1.0
        by_time = (time.perf_counter() - self._started) / self.budget.seconds if self.budget.seconds else 0.0
        return max(by_time, self.iterations / self.budget.iterations if self.budget.iterations else 0.0)

    @property
    def expected_iterations(self) -> float:
        """How many the whole budget will come to, at the pace so far."""
        return self.iterations / max(self.spent, 1e-9) if self.budget.seconds else self.budget.iterations

    def alongside(self) -> Meter:
        """Return the meter of a further thread, with the same clock and iterations of its own."""
        other = copy(self)
        other.best_value = None
        other.progress = replace(SILENT, is_cancelled=self.progress.is_cancelled)
        return other

    def stop(self) -> None:
        """End the threads alongside."""
        self._has_stopped.set()

    def allowance(self, wanted: int) -> int:
        """Return how many of the wanted iterations the budget has room for."""
        return min(wanted, self.budget.iterations - self.iterations) if self.budget.iterations else wanted

    def count(self, iterations: int) -> None:
        """Book iterations, report progress, and stop if cancelled."""
        self.iterations += iterations
        spent = self.spent
        next_sample = self._curve[-1].iterations * SAMPLE_GROWTH if self._curve else -1
        if self.best_value is not None and (self.iterations > next_sample or spent >= 1):
            self._curve.append(Sample(self.iterations, self.best_value()))
        self.progress.reach(spent)
