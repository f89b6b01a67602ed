"""How long a method may search."""

from __future__ import annotations

import time
from dataclasses import dataclass

from ..progress import Progress
from ..wording import counted


@dataclass(frozen=True)
class Budget:
    """Limits on a search; 0 is no limit. With iterations alone, the same seed gives the same plan again."""

    seconds: float = 0.0
    iterations: int = 0

    def __str__(self) -> str:
        return f"up to {self.seconds:.3g} s" if self.seconds else counted(self.iterations, "iteration")

    def scaled(self, share: float) -> Budget:
        """Return a share of this budget."""
        return Budget(self.seconds * share, self.iterations and max(1, round(self.iterations * share)))

    def or_default(self, task_count: int) -> Budget:
        """Return this budget, or a time that grows with the job if it sets no limit."""
        return self if self.seconds or self.iterations else Budget(seconds=default_seconds(task_count))


def default_seconds(task_count: int) -> float:
    return min(max(task_count // 50, 5.0), 120.0)


class Meter:
    """Measures what a running search has spent. It starts when it is made."""

    def __init__(self, budget: Budget, progress: Progress) -> None:
        self.budget = budget
        self.progress = progress
        self.iterations = 0
        self._started = time.perf_counter()

    @property
    def spent(self) -> float:
        """The share of the budget that is gone: 1 or more at the end."""
        by_time = (time.perf_counter() - self._started) / self.budget.seconds if self.budget.seconds else 0.0
        return max(by_time, self.iterations / self.budget.iterations if self.budget.iterations else 0.0)

    def allowance(self, wanted: int) -> int:
        """Return how many of the wanted iterations the budget has room for."""
        return min(wanted, self.budget.iterations - self.iterations) if self.budget.iterations else wanted

    def count(self, iterations: int) -> None:
        """Book iterations, report progress, and stop if cancelled."""
        self.iterations += iterations
        self.progress.reach(self.spent)
