"""The model of `problem.py` as an integer program, for what the search and its bound leave open."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ...base.highs import Program, solve_program
from ...base.progress import Progress
from .bound import TOLERANCE, Bound
from .problem import NO_SITE, Choice, SiteProblem


def promising(problem: SiteProblem, bound: Bound, best: Choice) -> SiteProblem:
    """Keep the links of the best choice so far, and those with which the bound allows a better one."""
    value = problem.value_of(best)
    slack = value - bound.value - float(problem.has_whole_values) + TOLERANCE * (1 + abs(value))
    extras = bound.extras[problem.site] + np.maximum(problem.cost - bound.offers[problem.home], 0.0)
    is_in_use = best.is_open[problem.site] if problem.is_covering else problem.site == best.site_of[problem.home]
    return problem.with_links((extras <= slack) | is_in_use)


def solved(
    problem: SiteProblem, start: Choice, seconds: float, most_nodes: int, progress: Progress
) -> tuple[Choice, float]:
    """Return the best choice that is found from a given one, and a bound.

    The columns are the links in use, the homes that are left out, and the open sites. Covering needs no links.
    """
    has_capacity = math.isfinite(problem.capacity)
    sites = np.union1d(problem.site, np.flatnonzero(start.is_open))
    column = np.searchsorted(sites, problem.site)
    links = np.arange(0 if problem.is_covering else len(problem.home))
    sizes = len(links), len(problem.loads), len(sites)

    def rows(count: int, *blocks: tuple[np.ndarray | float, np.ndarray, np.ndarray] | None) -> sparse.spmatrix:
        """Each block has the factors, the rows and the columns for one kind of variable."""
        parts = [
            sparse.csr_matrix((np.broadcast_to(block[0], block[1].shape), block[1:]), (count, size))
            if block
            else sparse.csr_matrix((count, size))
            for block, size in zip(blocks, sizes, strict=True)
        ]
        return sparse.hstack(parts)

    homes = np.arange(sizes[1])
    each_site = np.arange(sizes[2])
    left_out = 1.0, homes, homes
    if problem.is_covering:
        rules = [(rows(len(homes), None, left_out, (1.0, problem.home, column)), 1.0, np.inf)]
    else:
        rules = [
            (rows(len(homes), (1.0, problem.home, links), left_out, None), 1.0, 1.0),
            (rows(len(links), (1.0, links, links), None, (-1.0, links, column)), -np.inf, 0.0),
        ]
    if has_capacity:
        loads = problem.loads[problem.home], column, links
        rules.append((rows(len(sites), loads, None, (-problem.capacity, each_site, each_site)), -np.inf, 0.0))
    if math.isfinite(problem.most_sites):
        rules.append((rows(1, None, None, (1.0, 0 * each_site, each_site)), 0.0, problem.most_sites))
    program = Program(
        np.r_[problem.cost[links], problem.losses, problem.prices[sites]],
        np.r_[np.zeros(sizes[0] + sizes[1]), problem.is_fixed[sites]],
        np.ones(sum(sizes)),
        sparse.vstack([matrix for matrix, _, _ in rules]),
        np.concatenate([np.full(matrix.shape[0], least) for matrix, least, _ in rules]),
        np.concatenate([np.full(matrix.shape[0], most) for matrix, _, most in rules]),
        fractions=0 if has_capacity else sizes[0] + sizes[1],
    )
    in_use = (problem.site == start.site_of[problem.home])[links]
    first = np.r_[in_use, start.site_of == NO_SITE, start.is_open[sites]]
    solution = solve_program(program, seconds, progress, start=first, most_nodes=most_nodes)
    if solution.values is None:
        return start, solution.bound
    is_open = np.zeros(len(problem.prices), dtype=bool)
    is_open[sites] = solution.values[-len(sites) :] > 0
    if not has_capacity:
        return problem.at_nearest(is_open), solution.bound
    site_of = np.full(len(homes), NO_SITE, np.int32)
    used = np.flatnonzero(solution.values[links])
    site_of[problem.home[used]] = problem.site[used]
    return Choice(is_open, site_of), solution.bound
