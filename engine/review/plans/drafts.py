"""A draft is a plan that may break rules. Each of its routes is scored and drawn alone, so one can change alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ...base.progress import SILENT
from ...collection.costs import route_costs
from ...collection.route_tables import Drawing, draw_routes
from ...collection.service_area import ServiceArea
from ...collection.unserved import cut_off_street
from ...planners.week.week_tables import WeekFacts
from ...tables.inputs.layer import Layer
from .crews import Crew
from .faults import NUMBERING_RULES, Fault, route_faults
from .replay import ScoredRoute
from .settings import EvaluateSettings
from .wishes import Wish


@dataclass(frozen=True)
class DraftRoute:
    """One route of a draft."""

    crew: Crew
    pickups: pd.DataFrame
    """In driving order, each with its `trip`. `visit_row` stays with a pick-up wherever it goes."""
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
    service_area: ServiceArea
    stops: pd.DataFrame
    routes: dict[int, DraftRoute]
    """By route ID."""
    unassigned: pd.DataFrame
    """The pick-ups that are on no route, each with its `reason` and `detail`."""
    input_faults: tuple[Fault, ...] = ()
    """Faults in how the plan was written down, and its stops that no vehicle can serve."""
    barriers: tuple[Any, ...] = ()
    """Lines that were drawn across streets."""
    week: WeekFacts | None = None
    """For a week, whose stops are collections: see `given_week.py`."""
    wishes: tuple[Wish, ...] = ()
    last_id: int = 0
    """The highest ID of any routes that have been set aside."""
    memory: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """What is slow to work out, and is shared with the drafts that are made from this one."""

    @cached_property
    def made(self) -> pd.DataFrame:
        """The pick-ups of all routes, each with its `route_id` and `shift`."""
        return stacked(
            route.pickups.assign(route_id=route_id, shift=route.shift) for route_id, route in self.routes.items()
        )

    @property
    def next_id(self) -> int:
        return max(self.last_id, *self.routes, 0) + 1

    def with_routes(self, old: Iterable[int], new: Iterable[ScoredRoute]) -> Draft:
        """Return the draft with some routes taken out and others put in."""
        gone = set(old)
        unassigned = [self.unassigned]
        draft_routes = {route_id: draft_route for route_id, draft_route in self.routes.items() if route_id not in gone}
        for scored in new:
            unassigned.append(_explained(scored))
            if draft_route := draft_route_of(scored):
                draft_routes[scored.crew.route_id] = draft_route
        input_faults = tuple(
            fault for fault in self.input_faults if fault.route_id not in gone or fault.rule not in NUMBERING_RULES
        )
        return replace(
            self, routes=dict(sorted(draft_routes.items())), unassigned=stacked(unassigned), input_faults=input_faults
        )

    def renumbered(self) -> Draft:
        """Return the draft as it is once all its routes have been written down anew."""
        return replace(
            self, input_faults=tuple(fault for fault in self.input_faults if fault.rule not in NUMBERING_RULES)
        )


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Return the rows of some tables, or the first of them if none has any."""
    tables = list(tables)
    return pd.concat([table for table in tables if len(table)] or tables[:1] or [pd.DataFrame()], ignore_index=True)


def draft_route_of(scored: ScoredRoute) -> DraftRoute | None:
    crew, instance, score, _ = scored
    if score is None:
        return None
    vehicle = instance.problem.vehicle_types[score.route.vehicle_type]
    tasks = [instance.problem.task_at[place] for place in score.route.places if place in instance.arcs]
    drawing = draw_routes(
        replace(instance, pickups=instance.pickups[instance.pickups["task"].isin(tasks)]), [score], SILENT
    )
    routes, legs, visits, manoeuvres = (
        table.assign(route_id=crew.route_id, route_name=crew.name or None) for table in drawing
    )
    collects = visits[visits["kind"] == "collect"]
    pickups = instance.pickups.loc[collects["pickup"].astype(int)].assign(trip=collects["trip"].to_numpy())
    visits.loc[collects.index, "locked"] = pickups["is_locked"].to_numpy(dtype=float)
    barred = collects.index[
        [permitted is not None and crew.vehicle_type not in permitted for permitted in pickups["permitted"]]
    ]
    faults = route_faults(
        crew, vehicle, score, visits.assign(is_permitted=~visits.index.isin(barred)), instance.service_area.settings
    )
    costs = route_costs(instance.service_area, score, crew.route_id)
    return DraftRoute(
        crew,
        pickups.reset_index(drop=True),
        Drawing(routes, legs, visits, manoeuvres),
        costs,
        tuple(faults),
        score.cost,
    )


def _explained(scored: ScoredRoute) -> pd.DataFrame:
    """Return the pick-ups that a crew cannot reach, with the reason."""
    service_area = scored.instance.service_area
    profile = service_area.fleet.types[scored.score.route.vehicle_type if scored.score else 0].profile
    reasons = [
        cut_off_street(service_area, stop.street, [profile], is_whole=stop.length_m > 0)
        for stop in scored.stranded.itertuples()
    ]
    return scored.stranded.assign(
        reason=[reason[0] for reason in reasons],
        detail=[reason[1] for reason in reasons],
        route_id=scored.crew.route_id,
    )
