"""Choose each point's shifts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..inputs.layer import Layer
from ..progress import Progress
from ..results import Result, carrying
from ..wording import counted
from .cover import Cover
from .outputs import ASSIGNED
from .program import even_shifts, fewest_night_stops, fewest_visits
from .settings import CoverSettings, Prefer
from .town import Town
from .walking import neighbourhoods


@dataclass(frozen=True)
class Assigned:
    cover: Cover
    assignment: np.ndarray
    """[point, shift]"""
    least_visits: int
    """No assignment has fewer."""


def cover_of(town: Town, links: pd.DataFrame, in_region: np.ndarray) -> Cover:
    """Return the rule for a town's points. Those outside the regions go in the first shift that can serve them."""
    first_able = np.eye(len(town.names), dtype=bool)[town.is_servable.argmax(axis=1)]
    may_serve = np.where(in_region[:, None], town.is_servable, first_able)
    may_serve = np.where(town.pins.any(axis=1, keepdims=True), town.pins, may_serve)
    cover = Cover(neighbourhoods(links, len(in_region)), in_region, may_serve, town.pins)
    cover.check_possible(town.points["stop_id"].to_numpy(), town.names)
    return cover


def assign(cover: Cover, settings: CoverSettings, progress: Progress) -> Assigned:
    """Solve the integer program, and apply any preference that needs no streets."""
    seconds = settings.solver_seconds
    optimum = fewest_visits(cover, seconds, progress, plain=settings.prefer == Prefer.ANY)
    assignment = optimum.assignment
    if len(assignment) and settings.prefer == Prefer.DAY:
        preferred = fewest_night_stops(cover, assignment, seconds, progress)
        progress.note(f"Night stops: {_proof(int(preferred.assignment[:, 1:].sum()), preferred.bound)}")
        assignment = preferred.assignment
    elif len(assignment) and settings.prefer == Prefer.EVEN:
        preferred = even_shifts(cover, assignment, seconds, progress)
        spread = int(np.ptp(preferred.assignment.sum(axis=0)))
        progress.note(f"Difference between the largest and the smallest shift: {_proof(spread, preferred.bound)}")
        assignment = preferred.assignment
    return Assigned(cover, assignment, optimum.bound)


def _proof(value: int, bound: int) -> str:
    if value <= bound:
        return f"{value:,}, proven to be the least possible."
    return f"{value:,}; at least {bound:,} are needed, a gap of {100 * (value - bound) / value:.2g}%."


def coverage_radius_m(town: Town, assignment: np.ndarray, in_region: np.ndarray) -> float:
    """Return the longest walk from a point in the regions to the nearest collection of any shift."""
    return max(float(town.walks.to_nearest(is_served)[in_region].max(initial=0.0)) for is_served in assignment.T)


def report_assignment(town: Town, assigned: Assigned, layer: Layer) -> Result:
    """Return the stops with their shifts."""
    cover, assignment, names = assigned.cover, assigned.assignment, np.array(town.names)
    own = {
        "shifts": [",".join(names[row]) for row in assignment],
        "alternatives": cover.alternatives,
        "in_region": cover.is_required.astype(int),
    }
    stops = town.stops.drop(columns="shifts").join(pd.DataFrame(own, index=town.points.index))
    stops = stops.assign(shifts=stops["shifts"].astype(object).fillna(""), geometry=stops["point"])
    visits, radius_m = int(assignment.sum()), coverage_radius_m(town, assignment, cover.is_required)
    numbers = {
        "VISIT_COUNT": visits,
        "VISIT_GAP_PERCENT": 100 * (visits - assigned.least_visits) / max(visits, 1),
        "COVERAGE_RADIUS_M": radius_m,
    }
    sizes = ", ".join(f"{name} {size:,}" for name, size in zip(names, assignment.sum(axis=0), strict=True))
    repeated = counted(int((assignment.sum(axis=1) > 1).sum()), "point is", "points are")
    summary = [
        f"Visits: {_proof(visits, assigned.least_visits)}",
        f"By shift: {sizes}; {repeated} served more than once. The longest walk is {radius_m:,.0f} m.",
    ]
    return Result.of([carrying(ASSIGNED, stops, layer)], numbers, summary)
