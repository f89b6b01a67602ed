"""Street-by-street directions, from a route's legs and visits."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..wording import figure, hours_and_minutes
from .plan_layers import spans_m

LOOK_M = 10.0
"""A turn is judged by the street this far before and after it."""
BEAR, TURN, SHARP, ROUND = 22, 50, 135, 172
"""Degrees from which a change of heading is called so."""


class Step(NamedTuple):
    time_s: float
    text: str
    distance_m: float = 0.0
    stops: str = ""
    """The numbers of the stops that are collected on it."""
    is_event: bool = False


class _Line(NamedTuple):
    """A route's line by edge."""

    start_m: np.ndarray
    street: np.ndarray
    turn: np.ndarray
    """Degrees to the left on entering the edge."""
    is_cut: np.ndarray
    """The driver needs telling there."""


def directions(legs: pd.DataFrame, visits: pd.DataFrame) -> list[Step]:
    """Return the steps of one route, with its start, tips, break and end among them."""
    line = _line(legs, visits["along_m"].iloc[-1], has_streets=visits["length_m"].any())
    events = np.flatnonzero(visits["kind"] != "collect")
    steps = [_event(next(visits.itertuples()))]
    for first, last in pairwise(events):
        section = visits.iloc[first : last + 1]
        steps += [*_drives(line, section), _event(next(section.tail(1).itertuples()))]
    return steps


def event_text(visit: Any) -> str:
    """Say what happens at a visit that is no pick-up."""
    if visit.kind == "break":
        length_s = visit.leave_s - visit.arrive_s
        return f"Take the break, {hours_and_minutes(length_s)}" if length_s else "Take the break"
    texts = {
        "start": f'Leave "{visit.stop_id}"',
        "tip": f'Tip {figure(np.nan_to_num(visit.amount))} at "{visit.stop_id}"',
        "refill": f'Refill {figure(np.nan_to_num(visit.amount))} at "{visit.stop_id}"',
        "load": f'Load {figure(np.nan_to_num(visit.amount))} at "{visit.stop_id}"',
        "end": f'End at "{visit.stop_id}"',
    }
    return texts.get(visit.kind, f'{visit.kind.capitalize()} at "{visit.stop_id}"')


def _event(visit: Any) -> Step:
    return Step(visit.arrive_s, event_text(visit), is_event=True)


def _line(legs: pd.DataFrame, length_m: float, *, has_streets: bool) -> _Line:
    xy, leg = shapely.get_coordinates(legs["geometry"].to_numpy(), return_index=True)
    lengths_m = np.hypot(*np.diff(xy, axis=0).T)
    edges = np.flatnonzero((np.diff(leg) == 0) & (lengths_m > 1e-3))
    if not len(edges):
        return _Line(np.zeros(1), np.array([""]), np.zeros(1), np.zeros(1, dtype=bool))
    points = (xy[:, 0] + 1j * xy[:, 1])[np.r_[edges, edges[-1] + 1]]
    along_m = np.r_[0, lengths_m[edges].cumsum()]
    behind, ahead = (np.interp(along_m[1:-1] + step_m, along_m, points) for step_m in (-LOOK_M, LOOK_M))
    corners = points[1:-1]
    at_once, overall = (
        np.r_[0, np.angle((after - corners) * np.conj(corners - before), deg=True)]
        for before, after in ((points[:-2], points[2:]), (behind, ahead))
    )
    street = legs["street"].to_numpy()[leg[edges]]
    is_round = np.abs(at_once) >= ROUND
    is_cut = is_round | (np.minimum(np.abs(at_once), np.abs(overall)) >= TURN) | np.r_[False, street[1:] != street[:-1]]
    if has_streets:
        # The driver must know where the work on a street begins and ends.
        activity = legs["activity"].to_numpy()[leg[edges]]
        is_cut[1:] |= activity[1:] != activity[:-1]
    # Beside a dead end the look ahead doubles back, and says nothing.
    turn = np.where(is_round | (np.abs(overall) >= ROUND), at_once, overall)
    return _Line(along_m[:-1] * length_m / along_m[-1], street, turn, is_cut)


def _drives(line: _Line, section: pd.DataFrame) -> Iterator[Step]:
    """Yield the steps from one event to the next."""
    from_m, to_m = section["along_m"].iloc[[0, -1]]
    stops = section.iloc[1:-1]
    if to_m - from_m < 0.5 and stops.empty:
        return
    first = max(np.searchsorted(line.start_m, from_m + 0.25) - 1, 0)
    edges = np.r_[first, np.flatnonzero(line.is_cut & (line.start_m > from_m + 0.25) & (line.start_m < to_m - 0.25))]
    bounds_m = np.r_[from_m, line.start_m[edges[1:]], to_m]
    step_of_stop = np.searchsorted(bounds_m[1:-1], stops["along_m"].to_numpy() - 0.01)
    times = np.column_stack([section["arrive_s"] - section["wait_s"], section["leave_s"]]).ravel()[1:-1]
    times_s = np.interp(bounds_m[:-1], spans_m(section).ravel()[1:-1], times)
    times_s[0], stop_numbers = times[0], stops["stop_number"].to_numpy(dtype=int)
    for index, edge in enumerate(edges):
        numbers = stop_numbers[step_of_stop == index]
        turn = line.turn[edge] if index or abs(line.start_m[edge] - from_m) < 0.5 else 0.0
        text = _instruction(turn, line.street[edge], is_new=edge == 0 or line.street[edge] != line.street[edge - 1])
        listed = "-".join(map(str, dict.fromkeys(numbers[[0, -1]]))) if len(numbers) else ""
        yield Step(times_s[index], text, bounds_m[index + 1] - bounds_m[index], listed)


def _instruction(degrees: float, street: str, *, is_new: bool) -> str:
    if abs(degrees) < BEAR:
        return f'Follow "{street}"' if street else "Go straight on"
    manoeuvres = (
        (ROUND, "Turn round", "Turn round"),
        (SHARP, "Turn sharp left", "Turn sharp right"),
        (TURN, "Turn left", "Turn right"),
        (BEAR, "Bear left", "Bear right"),
    )
    manoeuvre = next(left if degrees > 0 else right for least, left, right in manoeuvres if abs(degrees) >= least)
    if not street:
        return manoeuvre
    return f'{manoeuvre} onto "{street}"' if is_new else f'{manoeuvre}, staying on "{street}"'
