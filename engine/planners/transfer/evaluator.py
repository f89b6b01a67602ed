"""Follow the waste through a plan, and list the rules that it breaks. It shares no code with the methods."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...routing.evaluator import RouteScore, exceeds_fleet
from ...routing.limits import Rule
from .problem import TransferProblem

TOLERANCE = 1e-3


def movements(transfer: TransferProblem, routes: Sequence[RouteScore]) -> pd.DataFrame:
    """Return each change of what a place holds: `holder` (site, station or landfill), `number`, `time_s`, `change`."""
    rows = []
    for event in (event for route in routes for event in route.events if event.kind in ("collect", "tip")):
        if event.place in transfer.station_at:
            holder = "station", transfer.station_at[event.place]
        else:
            holder = (
                ("landfill", event.place) if event.kind == "tip" else ("site", transfer.problem.task_at[event.place])
            )
        rows.append((*holder, round(event.arrive_s, 3), event.amount if event.kind == "tip" else -event.amount))
    table = pd.DataFrame(rows, columns=["holder", "number", "time_s", "change"])
    return table.astype({"number": int, "time_s": float, "change": float})


def left_at_sites(transfer: TransferProblem, moved: pd.DataFrame) -> np.ndarray:
    taken = moved[moved["holder"] == "site"]
    amounts = np.array([task.amount for task in transfer.problem.tasks[: transfer.site_count]], dtype=float)
    return amounts + np.bincount(taken["number"], taken["change"], len(amounts))


def station_stock(moved: pd.DataFrame) -> pd.DataFrame:
    """Return what is `brought` to each station and `taken` from it at each moment, and its `stock` afterwards."""
    changes = moved[moved["holder"] == "station"]
    changes = changes.assign(brought=changes["change"].clip(lower=0), taken=(-changes["change"]).clip(lower=0))
    table = changes.groupby(["number", "time_s"], as_index=False)[["change", "brought", "taken"]].sum()
    return table.assign(stock=table.groupby("number")["change"].cumsum())


def delivered(moved: pd.DataFrame) -> float:
    return float(moved.loc[moved["holder"] == "landfill", "change"].sum())


def broken_rules(transfer: TransferProblem, routes: Sequence[RouteScore]) -> Iterator[str]:
    moved = movements(transfer, routes)
    stock = station_stock(moved)
    capacities = np.array([station.capacity for station in transfer.stations])
    yield from dict.fromkeys(rule for score in routes for rule in score.broken)
    if exceeds_fleet(transfer.problem, [score.route for score in routes]):
        yield Rule.FLEET_SIZE
    if (left_at_sites(transfer, moved) < -TOLERANCE).any():
        yield "taken_twice"
    if (stock["stock"] < -TOLERANCE).any():
        yield "left_before_arrival"
    if (stock["stock"] > capacities[stock["number"]] + TOLERANCE).any():
        yield "station_overflow"
