"""Which truck drives which routes, and so how many trucks and crews a plan needs.

Two routes clash if their hours overlap on some date of the year, with the time to turn round. Routes that do not clash
can have one truck, if it is of their kind and at their depot. A route has the same truck in all its weeks. The trucks
are the colours of the graph of clashes. Taking the routes by their starts is exact where all are weekly and all year.
With seasons or longer cycles, further orders are tried.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from ...base.wording import WEEKDAYS, WEEKS_A_YEAR, natural
from ...tables.inputs.seasons import concurrent
from ...tables.inputs.values import DAY_S
from ..fleet import Fleet
from .periods import seasons_of

ROUNDING_S = 0.01


class Kind(NamedTuple):
    """Trucks that can stand in for each other."""

    name: str
    trucks: tuple[str, ...] = ()
    """Their names, where the fleet table has a row for each."""
    most: float = math.inf
    is_listed_by_type: bool = False
    """The table has no types, so each truck is a vehicle type of its own name."""
    keeps_to_depots: bool = False
    """The table names its depots. Otherwise a truck may set out from any."""


def kinds_of(fleet: Fleet, *, has_own_types: bool) -> dict[str, Kind]:
    """Return the kind of each vehicle type. With `has_own_types`, points name types, so no two are alike."""
    uses: dict[str, set[tuple[str, str]]] = {}
    most: dict[str, float] = {}
    for vehicle_type in fleet.types:
        uses.setdefault(vehicle_type.name, set()).add((vehicle_type.stream, vehicle_type.shift))
    rows = list(dict.fromkeys(fleet.rows))
    for row in rows:
        pools = [each.pool for each, its_row in zip(fleet.types, fleet.rows, strict=True) if its_row is row]
        most[row.name] = most.get(row.name, 0) + max(fleet.pool_sizes[pool] for pool in pools)
    kinds = {}
    alike: dict[Hashable, list[str]] = {}
    for row in rows:
        if row.origin and most[row.name] == 1 and not row.truck_names:
            likeness = replace(row, name=row.name if has_own_types else "", origin=""), frozenset(uses[row.name])
            alike.setdefault(likeness, []).append(row.name)
        else:
            names = tuple(name for other in rows if other.name == row.name for name in other.truck_names)
            kinds[row.name] = Kind(row.name, names, most[row.name], keeps_to_depots=bool(row.depot))
    return kinds | {name: Kind(each[0], tuple(each), len(each), True) for each in alike.values() for name in each}


def with_trucks(
    routes: pd.DataFrame, kinds: Mapping[str, Kind], turn_round_s: float, kept: Mapping[int, str]
) -> pd.DataFrame:
    """Return some routes with their `truck`. `kept` has earlier ones by route number, which stay if they can."""
    trucks: dict[int, str] = {}
    of_routes = [kinds.get(name) or Kind(name) for name in routes["vehicle_type"]]
    for kind in dict.fromkeys(of_routes):
        of_kind = routes[[each == kind for each in of_routes]]
        wishes = dict(zip(of_kind["route_number"], of_kind["vehicle_type"], strict=True))
        wishes = (wishes if kind.is_listed_by_type else {}) | dict(kept)
        taken = set(trucks.values())
        depots = of_kind["depot"] if kind.keeps_to_depots else np.zeros(len(of_kind))
        for _, at_depot in of_kind.groupby(depots, sort=False, dropna=False):
            found = _named(clashes(at_depot, turn_round_s), kind, wishes, taken)
            taken |= set(found.values())
            trucks |= found
    routes = routes.assign(truck=routes["route_number"].map(trucks).astype(object))
    is_renamed = [
        kind.is_listed_by_type and name in kind.trucks for kind, name in zip(of_routes, routes["truck"], strict=True)
    ]
    return routes.assign(vehicle_type=routes["vehicle_type"].mask(np.array(is_renamed, dtype=bool), routes["truck"]))


def clashes(routes: pd.DataFrame, turn_round_s: float) -> nx.Graph:
    """Return the graph of some routes' numbers, whose nodes are in the order of their starts."""
    days = 7 * (routes["week"].fillna(1) - 1) + routes["day"].map({day: at for at, day in enumerate(WEEKDAYS)}).fillna(
        0
    )
    begins_s = (DAY_S * days + routes["start_s"]).to_numpy(dtype=float)
    lengths_s = routes["duration_s"].to_numpy(dtype=float) + turn_round_s - ROUNDING_S
    # The last night of the cycle may run into its first morning.
    cycle_s = 7 * DAY_S * float(routes["cycle_weeks"].fillna(1).max())
    begins_in = (begins_s[None, :] - begins_s[:, None]) % cycle_s < lengths_s[:, None]
    codes, seasons = pd.factorize(seasons_of(routes))
    do_meet = np.zeros((len(seasons), len(seasons)), dtype=bool)
    for together in concurrent(list(seasons)):
        do_meet[np.ix_(together, together)] = True
    numbers = routes["route_number"].to_numpy(dtype=int)
    graph = nx.Graph()
    graph.add_nodes_from(numbers[np.argsort(begins_s, kind="stable")].tolist())
    pairs = numbers[np.argwhere(begins_in & do_meet[np.ix_(codes, codes)])]
    graph.add_edges_from(pairs[pairs[:, 0] != pairs[:, 1]].tolist())
    return graph


