"""A problem as the arrays that compiled code reads. They never change during a search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.by_reference import counts_from_the_front
from ..problem import UNREACHABLE

NONE = -1
NO_LIMIT_S = UNREACHABLE / 2

TASK = np.dtype(
    [
        ("place", "i8"),  # one of its ways
        ("turned", "i8"),  # the other, or the same
        ("amount", "f8"),
        ("volume", "f8"),
        ("second", "f8"),
        ("stops", "f8"),
        ("service_s", "f8"),
        ("penalty", "f8"),  # the cost of leaving it out
        ("least_cost", "f8"),  # of its stay; 0 for a spare task
        ("standing_cost", "f8"),  # the same without its own length, which a route may be driving anyway
        ("hoped_cost", "f8"),  # the same with the detour of a lucky insertion
        ("work", "f8"),  # roughly the share of a vehicle's shift that it takes up
        ("remoteness", "f8"),  # the cost from the nearest depot
        ("x", "f8"),  # its position, from the middle of all
        ("y", "f8"),
        ("mate_before", "i4"),  # the tasks of a block form a chain; NONE at its ends
        ("mate_after", "i4"),
        ("is_spare", "i8"),
        ("shifts", "i8"),  # a bit for each shift in which it may be served
        ("first_shift", "i8"),  # where coverage holds; NONE for a spare task
        ("first_group", "i8"),  # its coverage groups are `groups[first_group:end_group]`
        ("end_group", "i8"),
        ("customer", "i8"),  # in a periodic problem
        ("visit", "i8"),
        ("day_work", "f8"),
    ]
)
CUSTOMER = np.dtype(
    [
        ("first_member", "i8"),  # its tasks are `members[first_member:end_member]`
        ("end_member", "i8"),
        ("first_pattern", "i8"),
        ("end_pattern", "i8"),
        ("visits", "i8"),
    ]
)
PATTERN = np.dtype([("price", "f8"), ("changes", "i8")])
PLACE = np.dtype(
    [
        ("task", "i8"),  # NONE for a depot or a site
        ("turned", "i8"),  # the task's other way, or the place itself
    ]
)
STAY = np.dtype(
    [
        ("cost", "f8"),  # from entry to exit, service included; UNREACHABLE where this vehicle type may not serve
        ("duration_s", "f8"),
    ]
)
WINDOW = np.dtype(
    [
        ("wait_until_s", "f8"),  # the hard limits on when the stay begins
        ("latest_s", "f8"),
        ("open_s", "f8"),  # the priced ones
        ("close_s", "f8"),
        ("early_price", "f8"),
        ("late_price", "f8"),
        ("is_pass", "i8"),  # the stay is all driving, so the break may interrupt it
    ]
)
VEHICLE = np.dtype(
    [
        ("depot", "i8"),
        ("profile", "i8"),
        ("pool", "i8"),
        ("shift", "i8"),  # under a coverage rule; in a periodic problem, its day
        ("pool_size", "f8"),
        ("capacity", "f8"),
        ("max_duration_s", "f8"),
        ("max_trips", "f8"),
        ("fixed_cost", "f8"),  # with the weight that puts fewer vehicles first, if they come first
        ("tip_cost", "f8"),  # of its cheapest stay at a disposal site
        ("volume_capacity", "f8"),
        ("second_capacity", "f8"),
        ("max_stops", "f8"),
        ("max_amount", "f8"),
        ("start_s", "f8"),
        ("waiting_cost_per_s", "f8"),
        ("break_s", "f8"),  # 0 for no break
        ("break_from_s", "f8"),
        ("break_by_s", "f8"),
    ]
)


@counts_from_the_front
class ProblemArrays(NamedTuple):
    cost: np.ndarray
    """[profile, from, to]"""
    duration_s: np.ndarray
    """[profile, from, to]"""
    tasks: np.ndarray
    places: np.ndarray
    stays: np.ndarray
    """[vehicle type, place]"""
    vehicles: np.ndarray
    sites: np.ndarray
    """The places of the disposal sites."""
    neighbours: np.ndarray
    """[task, rank]: the nearest other tasks, nearest first.

    Widen one to int64 before passing it on, or the function that gets it is compiled a second time.
    """
    groups: np.ndarray
    """The coverage groups of all tasks, one task after another."""
    given_cover: np.ndarray
    """[group, shift]: 1 where tasks outside this problem serve the group."""
    cover_shifts: int
    """How many shifts each group needs; 0 if the problem has no coverage rule."""
    customers: np.ndarray
    """Empty unless the problem is periodic."""
    members: np.ndarray
    """The tasks of all customers, one customer after another."""
    patterns: np.ndarray
    pattern_days: np.ndarray
    """[pattern, visit]"""
    most_day_work: np.ndarray
    most_changes: float
    windows: np.ndarray
    """[vehicle type, place]"""
    has_side_limits: bool
    """Whether any limit on volume, the second stream or a day's work is set."""
    is_timed: bool
    """Whether there are windows or breaks. Without them a route's duration is a plain sum."""
    is_time_priced: bool
    """Whether the timetable adds to the cost, through waiting or priced windows."""
    has_window_prices: bool
    is_tidy: bool
    """Whether balance or compactness is wished for."""
    swaps_per_step: int
    """See `swaps.py`. A swap looks at neither the clock nor the days, so problems that have those get none."""
    overdraft: float = 0.0
    """The part of each vehicle's capacity that is only lent: see `methods/default/capacity_penalty.py`."""
