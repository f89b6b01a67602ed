"""Street-by-street directions, from a route's legs and visits."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.declarations.display_settings import AmountUnitSettings
from ...base.translating import marked, tr
from ...base.wording import hours_and_minutes
from .junctions import Junctions
from .plan_layers import spans_m

LOOK_M = 10.0
"""A turn is judged by the street this far before and after it."""
BEAR, TURN, SHARP, ROUND = 22, 50, 135, 172
"""Degrees from which a change of heading is called so."""
SHORTEST_STEP_M = 15.0
"""The two turns of a shorter step are told as one."""


_TURNS = {
    (SHARP, True): (
        marked("Turn sharp left"),
        marked('Turn sharp left onto "{street}"'),
        marked('Turn sharp left, staying on "{street}"'),
    ),
    (SHARP, False): (
        marked("Turn sharp right"),
        marked('Turn sharp right onto "{street}"'),
        marked('Turn sharp right, staying on "{street}"'),
    ),
    (TURN, True): (
        marked("Turn left"),
        marked('Turn left onto "{street}"'),
        marked('Turn left, staying on "{street}"'),
    ),
    (TURN, False): (
        marked("Turn right"),
        marked('Turn right onto "{street}"'),
        marked('Turn right, staying on "{street}"'),
    ),
    (BEAR, True): (
        marked("Bear left"),
        marked('Bear left onto "{street}"'),
        marked('Bear left, staying on "{street}"'),
    ),
    (BEAR, False): (
        marked("Bear right"),
        marked('Bear right onto "{street}"'),
        marked('Bear right, staying on "{street}"'),
    ),
}
"""By the sharpness, and whether it is to the left."""


class Step(NamedTuple):
    time_s: float
    text: str
    from_m: float
    distance_m: float = 0.0
    stops: tuple[int, ...] = ()
    """The rows of the visits that are collected on it."""
    is_event: bool = False
    street: str = ""


class _Turn(NamedTuple):
    along_m: float
    degrees: float
    """To the left."""
    street: str
    """The one that it leads onto."""
    last_street: str
    spot: shapely.Point


def directions(
    legs: pd.DataFrame, visits: pd.DataFrame, junctions: Junctions, display: AmountUnitSettings
) -> list[Step]:
    """Return the steps of one route, with its start, tips, break and end among them. Visits are indexed from 0."""
    turns = _turns(legs, visits["along_m"].iloc[-1], junctions, has_streets=visits["length_m"].any())
    events = [
        (visit.Index, Step(visit.arrive_s, event_text(visit, display), visit.along_m, is_event=True))
        for visit in visits[visits["kind"] != "collect"].itertuples()
    ]
    steps = [events[0][1]]
    for (first, _), (last, event) in pairwise(events):
        steps += [*_drives(turns, visits.iloc[first : last + 1], junctions), event]
    return steps


def event_text(visit: Any, display: AmountUnitSettings) -> str:
    """Say what happens at a visit that is no pick-up."""
    if visit.kind == "break":
        length_s = visit.leave_s - visit.arrive_s
        return tr("Take the break, {time}", time=hours_and_minutes(length_s)) if length_s else tr("Take the break")
    amount = display.amount_text(np.nan_to_num(visit.amount))
    place = shown_name(visit.stop_id)
    texts = {
        "start": tr('Leave "{place}"', place=place),
        "tip": tr('Tip {amount} at "{place}"', amount=amount, place=place),
        "refill": tr('Refill {amount} at "{place}"', amount=amount, place=place),
        "load": tr('Load {amount} at "{place}"', amount=amount, place=place),
        "end": tr('End at "{place}"', place=place),
    }
    return texts.get(visit.kind, tr('Stop at "{place}"', place=place))


def _turns(legs: pd.DataFrame, length_m: float, junctions: Junctions, *, has_streets: bool) -> list[_Turn]:
    """Return the start of a route, and each spot at which its driver needs telling."""
    xy, leg = shapely.get_coordinates(legs["geometry"].to_numpy(), return_index=True)
    lengths_m = np.hypot(*np.diff(xy, axis=0).T)
    edges = np.flatnonzero((np.diff(leg) == 0) & (lengths_m > 1e-3))
    if not len(edges):
        return [_Turn(0.0, 0.0, "", "", shapely.Point(0, 0))]
    points = (xy[:, 0] + 1j * xy[:, 1])[np.r_[edges, edges[-1] + 1]]
    along_m = np.r_[0, lengths_m[edges].cumsum()]
    behind, ahead = (np.interp(along_m[1:-1] + step_m, along_m, points) for step_m in (-LOOK_M, LOOK_M))
    corners = points[1:-1]
    at_once, overall = (
        np.r_[0, np.angle((after - corners) * np.conj(corners - before), deg=True)]
        for before, after in ((points[:-2], points[2:]), (behind, ahead))
    )
    street = legs["street"].to_numpy()[leg[edges]]
    spots = shapely.points(xy[edges])
    is_round = np.abs(at_once) >= ROUND
    is_told = is_round | np.r_[True, street[1:] != street[:-1]]
    if has_streets:
        # The driver must know where the work on a street begins and ends.
        activity = legs["activity"].to_numpy()[leg[edges]]
        is_told[1:] |= activity[1:] != activity[:-1]
    for corner in np.flatnonzero(~is_told & (np.minimum(np.abs(at_once), np.abs(overall)) >= TURN)):
        # A bend leaves no choice.
        is_told[corner] = junctions.ways_out(spots[corner]) != 2
    # Near a dead end the look ahead doubles back, and near another turn it takes that in too.
    told = np.flatnonzero(is_told)
    is_close = np.diff(along_m[told], prepend=-np.inf, append=np.inf) < SHORTEST_STEP_M
    is_plain = is_round[told] | (np.abs(overall[told]) >= ROUND) | is_close[:-1] | is_close[1:]
    degrees = np.where(is_plain, at_once[told], overall[told])
    scale = length_m / along_m[-1]
    return [
        _Turn(along_m[edge] * scale, turn, street[edge], street[edge - 1] if edge else "", spots[edge])
        for edge, turn in zip(told, degrees, strict=True)
    ]


def _drives(turns: list[_Turn], section: pd.DataFrame, junctions: Junctions) -> Iterator[Step]:
    """Yield the steps from one event to the next."""
    from_m, to_m = section["along_m"].iloc[[0, -1]]
    stops = section.iloc[1:-1]
    if to_m - from_m < SHORTEST_STEP_M and stops.empty:
        return
    first = [turn for turn in turns if turn.along_m <= from_m + 0.25][-1]
    if abs(first.along_m - from_m) >= 0.5:
        first = first._replace(degrees=0.0)
    later = [turn for turn in turns if from_m + 0.25 < turn.along_m < to_m - 0.25]
    told = _without_short_steps([first._replace(along_m=from_m), *later])
    bounds_m = np.array([*(turn.along_m for turn in told), to_m])
    step_of_stop = np.searchsorted(bounds_m[1:-1], stops["along_m"].to_numpy() - 0.01)
    times = np.column_stack([section["arrive_s"] - section["wait_s"], section["leave_s"]]).ravel()[1:-1]
    times_s = np.r_[times[0], np.interp(bounds_m[1:-1], spans_m(section).ravel()[1:-1], times)]
    for index, turn in enumerate(told):
        rows = tuple(stops.index[step_of_stop == index].tolist())
        length_m = bounds_m[index + 1] - turn.along_m
        yield Step(times_s[index], _instruction(turn, junctions), turn.along_m, length_m, rows, street=turn.street)


def _without_short_steps(turns: list[_Turn]) -> list[_Turn]:
    """Join each turn to the one just before it. A jog across a main road becomes straight on, or a U-turn."""
    told = turns[:1]
    for before, turn in pairwise(turns):
        if turn.along_m - before.along_m >= SHORTEST_STEP_M:
            told.append(turn)
            continue
        degrees = (told[-1].degrees + turn.degrees + 180) % 360 - 180
        is_back = abs(degrees) >= (SHARP + ROUND) / 2 and turn.street == told[-1].last_street
        told[-1] = told[-1]._replace(degrees=180.0 if is_back else degrees, street=turn.street)
    return told


def _instruction(turn: _Turn, junctions: Junctions) -> str:
    street = turn.street
    degrees = turn.degrees
    if abs(degrees) < BEAR:
        return tr('Follow "{street}"', street=street) if street else tr("Go straight on")
    if abs(degrees) >= ROUND:
        return _u_turn(turn, junctions)
    sharpness = next(least for least in (SHARP, TURN, BEAR) if abs(degrees) >= least)
    plain, onto, staying = _TURNS[sharpness, degrees > 0]
    if not street:
        return tr(plain)
    return tr(onto if street != turn.last_street else staying, street=street)


def _u_turn(turn: _Turn, junctions: Junctions) -> str:
    if crossing := junctions.cross_streets(turn.spot, turn.street):
        return tr('Turn round at "{street}"', street=crossing[0])
    if (ways := junctions.ways_out(turn.spot)) == 1:
        return (
            tr('Turn round at the end of "{street}"', street=turn.street)
            if turn.street
            else tr("Turn round at the dead end")
        )
    if ways > 2:
        return (
            tr('Turn round at the junction on "{street}"', street=turn.street)
            if turn.street
            else tr("Turn round at the junction")
        )
    return tr('Turn round, staying on "{street}"', street=turn.street) if turn.street else tr("Turn round")
