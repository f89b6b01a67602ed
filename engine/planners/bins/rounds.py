"""Route one collection of some bins, and measure it as Hannan and others (2017) do."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...base.code_words import reason_words
from ...base.declarations.route_settings import Objective, PlanRoutesSettings
from ...base.progress import Progress
from ...base.translating import tr_plural
from ...base.wording import some_of
from ...collection.costs import cost_table
from ...collection.district_fleets import vehicles_used
from ...collection.fleet import single_shift
from ...collection.instance import Instance
from ...collection.instance_builder import build_instance
from ...collection.pickups import pickups_of
from ...collection.preparing import prepare
from ...collection.reporting import unserved_stops
from ...collection.service_area import ServiceArea
from ...routing.evaluator import RouteScore
from ...routing.solving import checked_score
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import read_stops
from ..routes.planning import search
from .fill_state import FillState
from .settings import BinRouteSettings

SUMS = ["stops", "unserved", "vehicles", "loads", "room", "distance_m", "duration_s", "amount", "fuel_l", "cost"]
SUMS += ["collecting_fuel_l"]


@dataclass(frozen=True)
class Rounds:
    """The streets with every bin attached, ready for one collection after another."""

    service_area: ServiceArea
    stops: pd.DataFrame
    missed: dict[str, str]
    """The reason for each bin that some collection so far has left out."""

    def collect(
        self, amounts: np.ndarray, is_due: np.ndarray, progress: Progress
    ) -> tuple[dict[str, float], np.ndarray]:
        """Return a collection's totals, and the amount that it takes from each bin."""
        stops = self.stops.assign(amount=amounts)[is_due]
        taken = np.where(is_due, amounts, 0.0)
        if stops.empty:
            return dict.fromkeys(SUMS, 0.0), taken
        quiet = replace(progress, note=lambda _: None)
        instance = build_instance(self.service_area, pickups_of(self.service_area, stops), quiet.part(0, 0.1))
        score = checked_score(instance.problem, search(instance, quiet.part(0.1, 1)), progress)
        left = unserved_stops(instance, score, stops)
        taken[left.index.to_numpy(dtype=int)] -= left["amount"].to_numpy(dtype=float)
        self.missed.update(zip(left["stop_id"], left["reason"], strict=True))
        costs = cost_table(self.service_area, score.routes, 0.0).iloc[-1]
        fleet = self.service_area.fleet
        types = [driven.route.vehicle_type for driven in score.routes]
        crews = [(fleet.types[index].week, fleet.types[index].day, fleet.rows[index].trucks) for index in types]
        return {
            "stops": len(stops),
            "unserved": len(left),
            "vehicles": vehicles_used(pd.DataFrame(crews, columns=["week", "day", "trucks"])),
            "loads": sum(driven.trips for driven in score.routes),
            "room": sum(driven.trips * fleet.types[driven.route.vehicle_type].capacity for driven in score.routes),
            "distance_m": score.distance_m,
            "duration_s": sum(driven.duration_s for driven in score.routes),
            "amount": taken.sum(),
            "fuel_l": costs["fuel_l"],
            "collecting_fuel_l": costs["fuel_l"] - sum(_haul_fuel_l(instance, driven) for driven in score.routes),
            "cost": costs["labour"] + costs["travel"],
        }, taken

    def warn_of_missed(self, progress: Progress) -> None:
        if self.missed:
            listed = some_of(f"{stop_id} ({reason_words(reason)})" for stop_id, reason in self.missed.items())
            progress.warn(
                tr_plural(
                    len(self.missed),
                    "{count:,} bin could not always be served, which shortens those routes: {listed}. Plan routes "
                    "gives the cure for each.",
                    "{count:,} bins could not always be served, which shortens those routes: {listed}. Plan routes "
                    "gives the cure for each.",
                    listed=listed,
                )
            )


def _haul_fuel_l(instance: Instance, score: RouteScore) -> float:
    """Return the fuel of the drives from and to the facilities, on which a vehicle is empty or full."""
    index = score.route.vehicle_type
    distances_m = instance.problem.distance_m.between
    profile = instance.problem.vehicle_types[index].profile
    row = instance.service_area.fleet.rows[index]
    events = [event for event in score.events if event.kind != "break"]
    hauls = [(one.place, other.place) for one, other in pairwise(events) if {one.kind, other.kind} != {"collect"}]
    return row.trucks * row.fuel_per_km * sum(distances_m.item(profile, *haul) for haul in hauls) / 1000


def prepare_rounds(
    layers: Mapping[str, Layer], fill_state: FillState, given: BinRouteSettings, progress: Progress
) -> Rounds:
    settings = PlanRoutesSettings.taken_from(given, objective=Objective.DISTANCE, balance=0.0, compactness=0.0)
    # The fill state has read the IDs and the amounts, and has said what is wrong with them.
    stops = read_stops(fill_state.layer, replace(settings, id_field="", amount_field=""), progress)
    return Rounds(
        *prepare(layers, settings, [single_shift(settings)], stops.assign(stop_id=fill_state.ids), progress), {}
    )


def with_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """Add tightness, efficiency and the fuel for a unit of waste, which are empty where nothing is driven."""
    room = table["room"].where(table["room"] > 0)
    km = table["distance_m"].where(table["distance_m"] > 0) / 1000
    return table.assign(
        tightness=table["amount"] / room,
        efficiency=table["amount"] / km,
        fuel_per_unit=table["collecting_fuel_l"] / table["amount"].where(table["amount"] > 0),
    )


def saving_percent(distance_m: float | pd.Series, against_m: float) -> float | pd.Series:
    return 100 * (against_m - distance_m) / (against_m or 1.0)
