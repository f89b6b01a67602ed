"""A route as its driver is told it, on paper and on a phone: in steps, and in parts that each fit on a map."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.declarations.display_settings import AmountUnitSettings
from ...base.declarations.outputs import SIDES
from ...base.translating import marked, tr
from ...base.wording import counted, hours_and_minutes, overtime_text, route_name, short_clock, some_of
from ...streets.network.polylines import Polylines
from .directions import Step, directions
from .house_numbers import Neighbours
from .junctions import Junctions
from .plan_layers import WrittenPlan

ROUND_STOPS, ROUND_SPACING_M, MOST_NUMBERED_STOPS = 150, 35.0, 500
"""A kerbside round has at least so many stops at most so far apart, or else more than a sheet can number."""
ON_THE_LINE_M = 0.5
NEAR_JUNCTION_M = 60.0
MOST_CUTS_TRIED = 150


class Part(NamedTuple):
    """What one map shows."""

    first: int
    last: int
    """Its first and last step that collect, by their position among the steps."""


@dataclass(frozen=True)
class DriverRoute:
    route: Any
    legs: pd.DataFrame
    visits: pd.DataFrame
    """Indexed from 0."""
    junctions: Junctions
    display: AmountUnitSettings
    neighbours: Neighbours
    """The houses of all routes and shifts."""

    @property
    def name(self) -> str:
        return route_name(self.route)

    @property
    def about(self) -> str:
        route = self.route
        kinds = self.visits["kind"]
        hours = "-".join(short_clock(self.visits["arrive_s"].iloc[end]) for end in (0, -1))
        loads = counted(int((kinds == "tip").sum()) or int((kinds == "refill").sum()) + 1, "load")
        amount = self.display.amount_text(route.amount) if self.display.amount_unit else ""
        words = (
            district_of(route),
            shown_name(route.shift),
            shown_name(route.truck or route.vehicle_type),
            tr("second round of its shift") if route.second_round == 1 else "",
            hours,
            figures_of(route, self.display),
            amount,
        )
        return ", ".join(filter(None, (*words, loads)))

    @cached_property
    def stops(self) -> pd.DataFrame:
        return self.visits[self.visits["kind"] == "collect"]

    @property
    def has_streets(self) -> bool:
        return bool(self.visits["length_m"].any())

    @cached_property
    def is_round(self) -> bool:
        """Whether it goes from door to door, or along whole streets. Its street sides are numbered, not its stops."""
        count = len(self.stops)
        is_close = count >= ROUND_STOPS and self.stops["along_m"].diff().median() <= ROUND_SPACING_M
        return bool(is_close or count > MOST_NUMBERED_STOPS or 2 * (self.stops["length_m"] > 0).sum() > count)

    @cached_property
    def steps(self) -> list[Step]:
        return directions(self.legs, self.visits, self.junctions, self.display)

    @cached_property
    def numbers(self) -> dict[int, int]:
        """The number of each step that collects, by its position among the steps."""
        collecting = [index for index, step in enumerate(self.steps) if step.stops]
        return {index: number for number, index in enumerate(collecting, start=1)}

    @cached_property
    def sides(self) -> np.ndarray:
        """By visit: 1 where it lies to the driver's left, -1 to the right, and 0 on the line."""
        along_m = self.visits["along_m"].to_numpy()
        behind, ahead = (self.spots_at(along_m + step_m) for step_m in (-0.5, 0.0))
        outward = shapely.get_coordinates(self.visits["geometry"].to_numpy()) - ahead
        heading = ahead - behind
        leftward_m = 2 * (heading[:, 0] * outward[:, 1] - heading[:, 1] * outward[:, 0])
        # A house beyond a dead end is on neither side.
        leftward_m[np.abs(2 * (heading * outward).sum(axis=1)) > np.abs(leftward_m) / 4] = 0.0
        given = self.visits["kerb"].map({word: side for side, word in SIDES.items()})
        return given.fillna(pd.Series(np.sign(leftward_m) * (np.abs(leftward_m) > ON_THE_LINE_M))).to_numpy(dtype=int)

    def spots_at(self, along_m: np.ndarray) -> np.ndarray:
        shares = np.clip(along_m / (self.route.distance_m or 1.0), 0, 1)
        xy, driven_m = self._vertices
        return np.column_stack([np.interp(shares * driven_m[-1], driven_m, axis) for axis in xy.T])

    def course(self, step: Step) -> np.ndarray:
        """Return the vertices of a step."""
        scale = self.route.geometry.length / (self.route.distance_m or 1.0)
        return self._line.piece(0, step.from_m * scale, (step.from_m + step.distance_m) * scale)

    def sides_of(self, rows: Any) -> set[int]:
        """Return the sides of some stops. One house beyond a corner does not make a second side."""
        sides = self.sides[list(rows)]
        return {side for side in SIDES if 5 * (sides == side).sum() >= max(np.count_nonzero(sides), 1)}

    def work(self, step: Step) -> str:
        """Say what is collected on a step."""
        if not step.stops:
            return ""
        if not self.is_round:
            ends = self.visits["stop_number"].to_numpy(dtype=int, na_value=0)[[step.stops[0], step.stops[-1]]]
            return "-".join(map(str, dict.fromkeys(ends)))
        sides = self.sides_of(step.stops)
        count = len(step.stops)
        side = "both" if len(sides) > 1 else SIDES.get(min(sides, default=0), "")
        if self.visits["length_m"].iat[step.stops[0]]:
            return {"left": tr("Left kerb"), "right": tr("Right kerb")}.get(side, tr("Street"))
        return {
            "left": tr("Left: {count}", count=count),
            "right": tr("Right: {count}", count=count),
            "both": tr("Both: {count}", count=count),
        }.get(side, str(count))

    def houses(self, step: Step) -> list[str]:
        """Say which houses of a round are served on a step, in a line for each side."""
        addresses = self._addresses
        lines = []
        for side, words in ((1, marked("Left: {houses}")), (-1, marked("Right: {houses}")), (0, "")):
            on_side = [addresses[row] for row in step.stops if self.sides[row] == side]
            if houses := self.neighbours.named(on_side, step.street):
                lines.append(tr(words, houses=houses) if words else houses)
        return lines

    def label(self, row: int) -> str:
        """Return what stands beside a stop on a map: its number on the route, or on a round that of its house."""
        if self.is_round:
            return self.neighbours.houses[self._addresses[row]].number
        return f"{self.visits['stop_number'].iat[row]:.0f}"

    def notes(self, step: Step) -> list[str]:
        """Return what the crew must know at the stops of a step. Stops that share a deadline are named together."""
        stops = self.visits.iloc[[row for row in step.stops if self.is_noted[row]]] if self.is_noted.any() else None
        if stops is None or stops.empty:
            return []
        notes = [f"{place_name(visit)}: {visit.note}" for visit in stops[stops["note"] != ""].itertuples()]
        for deadline_s, due in stops.groupby("deadline_s"):
            if len(due) == len(step.stops):
                notes.append(deadline_text(deadline_s))
            else:
                places = self.neighbours.named(due["address"].tolist(), "") or some_of(due["stop_id"])
                notes.append(f"{places}: {deadline_text(deadline_s)}")
        return notes

    def where(self, row: int) -> str:
        """Name the street of a stop, and the nearest cross street if one is near."""
        along_m = self.visits["along_m"].iat[row]
        ends_m = self.legs["distance_m"].cumsum().to_numpy()
        street = (
            self.legs["street"].iat[min(np.searchsorted(ends_m, along_m - 0.01), len(ends_m) - 1)]
            if len(ends_m)
            else ""
        )
        spot = shapely.Point(self.spots_at(np.array([along_m]))[0])
        near = self.junctions.within(spot.buffer(NEAR_JUNCTION_M))
        names = self.junctions.names[near[np.argsort(shapely.distance(self.junctions.lines[near], spot))]]
        cross = next((name for name in names if name and name != street), "")
        if street and cross:
            return tr('"{street}" near "{cross}"', street=street, cross=cross)
        return f'"{street or cross or place_name(self.visits.iloc[row])}"'

    def parts(self, count: int) -> list[Part]:
        """Cut the steps that collect into so many maps that the steps are drawn as large as can be."""
        indices = list(self.numbers)
        if not indices:
            return []
        groups = np.array_split(np.array(indices), min(len(indices), MOST_CUTS_TRIED))
        along_m = self.visits["along_m"].to_numpy()
        spots = [self.spots_at(along_m[[row for step in group for row in self.steps[step].stops]]) for group in groups]
        low, high = (np.array([pick(spot, axis=0) for spot in spots]) for pick in (np.min, np.max))
        # costs[first, end]: the side of a map of those groups, times their number.
        costs = np.full((len(groups) + 1, len(groups) + 1), np.inf)
        for first in range(len(groups)):
            sides_m = (np.maximum.accumulate(high[first:]) - np.minimum.accumulate(low[first:])).max(axis=1)
            costs[first, first + 1 :] = (sides_m + NEAR_JUNCTION_M) * np.arange(1, len(sides_m) + 1) ** 1.5
        best = costs[0]
        starts = []
        for _ in range(min(count, len(groups)) - 1):
            starts.append((totals := best[:, None] + costs).argmin(axis=0))
            best = totals.min(axis=0)
        cuts = [*accumulate(reversed(starts), lambda end, start: start[end], initial=len(groups)), 0][::-1]
        return [Part(int(groups[first][0]), int(groups[end - 1][-1])) for first, end in pairwise(cuts)]

    def ends_of(self, part: Part) -> tuple[int, int]:
        """Return the rows of the first and the last stop on a map."""
        return self.steps[part.first].stops[0], self.steps[part.last].stops[-1]

    def span_text(self, first: int, last: int) -> str:
        """Say where and when a map starts and ends, given the rows of those stops."""
        start, end = (short_clock(self.visits["arrive_s"].iat[row]) for row in (first, last))
        return tr(
            "Start {start}, {first_place}. End {end}, {last_place}.",
            start=start,
            first_place=self.where(first),
            end=end,
            last_place=self.where(last),
        )

    @cached_property
    def is_noted(self) -> np.ndarray:
        """By visit: whether it has a note or a deadline."""
        return ((self.visits["note"] != "") | self.visits["deadline_s"].notna()).to_numpy()

    @cached_property
    def _addresses(self) -> list[str]:
        return self.visits["address"].tolist()

    @cached_property
    def _vertices(self) -> tuple[np.ndarray, np.ndarray]:
        xy = shapely.get_coordinates(self.route.geometry)
        return xy, np.r_[0, np.hypot(*np.diff(xy, axis=0).T).cumsum()]

    @cached_property
    def _line(self) -> Polylines:
        return Polylines(np.array([self.route.geometry]))


