"""Benchmark problems of arc routing, in which whole streets are served.

Two layouts are read. One has bare numbers, as the gdb, val and egl cases are kept. The other has keywords, in English
or Spanish, and may have one-way streets, disposal sites and a shift limit.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.progress import SILENT, Progress
from . import regions
from .arc_runs import Link, Run, joined_runs
from .arc_travel import ArcTravel
from .on_demand import OnDemand
from .problem import Matrix, Plan, Problem, Site, Task, VehicleType

FEWEST_TO_JOIN = 2000
RUN_SHARE = 1 / 12
"""With so many streets to serve they are joined into runs, of up to this share of a load."""

_BARE_HEADER = re.compile(r"\s*\d+[ \t\r]*\n\s*\d+[ \t\r]*\n\s*\d+([ \t]+[\d.]+){3}[ \t\r]*\n")
_LIST_HEADING = re.compile(r"^[ \t]*(\w*(?:LIST|LISTA)\w*)[ \t]*:", re.MULTILINE)
_LINK = re.compile(r"\(\s*(\d+)\s*,\s*(\d+)\s*\)([^(\n]*)")


class _Case(NamedTuple):
    links: list[Link]
    capacity: float
    depot: int
    sites: tuple[int, ...] = ()
    """Without any, each route is one load, which is tipped at the depot."""
    tip_cost: float = 0.0
    longest_route: float = math.inf


@dataclass(frozen=True)
class ArcFile:
    problem: Problem
    ids: list[str]
    """What the solution calls each place: `4-7 7-9` for a run, the node of a disposal site, nothing for the depot."""

    def solution_text(self, plan: Plan, cost: float) -> str:
        lines = [
            f"Route #{number}: {' '.join(filter(None, (self.ids[place] for place in route.places)))}"
            for number, route in enumerate(plan.routes, start=1)
        ]
        return "\n".join([*lines, f"Cost {cost:.10g}", ""])


def read_arcs(path: Path, progress: Progress = SILENT) -> ArcFile | None:
    """Return the problem in a file of either layout, or None if the file is in neither."""
    try:
        text = path.read_bytes().removeprefix(b"\xef\xbb\xbf").decode("latin-1")
        if _BARE_HEADER.match(text):
            case = _bare(text)
        elif _LIST_HEADING.search(text) and _LINK.search(text):
            case = _with_keywords(text, progress)
        else:
            return None
        if not any(link.is_required for link in case.links):
            raise ValueError("no street of it needs service")
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as an arc routing problem: {error}") from error
    return _arc_file(case, progress)


def _bare(text: str) -> _Case:
    """The counts of nodes and edges, then the edges, the vehicles and the capacity. The depot is node 0."""
    rows = [line.split() for line in text.splitlines() if line.strip()]
    count = int(rows[1][0])
    edges = [row for row in rows[2:] if len(row) == 4]
    if len(edges) != count or len(rows) < count + 4:
        raise ValueError(f"it announces {count} edges, and then needs a capacity; it has {len(edges)} edges")
    links = [
        Link(int(tail), int(head), float(cost), float(cost), float(amount), float(amount) > 0)
        for tail, head, cost, amount in edges
    ]
    return _Case(links, float(rows[count + 3][0]), 0)


def _with_keywords(text: str, progress: Progress) -> _Case:
    def stated(keywords: str) -> list[str]:
        found = re.search(rf"^[ \t]*(?:{keywords})[ \t]*:(.*)", text, re.MULTILINE)
        return re.findall(r"[\d.]+", found[1]) if found else []

    _, *parts = _LIST_HEADING.split(text)
    links = [
        _link(found, is_required="NOREQ" not in heading, is_one_way="ARC" in heading)
        for heading, body in zip(parts[::2], parts[1::2], strict=True)
        for found in _LINK.finditer(body)
    ]
    capacity, depot = stated("CAPACITY|CAPACIDAD"), stated("DEPOT|DEPOSITO")
    if not (capacity and depot):
        raise ValueError(f"it names no {'depot' if capacity else 'capacity'}")
    announced = sum(map(int, stated("REQ_EDGES|EDGES_REQ|ARISTAS_REQ") + stated("REQ_ARCS")))
    if announced != (listed := sum(link.is_required for link in links)):
        # One published file is so. A file that was cut short lacks its depot, which comes last.
        progress.warn(f"The file announces {announced:,} streets to serve, and lists {listed:,}. Those are served.")
    tip_cost, longest = (*stated("DUMPING_COST"), "0")[0], (*stated("MAX_TRIP"), "inf")[0]
    sites = tuple(map(int, stated("DUMPING_SITES")))
    return _Case(links, float(capacity[0]), int(depot[0]), sites, float(tip_cost), float(longest))


def _link(found: re.Match[str], *, is_required: bool, is_one_way: bool) -> Link:
    figures = {name.rstrip("ae"): float(value) for name, value in re.findall(r"([a-z_]+)\s+([\d.]+)", found[3])}
    driving = figures.get("trav_cost", figures.get("cost"))
    if driving is None or (is_required and "demand" not in figures):
        raise ValueError(f'"{found[0].strip()}" lacks its cost or its demand')
    service = figures.get("serv_cost", driving)
    amount = figures.get("demand", 0.0)
    return Link(int(found[1]), int(found[2]), driving, service, amount, is_required, is_one_way)


def _arc_file(case: _Case, progress: Progress) -> ArcFile:
    """Return a problem with a place for each direction in which a run of streets may be served."""
    sites = case.sites or (case.depot,)
    ends = [(node, node) for node in (case.depot, *sites)]
    within = [0.0, *[case.tip_cost] * len(sites)]
    ids = ["", *(map(str, case.sites) if case.sites else [""])]
    runs = [Run.of(link) for link in case.links if link.is_required]
    if len(runs) >= FEWEST_TO_JOIN:
        runs = joined_runs(case.links, (case.depot, *sites), RUN_SHARE * case.capacity)
    tasks = []
    for run in runs:
        ways = [run] if run.is_one_way or run.tail == run.head else [run, run.turned()]
        tasks.append(Task(tuple(range(len(ends), len(ends) + len(ways))), run.amount))
        ends += [(way.tail, way.head) for way in ways]
        within += [run.cost] * len(ways)
        ids += [" ".join(f"{tail}-{head}" for tail, head in way.served) for way in ways]

    travel = ArcTravel(case.links, np.array(ends), 1 + len(sites))
    between: Any = OnDemand(travel, 0)
    if len(ends) ** 2 <= regions.MOST_CELLS:
        between = travel.cut([0], range(len(ends)), 1, progress)[0]
    else:
        positions = travel.positions()
        tasks = [replace(task, position=tuple(positions[task.places[0]])) for task in tasks]
    table = Matrix(between, np.array([within]))
    vehicle = VehicleType(0, case.capacity, max_duration_s=case.longest_route, max_trips=math.inf if case.sites else 1)
    tips = tuple(Site(1 + index) for index in range(len(sites)))
    return ArcFile(Problem(tuple(tasks), tips, (vehicle,), table, table, table, serves_streets=True), ids)
