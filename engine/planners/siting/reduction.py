"""Make a covering problem smaller without changing its optimum."""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import kernel, make_ready
from ...base.progress import Progress
from .problem import Lists, SiteProblem

ROUNDS = 3


def reduced(problem: SiteProblem, progress: Progress) -> SiteProblem:
    """Drop each home that is served whenever another is, and the links of each site that another can replace.

    The sites keep their numbers. Every home must be worth more than any site.
    """
    is_served = np.zeros(len(problem.loads), dtype=bool)
    is_served[problem.home[problem.is_fixed[problem.site]]] = True
    problem = problem.with_homes(~is_served)
    for _ in range(ROUNDS):
        homes = _needless(problem.by_home, problem.by_site, np.zeros(len(problem.loads)), True, progress)
        problem = problem.with_homes(~homes)
        sites = _needless(problem.by_site, problem.by_home, problem.prices, False, progress)
        problem = problem.with_links(~sites[problem.site])
    return problem


def _needless(lists: Lists, crosswise: Lists, prices: np.ndarray, drops_longer: bool, progress: Progress) -> np.ndarray:
    is_needless = np.zeros(len(prices), dtype=bool)
    arguments = lists, crosswise, prices, drops_longer, np.full(len(crosswise.first), -1), is_needless
    make_ready(progress, _mark_needless, *arguments)
    progress.wait_for(lambda: _mark_needless(*arguments))
    return is_needless


@kernel
def _mark_needless(
    lists: Lists, crosswise: Lists, prices: np.ndarray, drops_longer: bool, marks: np.ndarray, is_needless: np.ndarray
) -> None:
    """Find each list that lies within another whose price is no higher, and mark one of the two."""
    for shorter in range(len(prices)):
        length = lists.first[shorter + 1] - lists.first[shorter]
        if is_needless[shorter] or not length:
            continue
        for link in range(lists.first[shorter], lists.first[shorter + 1]):
            marks[lists.other[link]] = shorter
        member = lists.other[lists.first[shorter + 1] - 1]
        for at in range(crosswise.first[member], crosswise.first[member + 1]):
            longer = crosswise.other[at]
            if longer == shorter or is_needless[longer] or prices[longer] > prices[shorter]:
                continue
            spare = lists.first[longer + 1] - lists.first[longer] - length
            for link in range(lists.first[longer], lists.first[longer + 1]):
                spare -= marks[lists.other[link]] != shorter
                if spare < 0:
                    break
            if spare >= 0:
                is_needless[longer if drops_longer else shorter] = True
                if not drops_longer:
                    break
