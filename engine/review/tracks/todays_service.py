"""Each point's days, route, order and time, from all the dates on which it was served."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import Kerb
from ...base.wording import WEEKDAYS, clock
from .driven_work import DrivenWork
from .halts import stays_of
from .outings import Outing
from .servings import servings, spread_m, trips_of

USUAL_SHARE = 0.5
"""A weekday is one of a point's days if it was served on this share of as many such days as on its commonest."""
STRAY_SHARE = 0.1
"""After the last tip, fewer points than this share of the day's largest load are only a slow way home."""


def todays_service(work: DrivenWork, stops: pd.DataFrame, kerb: Kerb) -> pd.DataFrame:
    """Return the fields of today's service, by stop. A return for a missed bin makes no day of its own."""
    served = servings(work, stops, kerb)
    outings = pd.DataFrame(
        [(each.day, each.day.weekday(), route_name(each), each.midnight_s) for each in work.outings],
        columns=["date", "weekday", "route", "midnight_s"],
    )
    served = served.join(outings, on="outing").assign(trip=trips_of(served, work))
    loads = served.groupby(["outing", "trip"])["stop"].transform("size")
    is_tipped = served["time_s"] < served["outing"].map(stays_of(work.halts, "tip").groupby("outing")["start_s"].max())
    served = served[is_tipped | (loads >= STRAY_SHARE * loads.groupby(served["outing"]).transform("max"))]
    seen = served.groupby(["stop", "weekday"])["date"].transform("nunique")
    usual = served[seen >= USUAL_SHARE * seen.groupby(served["stop"]).transform("max")]
    rows = pd.DataFrame(index=stops.index)
    if len(usual):
        routes = pd.concat(_in_order(visits) for _, visits in _of_one_route(usual).groupby("route"))
        rows = rows.join(routes.set_index("stop"))
    weekdays = usual[["stop", "weekday"]].drop_duplicates().sort_values("weekday")
    return rows.reindex(columns=["today_route", "today_order", "today_time", "today_trip"]).assign(
        today_days=weekdays["weekday"].map(WEEKDAYS.__getitem__).groupby(weekdays["stop"]).agg(",".join),
        times_seen=served.groupby("stop")["date"].nunique().reindex(rows.index, fill_value=0),
    )


def route_name(outing: Outing) -> str:
    return f"{WEEKDAYS[outing.day.weekday()]} {outing.truck}"


def _of_one_route(served: pd.DataFrame) -> pd.DataFrame:
    """Keep each point's visits by the route that came most often, and served most of the points around it."""
    offers = served.assign(spread_m=spread_m(served)).groupby(["stop", "route"])["spread_m"].agg(["size", "median"])
    best = offers.sort_values(["size", "median"], ascending=[False, True]).groupby("stop").head(1).index
    return served[pd.MultiIndex.from_frame(served[["stop", "route"]]).isin(best)]


def _in_order(visits: pd.DataFrame) -> pd.DataFrame:
    """Take a route's fullest date, since the times of two do not mix. Any other point follows its own predecessor."""
    counts = visits["outing"].value_counts().sort_index(ascending=False).sort_values(ascending=False, kind="stable")
    route = visits.iloc[:0].assign(place=0.0)
    for outing in counts.index:
        of_date = visits[visits["outing"] == outing]
        known = route.set_index("stop")[["place", "trip"]].reindex(of_date["stop"]).set_axis(of_date.index)
        is_new = known["place"].isna()
        placed = of_date.assign(**known.ffill().bfill()) if not is_new.all() else of_date.assign(place=len(route))
        route = pd.concat([route, placed[is_new]]).sort_values("place", kind="stable")
        route["place"] = np.arange(len(route))
    return pd.DataFrame(
        {
            "stop": route["stop"],
            "today_route": route["route"],
            "today_order": route["place"] + 1,
            "today_time": (route["time_s"] - route["midnight_s"]).map(clock),
            "today_trip": route["trip"].cummax(),
        }
    )
