"""Turn OpenStreetMap's restriction relations into rows of the turn-ban table."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr_plural
from ...base.wording import some_of
from .osm_files import Relation

KEYS = ("restriction:hgv", "restriction:motor_vehicle", "restriction")
"""Those that bind a truck, the most specific first. One that holds at certain times is taken to hold always."""
EXEMPT = {"hgv", "motor_vehicle", "vehicle"}
MOST_VIA_ROADS = 30


class Step(NamedTuple):
    """A road, driven in one direction."""

    road_id: int
    direction: str
    tail: int
    head: int
    is_legal: bool


def ban_table(restrictions: list[Relation], roads: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    members = {str(ref) for relation in restrictions for _, kind, ref in relation.members if kind == "w"}
    steps: dict[int, list[Step]] = defaultdict(list)
    for road in roads[roads["osm_id"].isin(members)].itertuples():
        forward = Step(road.road_id, "forward", road.u, road.v, True)
        steps[int(road.osm_id)] += [forward, Step(road.road_id, "backward", road.v, road.u, road.oneway == "no")]
    rows = []
    broken = []
    outside = 0
    for relation in restrictions:
        if not (kind := _kind(relation.tags)):
            continue
        if any(
            ref not in steps
            for role, member_role, ref in relation.members
            if member_role == "w" and role in ("from", "via", "to")
        ):
            outside += 1
            continue
        if not (runs := list(_runs(relation, kind, steps))):
            broken.append(relation.osm_id)
        rows += [
            {
                "from_road": first.road_id,
                "via_roads": ",".join(str(step.road_id) for step in via),
                "to_road": last.road_id,
                "kind": kind,
                "from_direction": first.direction,
                "to_direction": last.direction,
                "osm_id": str(relation.osm_id),
            }
            for first, *via, last in runs
        ]
    if outside:
        progress.note(
            tr_plural(
                outside,
                "Left out {count:,} turn restriction on ways that are not among the roads.",
                "Left out {count:,} turn restrictions on ways that are not among the roads.",
            )
        )
    if broken:
        progress.warn(
            tr_plural(
                len(broken),
                "Left out {count:,} turn restriction whose members do not make one clear turn. Correct them in "
                "OpenStreetMap, or add them to the table: relation {listed}.",
                "Left out {count:,} turn restrictions whose members do not make one clear turn. Correct them in "
                "OpenStreetMap, or add them to the table: relation {listed}.",
                listed=some_of(broken),
            )
        )
    return pd.DataFrame(rows)


def _kind(tags: dict[str, str]) -> str:
    """Return the restriction that binds a truck, such as no_left_turn, or an empty string."""
    vehicles = tags["type"].partition(":")[2]
    if EXEMPT & set(re.split(r"\s*;\s*", tags.get("except", ""))) or vehicles not in {"", *EXEMPT}:
        return ""
    values = (tags.get(key + suffix, "") for suffix in ("", ":conditional") for key in KEYS)
    kind = re.match(r"(no|only)_\w+", next(filter(None, values), ""))
    return kind[0] if kind and not kind[0].endswith("on_red") else ""


def _runs(relation: Relation, kind: str, steps: dict[int, list[Step]]) -> Iterator[list[Step]]:
    """Yield each run of roads from a `from` member, through the `via` members, onto a `to` member."""

    def members(role: str, member_type: str) -> list[int]:
        return [member[2] for member in relation.members if member[:2] == (role, member_type)]

    via_nodes, via_steps = members("via", "n"), [step for way in members("via", "w") for step in steps[way]]
    for from_way in members("from", "w"):
        starts = [step for step in steps[from_way] if step.head in (via_nodes or [step.tail for step in via_steps])]
        for to_way in members("to", "w"):
            runs = [
                [*run, last]
                for start in starts
                for run in _through([start], via_steps, set(members("via", "w")), steps)
                for last in steps[to_way]
                if last.tail == run[-1].head
                and (from_way != to_way or via_steps or (last.road_id == start.road_id) == ("u_turn" in kind))
            ]
            if kind.startswith("only"):
                # A `to` way that runs through the junction leaves open which side is meant, unless it is one-way.
                runs = [run for run in runs if run[-1].is_legal] or runs
                runs = [run for run in runs if sum(other[0] == run[0] for other in runs) == 1]
            yield from runs


def _through(
    run: list[Step], via_steps: list[Step], ways_left: set[int], steps: dict[int, list[Step]]
) -> Iterator[list[Step]]:
    """Yield the extensions of a run that use every `via` way, in whatever order they are listed."""
    if not ways_left:
        yield run
    driven = {step.road_id for step in run}
    for step in via_steps:
        if step.tail == run[-1].head and step.road_id not in driven and len(run) <= MOST_VIA_ROADS:
            left = {way for way in ways_left if step not in steps[way]}
            yield from _through([*run, step], via_steps, left, steps)
