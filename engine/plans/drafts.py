"""A draft is a plan that may break rules. Each of its routes is scored and drawn alone, so one can change alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..collection.costs import route_costs
from ..collection.route_tables import Drawing, draw_routes
from ..collection.service_area import Ground
from ..collection.unserved import closed_street
from ..inputs.layer import Layer
from ..progress import SILENT
from .crews import Crew
from .faults import NUMBERING_RULES, Fault, route_faults
from .replay import Driven
from .settings import EvaluateSettings


@dataclass(frozen=True)
class Course:
    """One route of a draft."""

    crew: Crew
    pickups: pd.DataFrame
    """In driving order, each with its `trip`. `call` stays with a pick-up wherever it goes."""
    drawing: Drawing
    costs: dict[str, Any]
    faults: tuple[Fault, ...]
    search_cost: float

    @property
    def shift(self) -> str:
        return self.costs["shift"]

    @property
    def rank(self) -> tuple[int, float]:
        """Of two ways to serve the same pick-ups, the one with the lower rank is better."""
        return len(self.faults), self.search_cost


@dataclass(frozen=True)
class Draft:
    layers: Mapping[str, Layer]
    settings: EvaluateSettings
    ground: Ground
    stops: pd.DataFrame
    courses: dict[int, Course]
    """By route ID."""
    loose: pd.DataFrame
    """The pick-ups that are on no route, each with its `reason` and `detail`."""
    slips: tuple[Fault, ...] = ()
    """Faults in how the plan was written down, and its stops that no vehicle can serve."""
    barriers: tuple[Any, ...] = ()
    """Lines that were drawn across streets."""

    def with_routes(self, old: Iterable[int], new: Iterable[Driven]) -> Draft:
        """Return the draft with some routes taken out and others put in."""
        gone, loose = set(old), [self.loose]
        courses = {route_id: course for route_id, course in self.courses.items() if route_id not in gone}
        for driven in new:
            loose.append(_explained(driven))
            if course := course_of(driven):
                courses[driven.crew.route_id] = course
        slips = tuple(slip for slip in self.slips if slip.route_id not in gone or slip.rule not in NUMBERING_RULES)
        return replace(self, courses=dict(sorted(courses.items())), loose=stacked(loose), slips=slips)

    def renumbered(self) -> Draft:
        """Return the draft as it is once all its routes have been written down anew."""
        return replace(self, slips=tuple(slip for slip in self.slips if slip.rule not in NUMBERING_RULES))


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Return the rows of some tables, or the first of them if none has any."""
    tables = list(tables)
    return pd.concat([table for table in tables if len(table)] or tables[:1] or [pd.DataFrame()], ignore_index=True)


def course_of(driven: Driven) -> Course | None:
    crew, job, score, _ = driven
    if score is None:
        return None
    vehicle = job.problem.vehicle_types[score.route.vehicle_type]
    tasks = [job.problem.task_at[place] for place in score.route.places if place in job.ways]
    drawing = draw_routes(replace(job, pickups=job.pickups[job.pickups["task"].isin(tasks)]), [score], SILENT)
    routes, legs, visits = (table.assign(route_id=crew.route_id, route_name=crew.name or None) for table in drawing)
    collects = visits[visits["kind"] == "collect"]
    pickups = job.pickups.loc[collects["pickup"].astype(int)].assign(trip=collects["trip"].to_numpy())
    visits.loc[collects.index, "locked"] = pickups["is_locked"].to_numpy(dtype=float)
    barred = collects.index[[own is not None and crew.vehicle_type not in own for own in pickups["permitted"]]]
    faults = route_faults(
        crew, vehicle, score, visits.assign(is_permitted=~visits.index.isin(barred)), job.ground.settings
    )
    costs = route_costs(job.ground, score, crew.route_id)
    return Course(crew, pickups.reset_index(drop=True), Drawing(routes, legs, visits), costs, tuple(faults), score.cost)


def _explained(driven: Driven) -> pd.DataFrame:
    """Return the pick-ups that a crew cannot reach, with the reason."""
    ground = driven.job.ground
    profile = ground.fleet.types[driven.score.route.vehicle_type if driven.score else 0].profile
    cut_off = "unreachable", f"The vehicle of {driven.crew} cannot drive here and back. Check the roads and barriers."
    closures = [ground.closures(street, [profile]) for street in driven.stranded["street"]]
    reasons = [closed_street(rules) if rules else cut_off for rules in closures]
    return driven.stranded.assign(
        reason=[own[0] for own in reasons], detail=[own[1] for own in reasons], route_id=driven.crew.route_id
    )