def driver_routes(plan: WrittenPlan, junctions: Junctions, display: AmountUnitSettings) -> Iterator[DriverRoute]:
    tables = [plan.tables[name] for name in ("visits", "unserved") if name in plan.tables]
    neighbours = Neighbours(address for table in tables for address in table["address"].tolist())
    for route, legs, visits in plan.each("legs", "visits"):
        yield DriverRoute(route, legs, visits.reset_index(drop=True), junctions, display, neighbours)


def deadline_text(deadline_s: float) -> str:
    return tr("Serve by {time}", time=short_clock(deadline_s))


def figures_of(routes: Any, display: AmountUnitSettings) -> str:
    """Say what a route, or a table of routes, comes to."""
    stops, distance_m, duration_s = (np.sum(column) for column in (routes.stops, routes.distance_m, routes.duration_s))
    work = display.work_text(stops, np.nansum(routes.served_m))
    overtime = overtime_text(float(np.sum(np.fmin(routes.spare_s, 0))))
    figures = f"{work}, {display.distance_text(distance_m)}, {hours_and_minutes(duration_s)}"
    return f"{figures} ({overtime})" if overtime else figures


def place_name(visit: Any) -> str:
    return visit.address or visit.stop_id


def district_of(route: Any) -> str:
    return tr("District {district}", district=route.district) if route.district else ""
