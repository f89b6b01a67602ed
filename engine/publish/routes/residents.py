"""The residents' timetable: when each point is served in each shift, or where to walk instead."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...base.code_words import shown_name
from ...base.declarations.street_settings import StreetSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.units import unit_of
from ...base.wording import short_clock, stream_day_title
from ...planners.shifts.settings import Walk, WalkSettings
from ...streets.network.building import build_network
from ...streets.network.footpaths import Footpaths
from ...tables.inputs.layer import Layer
from .plan_layers import WrittenPlan, told_times_s
from .specs import SheetSettings

CANDIDATES = 12
"""Along the streets, the nearest collection is looked for among this many that are nearest in a straight line."""
LONGEST_WALK_M = 5000.0

SHORTEST_STAY_S = 179.0


def residents_table(
    plan: WrittenPlan, layers: Mapping[str, Layer], settings: SheetSettings, progress: Progress
) -> pd.DataFrame:
    """Return a row for each point, with the spreadsheet's headings. All routes count, also those not printed."""
    routes, (points, visits) = plan.tables["routes"].set_index("route_id"), numbered_points(plan)
    routes = routes.assign(stream_day=[stream_day_title(route) for route in routes.itertuples()])
    of_routes = routes[["shift", "district", "stream_day", "route_number"]]
    visits = visits[["point", "route_id", "arrive_s", "leave_s", "behind_s", "published_s", "earlier_s"]].join(
        of_routes, on="route_id", how="inner"
    )
    shapes = points["geometry"].to_numpy()
    footpaths = footpaths_for(layers, settings, shapes, progress)

    step = unit_of("step")
    table = pd.DataFrame({tr("Collection point"): points["stop_id"]})
    names = points["address"].where(points["address"] != "", points["stop_id"])
    if points["address"].any():
        table[tr("Address")] = points["address"]
    for stream_day, name in routes[["stream_day", "shift"]].drop_duplicates().itertuples(index=False):
        of_day = visits[visits["stream_day"] == stream_day]
        shift = ", ".join(filter(None, (stream_day, shown_name(name))))
        in_shift = of_day[of_day["shift"] == name]
        in_shift = in_shift.assign(
            time=in_shift["arrive_s"].map(short_clock), route=in_shift["route_number"].astype(int).astype(str)
        )
        served = in_shift.groupby("point")[["district", "time", "route"]].agg(_listed)
        if has_districts := (in_shift["district"] != "").any():
            table[tr("{shift}: district", shift=shift)] = served["district"]
        table[tr("{shift}: time", shift=shift)], table[tr("{shift}: route", shift=shift)] = (
            served["time"],
            served["route"].map(_number),
        )
        table = table.join(_further_times(in_shift, shift))
        # In a week, a point needs an alternative only on its own days.
        lacking = np.setdiff1d(
            of_day["point"] if stream_day else np.flatnonzero(~shapely.is_missing(shapes)), served.index
        )
        if len(lacking) and len(served):
            nearest, walks_m = nearest_served(shapes, lacking, served.index.to_numpy(), footpaths, progress)
            other = pd.DataFrame(
                {
                    tr("{shift}: nearest alternative", shift=shift): names.to_numpy()[nearest],
                    tr("{shift}: its time", shift=shift): served["time"][nearest].to_numpy(),
                    tr("{shift}: walk ({unit})", shift=shift, unit=tr(step.name)): (walks_m / step.size).round(),
                },
                index=lacking,
            )
            if has_districts:
                other.insert(1, tr("{shift}: its district", shift=shift), served["district"][nearest].to_numpy())
            table = table.join(other[np.isfinite(walks_m)])
    return table.sort_values(tr("Collection point"), key=in_natural_order)


