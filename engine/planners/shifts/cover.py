"""The coverage rule, and assignments that keep it.

An assignment is a boolean array [point, shift] that says where each point is served.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...base.code_words import shown_name
from ...base.errors import InputError
from ...base.translating import tr
from ...base.wording import some_of


@dataclass(frozen=True)
class Cover:
    """Each point is served in some shift, and each required start has a served point near it in every shift.

    The starts are the homes, or else the points themselves.
    """

    near: sparse.csr_matrix
    """[start, point]"""
    is_required: np.ndarray
    """By start."""
    may_serve: np.ndarray
    """[point, shift]"""
    must_serve: np.ndarray
    """[point, shift]"""
    nearest_point: np.ndarray
    """By start."""
    in_region: np.ndarray
    """By point."""

    @property
    def shift_count(self) -> int:
        return self.may_serve.shape[1]

    @cached_property
    def _by_point(self) -> sparse.csc_matrix:
        return self.near.tocsc()

    def around(self, start: int) -> np.ndarray:
        return self.near.indices[self.near.indptr[start] : self.near.indptr[start + 1]]

    def covered_by(self, point: int) -> np.ndarray:
        return self._by_point.indices[self._by_point.indptr[point] : self._by_point.indptr[point + 1]]

    def served_near(self, assignment: np.ndarray) -> np.ndarray:
        """Count, for each start and shift, the served points near it."""
        return self.near @ assignment.astype(np.int32)

    def uncovered(self, assignment: np.ndarray) -> np.ndarray:
        """Tell, for each start and shift, whether it lacks a collection that it should have."""
        return (self.served_near(assignment) == 0) & self.is_required[:, None]

    def forced(self) -> np.ndarray:
        """Return the visits that every assignment has: the pins, and whatever is some point's only chance."""
        has_one_chance = (self.served_near(self.may_serve) == 1) & self.is_required[:, None]
        return self.must_serve | (self.may_serve & (self.near.T @ has_one_chance.astype(np.int32) > 0))

    def least_visits(self) -> int:
        """Return a number of visits that no assignment is under."""
        return int(np.maximum(self.forced().sum(axis=1), 1).sum())

    def check_pins(self, ids: np.ndarray, shift_names: Sequence[str]) -> None:
        for shift, is_stuck in enumerate(self.uncovered(self.may_serve).T):
            if is_stuck.any():
                stuck = np.flatnonzero(is_stuck)
                blocking = np.flatnonzero(self.near[stuck].sum(axis=0).A1)
                raise InputError(
                    tr(
                        "No collection in the {shift_names} shift is possible near stop {ids}, because every point "
                        "within the radius is kept out of that shift: {other_ids}. Clear a pin, widen the radius, or "
                        "leave the place out of the regions.",
                        shift_names=shown_name(shift_names[shift]),
                        ids=some_of(dict.fromkeys(ids[self.nearest_point[stuck]])),
                        other_ids=some_of(ids[blocking]),
                    )
                )


def construct(cover: Cover) -> np.ndarray:
    """Return an assignment with few visits and few night stops.

    Each later shift takes points until all are covered, those with most alternatives first, and the day takes the rest.
    With two shifts and no pins or homes this is optimal: no two night points are neighbours, so each has the day near.
    """
    assignment = cover.forced()
    is_taken = assignment.any(axis=1)
    order = np.argsort(-cover.near.getnnz(axis=1), kind="stable")
    for shift in [*range(1, cover.shift_count), 0]:
        if shift == 0:
            free = np.flatnonzero(~is_taken)
            assignment[free, cover.may_serve[free].argmax(axis=1)] = True
        is_uncovered = cover.uncovered(assignment)[:, shift]
        for start in order[is_uncovered[order]]:
            if is_uncovered[start]:
                able = cover.around(start)[cover.may_serve[cover.around(start), shift]]
                chosen = able[np.lexsort((able != cover.nearest_point[start], is_taken[able]))[0]]
                assignment[chosen, shift] = is_taken[chosen] = True
                is_uncovered[cover.covered_by(chosen)] = False
    return assignment


class Mover:
    """Moves points that are served once between shifts, while the rule holds."""

    def __init__(self, cover: Cover, assignment: np.ndarray) -> None:
        self.cover = cover
        self.assignment = assignment.copy()
        self.is_movable = (
            (assignment.sum(axis=1) == 1) & (cover.may_serve.sum(axis=1) > 1) & ~cover.must_serve.any(axis=1)
        )
        self._spare = cover.served_near(assignment) - cover.is_required[:, None]

    def shift_of(self, point: int) -> int:
        return int(self.assignment[point].argmax())

    def try_move(self, point: int, shift: int) -> bool:
        """Move a point if it may go and is missed by nobody."""
        old = self.shift_of(point)
        around = self.cover.covered_by(point)
        if old == shift or not (self.is_movable[point] and self.cover.may_serve[point, shift]):
            return False
        if self._spare[around, old].min(initial=1) < 1:
            return False
        self._spare[around, old] -= 1
        self._spare[around, shift] += 1
        self.assignment[point, [old, shift]] = False, True
        return True
