"""List what a driver should look at before driving a route."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..base.declarations.outputs import MANOEUVRE_KINDS
from ..base.translating import tr
from ..base.units import length_text
from ..streets.network.streets import StreetNetwork
from ..streets.network.turn_graph import Turn
from .service_area import Access

FAR_M = 50.0
_KINDS = {
    Turn.ACROSS_MAIN_ROAD: "turn_across_main_road",
    Turn.U_AT_JUNCTION: "u_turn_junction",
    Turn.U_ON_MAIN_ROAD: "u_turn_main_road",
    Turn.U_IN_STEPS: "u_turn_in_steps",
    Turn.U_AT_DEAD_END: "u_turn_dead_end",
    Turn.U_AT_CIRCLE: "u_turn_circle",
    Turn.REVERSING: "reversing",
}

Row = dict[str, Any]


class Piece(NamedTuple):
    """A part of a route on one segment."""

    segment: int
    start_m: float
    end_m: float
    turn: int
    """The `Turn` that leads onto it."""
    trip: int = 1
    collects: bool = False
    is_worked: bool = False
    """It is served from end to end."""


def manoeuvres_of(access: Access, keeps_left: bool, pieces: Sequence[Piece], visits: Sequence[Row]) -> list[Row]:
    """Return a route's manoeuvres in driving order. Each visit to a stop has its `segment`, `gap_m` and `leftward`."""
    rows = [*on_the_way(access.network, access.is_access_only, pieces), *_at_stops(access.network, keeps_left, visits)]
    return sorted(rows, key=lambda row: row["along_m"])


def counts_of(manoeuvres: Sequence[Row]) -> dict[str, int]:
    """Return the fields of a route that count its manoeuvres."""
    counts = Counter(MANOEUVRE_KINDS[row["kind"]][1] for row in manoeuvres)
    return {field: counts[field] for _, field in MANOEUVRE_KINDS.values()}


def on_the_way(network: StreetNetwork, is_access_only: np.ndarray, pieces: Sequence[Piece]) -> Iterator[Row]:
    """Yield the manoeuvres that are not at a stop."""
    along_m = 0.0
    is_inside = False
    for segment, start_m, end_m, turn, *_ in pieces:
        kinds = [_KINDS[Turn(turn)]] if turn in _KINDS else []
        if end_m > start_m:
            if is_access_only[segment] and not is_inside:
                kinds.append("access_only")
            is_inside = is_access_only[segment]
        for kind in kinds:
            spot = shapely.Point(network.course(segment, start_m, end_m)[0])
            yield _row(network, kind, segment) | {"along_m": along_m, "geometry": spot}
        along_m += end_m - start_m


def _row(network: StreetNetwork, kind: str, segment: int) -> Row:
    street = network.streets["name"].iat[network.street_of(segment)]
    return {"kind": kind, "street": street, "detail": f"{MANOEUVRE_KINDS[kind][0]}."}


def _at_stops(network: StreetNetwork, keeps_left: bool, visits: Sequence[Row]) -> Iterator[Row]:
    stops = [visit for visit in visits if "segment" in visit]
    segment, gap_m, side = (np.array([stop[name] for stop in stops]) for name in ("segment", "gap_m", "leftward"))
    if not stops:
        return
    is_on_left = np.where(network.is_reversed(segment), -side, side)
    is_across = (is_on_left == (-1 if keeps_left else 1)) & network.is_legal[network.twin_of(segment)]
    for kind, is_found in (
        ("far_from_street", gap_m > FAR_M),
        ("across_main_road", is_across & network.is_main[network.street_of(segment)] & (gap_m <= FAR_M)),
    ):
        for stop in (stops[row] for row in np.flatnonzero(is_found)):
            row = _row(network, kind, stop["segment"]) | {
                name: stop[name] for name in ("stop_id", "along_m", "geometry")
            }
            if kind == "far_from_street":
                row["detail"] = tr("The bin is {gap} from where the vehicle stops.", gap=length_text(stop["gap_m"]))
            yield row
