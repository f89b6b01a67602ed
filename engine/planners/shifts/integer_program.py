"""The integer program of Lin, Tsai, Chen and Kao (2011), and the preferences among its many optima.

With x[i, s] = 1 if point i is served in shift s, and N(i) its alternatives:

    minimise    sum of all x[i, s]
    subject to  x[i, s] + sum of x[k, s] over k in N(i) >= 1    for each required point i and each shift s
                sum of x[i, s] over s >= 1                      for each point i

Pins and regions are bounds on x. A preference is a second program, with the visits held at that minimum.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
from scipy import sparse

from ...base.highs import Program, solve_program
from ...base.progress import Progress
from .cover import Cover, Mover, construct

LARGE_PROGRAM = 600_000
"""Entries beyond which HiGHS is not asked for what is already known or only a preference: it would run out of time."""


@dataclass(frozen=True)
class Optimum:
    assignment: np.ndarray
    bound: int
    """What was minimised cannot be less than this."""


def fewest_visits(cover: Cover, seconds: float, progress: Progress, *, plain: bool = False) -> Optimum:
    """Return an assignment with the fewest visits. With `plain`, HiGHS's own first optimum, as in the paper."""
    best = progress.wait_for(lambda: construct(cover))
    bound = cover.least_visits()
    if not best.size or (best.sum() == bound and not plain):
        return Optimum(best, bound)
    solution = solve_program(_program(cover), seconds, progress, start=None if plain else best.ravel())
    if solution.values is not None and solution.values.sum() <= best.sum():
        best = solution.values.reshape(best.shape) > 0
    return Optimum(best, _whole(solution.bound, bound))


def fewest_night_stops(cover: Cover, assignment: np.ndarray, seconds: float, progress: Progress) -> Optimum:
    """Return an assignment with as many visits, and the fewest of them outside the first shift."""
    mover = Mover(cover, assignment)
    for point in np.flatnonzero(~assignment[:, 0]):
        progress.check()
        mover.try_move(point, 0)
    best = mover.assignment
    bound = int(cover.forced()[:, 1:].sum())
    if best[:, 1:].sum() == bound or is_large(cover):
        return Optimum(best, bound)
    program = replace(_held_at(cover, best.sum()), cost=np.tile(np.arange(cover.shift_count) > 0, len(best)))
    solution = solve_program(program, seconds, progress, start=best.ravel())
    if solution.values is not None:
        best = solution.values.reshape(best.shape) > 0
    return Optimum(best, _whole(solution.bound, bound))


def even_shifts(cover: Cover, assignment: np.ndarray, seconds: float, progress: Progress) -> Optimum:
    """Return an assignment with as many visits, and the least difference between its largest and smallest shift."""
    mover = Mover(cover, assignment)
    sizes = assignment.sum(axis=0)
    for point in np.random.default_rng(0).permutation(len(assignment)):
        progress.check()
        old = mover.shift_of(point)
        smallest = int(sizes.argmin())
        if sizes[old] > sizes[smallest] + 1 and mover.try_move(point, smallest):
            sizes[[old, smallest]] += -1, 1
    best = mover.assignment
    bound = int(sizes.sum() % cover.shift_count > 0)
    if np.ptp(sizes) == bound or is_large(cover):
        return Optimum(best, bound)

    # One more variable, the spread, is at least the difference between any two shifts.
    base = _held_at(cover, best.sum())
    unit = np.eye(cover.shift_count)
    differences = np.array([np.tile(unit[a] - unit[b], len(best)) for a, b in permutations(range(len(unit)), 2)])
    program = Program(
        cost=np.r_[np.zeros(best.size), 1],
        lower=np.r_[base.lower, bound],
        upper=np.r_[base.upper, np.inf],
        rows=sparse.bmat([[base.rows, None], [-differences, np.ones((len(differences), 1))]]),
        row_lower=np.r_[base.row_lower, np.zeros(len(differences))],
        row_upper=np.r_[base.row_upper, np.full(len(differences), np.inf)],
    )
    solution = solve_program(program, seconds, progress, start=np.r_[best.ravel(), np.ptp(sizes)])
    if solution.values is not None:
        best = solution.values[:-1].reshape(best.shape) > 0
    return Optimum(best, _whole(solution.bound, bound))


def is_large(cover: Cover) -> bool:
    return cover.near.nnz * cover.shift_count > LARGE_PROGRAM


def _whole(solver_bound: float, known: int) -> int:
    return math.ceil(max(solver_bound - 1e-6, known))


def _program(cover: Cover) -> Program:
    points, shifts = cover.may_serve.shape
    covered = sparse.kron(cover.near[cover.is_required], sparse.identity(shifts), format="csr")
    rows = sparse.vstack([covered, sparse.kron(sparse.identity(points), np.ones((1, shifts)), format="csr")])
    limits = np.ones(rows.shape[0]), np.full(rows.shape[0], np.inf)
    return Program(np.ones(points * shifts), cover.must_serve.ravel(), cover.may_serve.ravel(), rows, *limits)


def _held_at(cover: Cover, visits: int) -> Program:
    base = _program(cover)
    rows = sparse.vstack([base.rows, sparse.csr_matrix(base.cost)])
    return replace(base, rows=rows, row_lower=np.r_[base.row_lower, visits], row_upper=np.r_[base.row_upper, visits])