def _further_times(visits: pd.DataFrame, shift: str) -> pd.DataFrame:
    """Return the columns of one shift that only a timetabled collection has."""
    is_held = visits["published_s"].notna()
    late_s = visits["behind_s"].where(is_held & (visits["behind_s"] >= 60))
    columns = {
        tr("{shift}: the truck leaves", shift=shift): visits["leave_s"]
        .where(stays(visits))
        .map(short_clock, na_action="ignore"),
        tr("{shift}: expected delay (min)", shift=shift): (late_s / 60)
        .round()
        .map("{:.0f}".format, na_action="ignore"),
        tr("{shift}: earlier time", shift=shift): visits["earlier_s"]
        .mask(is_held)
        .map(short_clock, na_action="ignore"),
    }
    filled = {title: cells.dropna() for title, cells in columns.items() if cells.notna().any()}
    return pd.DataFrame(
        {title: cells.groupby(visits["point"]).agg(_listed).map(_number) for title, cells in filled.items()}
    )


def stays(visits: pd.DataFrame) -> pd.Series:
    """Tell where the truck stands long enough for residents to come out to it."""
    return visits["leave_s"] - visits["arrive_s"] >= SHORTEST_STAY_S


def numbered_points(plan: WrittenPlan) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each point of a plan, and its visits by the times that residents are told, with a `point`."""
    visits = plan.tables["visits"]
    told_s = told_times_s(visits)
    visits = visits.assign(arrive_s=told_s, leave_s=visits["leave_s"] + told_s - visits["arrive_s"])
    visits = visits[visits["kind"] == "collect"].sort_values("arrive_s", kind="stable")
    rows = pd.concat([visits, *([plan.tables["unserved"]] if len(plan.tables.get("unserved", ())) else [])])
    point = pd.factorize(rows["point_key"])[0]
    points = rows.iloc[np.unique(point, return_index=True)[1]].reset_index(drop=True)
    return points, visits.assign(point=point[: len(visits)])


def public_addresses(points: pd.DataFrame) -> pd.Series:
    """Return each point's address, or else its ID. One without a letter may be an account number, and is left out."""
    has_word = points["stop_id"].str.contains(r"[^\W\d_]") & ~points["stop_id"].str.fullmatch(r"feature \d+")
    return points["address"].where(points["address"] != "", points["stop_id"].where(has_word, ""))


def in_natural_order(texts: pd.Series) -> pd.Series:
    """Return keys that sort "Elm Street 2" before "Elm Street 10"."""
    return texts.str.casefold().str.replace(r"\d+", lambda digits: digits[0].zfill(12), regex=True)


def _listed(texts: pd.Series) -> str:
    return ", ".join(dict.fromkeys(texts))


def _number(text: str) -> int | str:
    return int(text) if text.isdigit() else text


def footpaths_for(
    layers: Mapping[str, Layer], settings: WalkSettings, points: np.ndarray, progress: Progress
) -> Footpaths | None:
    if settings.walk == Walk.STRAIGHT:
        return None
    if "roads" not in layers:
        raise InputError(
            tr(
                "{setting} is along the streets. Choose a road layer, or the straight line.",
                setting=settings.title("walk"),
            )
        )
    network = progress.wait_for(lambda: build_network(layers["roads"], StreetSettings(), progress))
    return Footpaths(network, points, LONGEST_WALK_M)


def nearest_served(
    shapes: np.ndarray, lacking: np.ndarray, served: np.ndarray, footpaths: Footpaths | None, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return the served point that is nearest to each of some others, and the walk to it."""
    count = 1 if footpaths is None else min(CANDIDATES, len(served))
    tree = cKDTree(shapely.get_coordinates(shapes[served]))
    walks_m, nearest = tree.query(shapely.get_coordinates(shapes[lacking]), list(range(1, count + 1)))
    if footpaths is not None:
        on_foot_m = footpaths.between(np.repeat(lacking, count), served[nearest].ravel(), LONGEST_WALK_M, progress)
        walks_m = np.maximum(walks_m, on_foot_m.reshape(walks_m.shape))
    best = np.arange(len(lacking)), walks_m.argmin(axis=1)
    return served[nearest[best]], walks_m[best]
