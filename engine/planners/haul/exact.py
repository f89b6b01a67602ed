"""The second stage of Rabbani, Sadri and Rafiei (2016) as a fixed-charge flow, solved on HiGHS.

With q[l] packs and v[l] vehicles on link l:

    maximise    the sum of q over the links that leave a site, and then, with that held,
    minimise    the sum of per_pack[l] q[l] + per_vehicle[l] v[l]
    subject to  q[l] <= capacity[l] v[l]         for each link
                q leaving <= packs               at each site
                q leaving = q arriving           at each station
                v leaving <= fleet               at each site and station
                q arriving <= intake             at each destination
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...base.highs import Program, solve_program
from ...base.progress import Progress
from ...base.translating import tr
from .problem import HaulProblem

SCALE = 1e4
"""Scores lie around 1, and a single pack's share of that could fall under the solver's tolerances."""


def solve_exactly(problem: HaulProblem, seconds: float, progress: Progress) -> tuple[np.ndarray, float]:
    """Return the packs on each link, and a score that no plan which moves as many falls below."""
    count = len(problem.links)
    if not count:
        return np.zeros(0, np.int64), 0.0
    program = _most_moved(problem)
    best = np.zeros(2 * count)
    most = solve_program(program, seconds / 2, progress, start=best)
    best = best if most.values is None else most.values
    if problem.moved(best[:count]) == problem.packs.sum():
        program = _all_moved(problem, program)
    held = replace(
        program,
        cost=SCALE * np.r_[problem.links["per_pack"], problem.links["per_vehicle"]],
        rows=sparse.vstack([program.rows, sparse.csr_matrix(program.cost)]),
        row_lower=np.r_[program.row_lower, -np.inf],
        row_upper=np.r_[program.row_upper, program.cost @ best],
    )
    # With the vehicles fixed, what is left is a network flow, whose optimum is whole. So only they are branched on.
    least = solve_program(replace(held, fractions=count), seconds / 2, progress, start=best)
    if least.values is not None:
        fixed = replace(held, upper=np.r_[held.upper[:count], least.values[count:]])
        whole = solve_program(fixed, seconds / 2, progress).values
        best = best if whole is None else whole
    flows = best[:count].astype(np.int64)
    if problem.moved(flows) + 0.999 < min(-most.bound, problem.packs.sum()):
        progress.warn(tr("The search time ran out before it was clear that no more can be moved. Allow more time."))
    return flows, max(least.bound / SCALE, 0.0)


def _most_moved(problem: HaulProblem) -> Program:
    links = problem.links
    is_station = problem.is_station
    count = len(links)
    places = len(problem.packs)
    leaving, arriving = (
        sparse.csr_matrix((np.ones(count), (links[end], np.arange(count))), (places, count))
        for end in ("origin", "target")
    )
    by_rail = is_station[links["origin"]]
    most = np.where(by_rail, problem.packs.sum(), problem.packs[links["origin"]])
    rows = sparse.bmat(
        [
            [sparse.identity(count), sparse.diags(-np.minimum(links["capacity"], most).astype(float))],
            [leaving - sparse.diags(is_station.astype(float)) @ arriving, None],
            [None, leaving],
            [arriving, None],
        ]
    )
    return Program(
        cost=np.r_[np.where(by_rail, 0.0, -1.0), np.zeros(count)],
        lower=np.zeros(2 * count),
        upper=np.r_[most, problem.vehicles(most)],
        rows=rows,
        row_lower=np.r_[np.full(count, -np.inf), np.zeros(3 * places)],
        row_upper=np.r_[np.zeros(count), problem.packs, problem.fleet, problem.intake],
    )


def _all_moved(problem: HaulProblem, program: Program) -> Program:
    """Say outright that each site ships all its packs, in at least the trucks that these fill. The proof is quicker."""
    count = len(problem.links)
    places = len(problem.packs)
    largest = np.ones(places)
    np.maximum.at(largest, problem.links["origin"], problem.links["capacity"])
    row_lower = program.row_lower.copy()
    row_lower[count : count + 2 * places] = np.r_[problem.packs, np.ceil(problem.packs / largest)]
    return replace(program, row_lower=row_lower)
