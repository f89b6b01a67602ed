"""Cross two plans: some routes of one take the place of those that they overlap most in the other.

This is the selective route exchange of Nagata and Kobayashi (2010). Many sets of routes are rated, since the annealing
that mends a child takes far longer than choosing well.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...search.flat_plan import route_costs
from ...search.problem_arrays import NONE, ProblemArrays

SETS_GROWN = 12
MOST_TASKS = 250
"""A set grows until it has about so many tasks, or half of the routes that differ."""
ODD_LINKS = 0.2
"""The typical links that it is expected to cost if a task ends up on two routes, or on none."""
SIZE_LINKS, CHANCE_LINKS = 0.02, 0.15
"""A set is rated better by so much for each task, and is rated by chance with this spread for each."""
NEIGHBOURS_MENDED = 3


class Member:
    """A plan of the population, with what crossing needs to know of it."""

    def __init__(self, data: ProblemArrays, cost: float, listing: np.ndarray) -> None:
        self.cost = cost
        self.listing = listing
        self.route_at = (listing < 0).cumsum() - 1
        self.task_at = np.where(listing < 0, NONE, data.places["task"][listing.clip(0)])
        self.route_of = np.full(len(data.tasks), NONE)
        self.route_of[self.task_at[self.task_at != NONE]] = self.route_at[self.task_at != NONE]
        self.route_costs = route_costs(data, listing)
        self.sizes = self.by_route(np.ones(len(data.tasks)))
        own_costs = data.tasks["least_cost"] + 2 * data.tasks["remoteness"] * data.tasks["work"]
        self.task_costs = own_costs + ((self.route_costs - self.by_route(own_costs)) / self.sizes)[self.route_of]
        """Each task's share of its route's cost. It lets sets of routes with slightly different tasks be compared."""

    def by_route(self, values: np.ndarray) -> np.ndarray:
        """Add up a value of the tasks."""
        return np.bincount(self.route_of + 1, values)[1:]

    def tasks_on(self, is_chosen: np.ndarray) -> np.ndarray:
        return is_chosen[self.route_of] & (self.route_of != NONE)


class Child(NamedTuple):
    listing: np.ndarray
    """It may lack some tasks."""
    is_unsettled: np.ndarray
    """By task: whether its route passes where the two plans were joined."""


def cross(data: ProblemArrays, parent: Member, donor: Member, link_cost: float, draw: np.random.Generator) -> Child:
    is_given, is_dropped = _best_sets(parent, donor, link_cost, draw)
    is_taken = donor.tasks_on(is_given)
    is_doubled = is_taken[parent.task_at] & (parent.task_at != NONE)
    kept = _without_empty_trips(data, parent.listing[~is_dropped[parent.route_at] & ~is_doubled])
    is_unsettled = is_taken != parent.tasks_on(is_dropped)
    if not is_unsettled.any():
        is_unsettled = is_taken.copy()
    is_unsettled[data.neighbours[is_unsettled, :NEIGHBOURS_MENDED]] = True
    on_given = donor.tasks_on(donor.by_route(is_unsettled & is_taken) > 0)
    on_kept = parent.tasks_on(parent.by_route(is_unsettled & ~is_taken) > 0) & ~is_taken
    return Child(np.r_[kept, donor.listing[is_given[donor.route_at]]], is_unsettled | on_given | on_kept)


def _without_empty_trips(data: ProblemArrays, listing: np.ndarray) -> np.ndarray:
    is_task = (listing >= 0) & (data.places["task"][listing.clip(0)] != NONE)
    listing = listing[is_task | np.roll(is_task, 1) | (listing < 0)]
    return listing[(listing >= 0) | (np.roll(listing, -1) >= 0)]


def _best_sets(
    parent: Member, donor: Member, link_cost: float, draw: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the donor's routes that are given and the parent's that make way. Sets grow from routes that differ."""
    in_both = (parent.route_of != NONE) & (donor.route_of != NONE)
    overlap = sparse.csr_matrix(
        (np.ones(in_both.sum()), (parent.route_of[in_both], donor.route_of[in_both])),
        (len(parent.sizes), len(donor.sizes)),
    )
    reverse = overlap.T.tocsr()
    is_same = donor.by_route((parent.sizes[parent.route_of] != donor.sizes[donor.route_of]) | ~in_both) == 0
    different = np.flatnonzero(~is_same | (reverse.getnnz(axis=1) > 1))
    firsts = draw.choice(different if len(different) else len(donor.sizes), SETS_GROWN)
    task_costs = (parent.task_costs + donor.task_costs) / 2
    excess, donor_excess = (plan.route_costs - plan.by_route(task_costs) for plan in (parent, donor))

    # Each column is one set.
    given = np.zeros((len(donor.sizes), SETS_GROWN), dtype=bool)
    sets = np.arange(SETS_GROWN)
    given[firsts, sets] = True
    liking = draw.uniform(0.7, 1, given.shape) / donor.sizes[:, None]
    shared = overlap @ given
    rated = []
    most_routes = min(len(different) // 2, int(MOST_TASKS / donor.sizes.mean()))
    for _ in range(max(most_routes - 1, 1)):
        pull = reverse @ (shared / parent.sizes[:, None]) * liking * ~given
        given[np.where(pull.any(axis=0), pull.argmax(axis=0), firsts), sets] = True
        shared = overlap @ given
        size = donor.sizes @ given
        ranks = (-shared / parent.sizes[:, None]).argsort(axis=0, kind="stable").argsort(axis=0)
        dropped = (ranks < given.sum(axis=0)) & (shared > 0)
        odd = size + parent.sizes @ dropped - 2 * (shared * dropped).sum(axis=0)
        links = ODD_LINKS * odd - SIZE_LINKS * size + draw.normal(0, CHANCE_LINKS * np.sqrt(size))
        change = donor_excess @ given - excess @ dropped + link_cost * links
        rated.append((change.min(), given[:, change.argmin()].copy(), dropped[:, change.argmin()]))
    return min(rated, key=lambda rating: rating[0])[1:]
