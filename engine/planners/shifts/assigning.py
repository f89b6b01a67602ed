"""Choose each point's shifts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...base.code_words import shown_name
from ...base.declarations.service_settings import TimetableSettings
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import sentences, some_of
from ...jobs.results import Result, carrying
from ...tables.inputs.layer import Layer
from .cover import Cover
from .integer_program import even_shifts, fewest_night_stops, fewest_visits, is_large
from .outputs import ASSIGNED
from .servable_points import ServablePoints
from .settings import CoverSettings, Prefer, ShiftSettings
from .walk_report import describe_walk, longest_walk_m, point_figures, walk_result, walk_rows, who_lives_at


@dataclass(frozen=True)
class Assigned:
    cover: Cover
    assignment: np.ndarray
    """[point, shift]"""
    least_visits: int
    """No assignment has fewer."""


def cover_of(
    servable: ServablePoints, radius_m: float, in_region: np.ndarray, settings: TimetableSettings, progress: Progress
) -> Cover:
    """Return the rule for the servable points. One whose time is kept stays in its shift, and may get another."""
    reach = servable.reach
    ids = reach.starts["name"].to_numpy()
    kept = ~np.isnan(servable.times_s) & servable.is_servable & bool(settings.keep_times_minutes)
    may_serve = shifts_open_to(servable.is_servable, in_region) | kept
    near = reach.within(radius_m, progress)
    is_required = in_region[reach.nearest_point] & (near.getnnz(axis=1) > 0)
    cover = Cover(near, is_required, may_serve, servable.pins | kept, reach.nearest_point, in_region)
    is_hopeless = cover.uncovered(may_serve | servable.pins)
    for name, is_released in zip(servable.names, is_hopeless.T, strict=True):
        if is_released.any():
            progress.warn(
                tr(
                    "No {name} collection is possible within the radius of {who}: {listed}. Closed streets, time "
                    "windows, vehicles or the shift's length keep every point there out of that shift. The points are "
                    "served in another.",
                    who=who_lives_at(reach.starts[is_released], has_homes=reach.has_homes, has_people=False),
                    name=shown_name(name),
                    listed=some_of(ids[is_released]),
                )
            )
    pinned = np.where(servable.pins.any(axis=1, keepdims=True), servable.pins | kept, may_serve)
    cover = replace(cover, is_required=is_required & ~is_hopeless.any(axis=1), may_serve=pinned)
    cover.check_pins(servable.points["stop_id"].to_numpy(), servable.names)
    return cover


def shifts_open_to(is_servable: np.ndarray, in_region: np.ndarray) -> np.ndarray:
    """Return [point, shift]: where each may be served. Those outside the regions go in the first shift that can."""
    first_able = np.eye(is_servable.shape[1], dtype=bool)[is_servable.argmax(axis=1)]
    return np.where(in_region[:, None], is_servable, first_able)


def assign(cover: Cover, settings: CoverSettings, progress: Progress) -> Assigned:
    """Solve the integer program, and apply any preference that needs no streets."""
    seconds = settings.solver_seconds
    is_plain = settings.prefer == Prefer.PUBLISHED or (settings.prefer == Prefer.ANY and not is_large(cover))
    optimum = fewest_visits(cover, seconds, progress, plain=is_plain)
    assignment = optimum.assignment
    if len(assignment) and settings.prefer == Prefer.DAY:
        preferred = fewest_night_stops(cover, assignment, seconds, progress)
        progress.note(tr("Night stops: {proof}", proof=_proof(int(preferred.assignment[:, 1:].sum()), preferred.bound)))
        assignment = preferred.assignment
    elif len(assignment) and settings.prefer == Prefer.EVEN:
        preferred = even_shifts(cover, assignment, seconds, progress)
        spread = int(np.ptp(preferred.assignment.sum(axis=0)))
        progress.note(
            tr("Difference between the largest and the smallest shift: {proof}", proof=_proof(spread, preferred.bound))
        )
        assignment = preferred.assignment
    return Assigned(cover, assignment, optimum.bound)


def _proof(value: int, bound: int) -> str:
    if value <= bound:
        return tr("{value:,}, proven to be the least possible.", value=value)
    return tr(
        "{value:,}; at least {bound:,} are needed, a gap of {other_value:.2g}%.",
        value=value,
        bound=bound,
        other_value=100 * (value - bound) / value,
    )


def walks_under(servable: ServablePoints, assignment: np.ndarray, cover: Cover, radius_m: float) -> pd.DataFrame:
    """Return the walks that an assignment leaves. Its rule is for the starts that a cover requires."""
    walks = walk_rows(servable.reach, assignment, cover.in_region, servable.names, radius_m)
    return walks.assign(is_ruled=cover.is_required)


def report_assignment(
    servable: ServablePoints, assigned: Assigned, assignment: np.ndarray, layer: Layer, settings: ShiftSettings
) -> Result:
    """Return the stops with the shifts in which they are served, which may be fewer than were assigned."""
    walks = walks_under(servable, assignment, assigned.cover, settings.radius)
    names = np.array(servable.names)
    columns = {
        "shifts": [",".join(names[row]) for row in assignment],
        **point_figures(servable.reach, walks, settings.radius),
    }
    stops = servable.stops.drop(columns="shifts").join(pd.DataFrame(columns, index=servable.points.index))
    stops = stops.assign(shifts=stops["shifts"].astype(object).fillna(""), geometry=stops["point"])
    stops.loc[servable.points.index[~assignment.any(axis=1)], "reason"] = "fleet_too_small"
    planned = int(assigned.assignment.sum())
    visits = int(assignment.sum())
    radius_m = longest_walk_m(walks)
    numbers = {
        "VISIT_COUNT": visits,
        "VISIT_GAP_PERCENT": 100 * (planned - assigned.least_visits) / max(planned, 1),
        "COVERAGE_RADIUS_M": radius_m,
    }
    sizes = ", ".join(f"{shown_name(name)} {size:,}" for name, size in zip(names, assignment.sum(axis=0), strict=True))
    repeated = (assignment.sum(axis=1) > 1).sum()
    shortfall = tr("The vehicles make only {visits:,}.", visits=visits) if visits < planned else ""
    summary = [
        sentences(tr("Visits: {proof}", proof=_proof(planned, assigned.least_visits)), shortfall),
        sentences(
            tr_plural(
                repeated,
                "By shift: {sizes}; {count:,} point is served more than once.",
                "By shift: {sizes}; {count:,} points are served more than once.",
                sizes=sizes,
            ),
            describe_walk(radius_m),
        ),
    ]
    about = {"has_homes": servable.reach.has_homes, "has_people": bool(settings.people_field)}
    return Result.of([carrying(ASSIGNED, stops, layer)], numbers, summary).plus(
        walk_result(walks, settings.radius, **about)
    )