def fewest_colours(graph: nx.Graph) -> dict[int, int]:
    """Return each route's truck, from 0."""
    best = nx.greedy_color(graph, lambda graph, _: iter(graph))
    if len(set(best.values())) > max(map(len, nx.find_cliques(graph)), default=0):
        others = [nx.greedy_color(graph, order, interchange=True) for order in ("smallest_last", "largest_first")]
        best = min(best, *others, nx.greedy_color(graph, "DSATUR"), key=lambda colours: len(set(colours.values())))
    return best


def _named(graph: nx.Graph, kind: Kind, wishes: Mapping[int, str], taken: set[str]) -> dict[int, str]:
    """Grant the wishes that do not clash, and give each other route the first truck that is free."""
    colours = fewest_colours(graph)
    names = [name for name, _ in zip(_names(kind, taken), set(colours.values()), strict=False)]
    wished: dict[int, str] = {}
    for route in sorted(graph, key=lambda route: route not in wishes):
        busy = taken | {wished[other] for other in graph[route] if other in wished}
        wish = wishes.get(route, "")
        is_its_kind = wish in kind.trucks or wish.rpartition(" ")[0] == kind.name
        choices = [*([wish] if is_its_kind else []), *wished.values(), *names]
        wished[route] = next((name for name in choices if name not in busy), "")
    if wishes and "" not in wished.values() and len(set(wished.values())) <= len(names):
        return wished
    return {route: names[colour] for route, colour in colours.items()}


def _names(kind: Kind, taken: set[str]) -> Iterator[str]:
    yield from (name for name in kind.trucks if name not in taken)
    numbered = (f"{kind.name} {number}" for number in count(len(kind.trucks) + 1))
    yield from (name for name in numbered if name not in taken and name not in kind.trucks)


def trucks_needed(routes: pd.DataFrame) -> int:
    return int(routes.groupby("truck")["trucks"].max().sum())


def crews_needed(routes: pd.DataFrame) -> int:
    """Return the most crews that work on one date. A crew has one truck for one shift."""
    codes, seasons = pd.factorize(seasons_of(routes))
    counts = [0]
    for together in concurrent(list(seasons)):
        crews = routes[np.isin(codes, together)].drop_duplicates(["week", "day", "shift", "truck"])
        counts += crews.groupby(["week", "day"], dropna=False)["trucks"].sum().tolist()
    return int(max(counts))


def truck_numbers(routes: pd.DataFrame) -> dict[str, float]:
    return {"TRUCKS_NEEDED": trucks_needed(routes), "CREWS_NEEDED": crews_needed(routes)}


def truck_rows(routes: pd.DataFrame) -> pd.DataFrame:
    times = routes["times_a_year"] / WEEKS_A_YEAR
    routes = routes.assign(duration_s=routes["duration_s"] * times, distance_m=routes["distance_m"] * times)
    rows = routes.groupby("truck", as_index=False).agg(
        vehicle_type=("vehicle_type", "first"),
        depot=("depot", lambda depots: ", ".join(depots.dropna().unique())),
        count=("trucks", "max"),
        routes=("route_number", _numbers_text),
        weekly_duration_s=("duration_s", "sum"),
        weekly_distance_m=("distance_m", "sum"),
    )
    # pandas makes numbers of the texts if each has only one.
    rows["routes"] = rows["routes"].astype(str)
    return rows.iloc[sorted(range(len(rows)), key=lambda row: natural(rows["truck"].iloc[row]))]


def _numbers_text(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, sorted(set(numbers))))
