"""Share the customers out among the days, by their estimated loads in vehicles. x[c, p] is 1 if c takes pattern p.

    minimise    the sum of cost[c, p] x[c, p]  +  a price x peak  +  a price x lacking  +  a price x the sum of idle[d]
    subject to  each customer takes one pattern
                load[d] <= peak                         for each working day
                load[d] + idle[d] >= least              for each working day
                peak - lacking <= the fleet
                the sum of changes[c, p] x[c, p] <= the cap

The linear program leaves only a few customers between two patterns. An integer program then decides those, or all
where the customers are few.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...base.highs import Program, solve_program
from ...base.progress import Progress

MOST_DECIDED_TOGETHER = 400
"""Pairs of a customer and a pattern."""
MOST_NODES = 200
SOLVER_S = 120.0


@dataclass(frozen=True)
class DayProgram:
    """The first five have an entry for each pair of a customer and one of its patterns."""

    customers: np.ndarray
    masks: np.ndarray
    costs: np.ndarray
    changes: np.ndarray
    loads: np.ndarray
    """[working day, pair]"""
    most_changes: float
    peak_price: float
    least_peak: float = 0.0
    """A lower peak gains nothing."""
    fleet: float = np.inf
    lacking_price: float = 0.0
    least: float = 0.0
    idle_price: float = 0.0


def least_peak(program: DayProgram, progress: Progress) -> float:
    """Return the load of the busiest day in the linear program."""
    return float((program.loads @ _solved(program, progress, is_whole=False)).max())


def best_masks(program: DayProgram, progress: Progress) -> np.ndarray:
    """Return each customer's pattern."""
    lower = np.zeros(len(program.masks))
    if len(program.masks) > MOST_DECIDED_TOGETHER:
        lower = (_solved(program, progress, is_whole=False) > 1 - 1e-6).astype(float)
    chosen = _solved(program, progress, is_whole=True, lower=lower) > 0.5
    return program.masks[chosen][np.argsort(program.customers[chosen])]


def _solved(program: DayProgram, progress: Progress, *, is_whole: bool, lower: np.ndarray | float = 0.0) -> np.ndarray:
    """The columns are peak, lacking, idle for each day, and x."""
    (days, pairs), count = program.loads.shape, program.customers.max() + 1
    one_each = sparse.csr_matrix((np.ones(pairs), (program.customers, np.arange(pairs))))
    rows = sparse.bmat(
        [
            [None, None, one_each],
            [np.tile([-1.0, 0.0], (days, 1)), None, sparse.csr_matrix(program.loads)],
            [None, sparse.identity(days), sparse.csr_matrix(program.loads)],
            [np.array([[1.0, -1.0]]), None, None],
            [None, None, sparse.csr_matrix(program.changes[None].astype(float))],
        ]
    )
    costs = np.r_[program.peak_price, program.lacking_price, np.full(days, program.idle_price), program.costs]
    model = Program(
        costs * pairs / (np.abs(program.costs).sum() or 1.0),
        np.r_[program.least_peak, np.zeros(1 + days), np.broadcast_to(lower, pairs)],
        np.r_[np.full(2 + days, np.inf), np.ones(pairs)],
        rows,
        np.r_[np.ones(count), np.full(days, -np.inf), np.full(days, program.least), -np.inf, -np.inf],
        np.r_[np.ones(count), np.zeros(days), np.full(days, np.inf), program.fleet, program.most_changes],
        fractions=len(costs),
    )
    solution = solve_program(
        replace(model, fractions=2 + days) if is_whole else model, SOLVER_S, progress, most_nodes=MOST_NODES
    )
    if solution.values is None:
        raise RuntimeError("No days were found for the customers, through a fault in Waste Router.")
    return solution.values[2 + days :]
