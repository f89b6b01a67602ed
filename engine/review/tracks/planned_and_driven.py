"""The job `comparedriven`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, cast

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linear_sum_assignment

from ...base.declarations.service_settings import NOTICED_DELAY_S
from ...base.errors import InputError
from ...base.palette import INK
from ...base.progress import SILENT, Progress
from ...base.translating import tr
from ...base.wording import clock, counted, day_name, hours_and_minutes, some_of
from ...collection.service.periods import has_days
from ...jobs.results import Result
from ...publish.routes.plan_layers import WrittenPlan, read_written
from ...publish.routes.playback import timed_pieces
from ...publish.routes.specs import ChosenRoutes
from ...streets.matching.matcher import OFF_MAP
from ...streets.network.snapping import attached, snap
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import addresses_or_ids
from ..upkeep.due_dates import date_in, dates_driven
from .driven_work import DrivenWork, driven_work
from .halts import stays_of
from .outings import Outing, line_of, stamps, stretches
from .servings import possible_servings
from .specs import BOTH_TRUCKS, EXTRA_DRIVING, MISSED_STREETS, ROUTES_DRIVEN, STOPS_DRIVEN, UNUSED_ROWS, DrivenSettings

LEAST_SHARE = 0.2
"""Of a route's stops, for a truck to count as having driven it."""
ON_ROUTE_M, SHORTEST_EXTRA_M = 3.0, 40.0
STOPS_AROUND = 7
"""So many stops in a row tell how late a truck was there."""
FRAME_M = 40.0
"""The real truck is played in pieces of about this length."""


def compare_driven(layers: Mapping[str, Layer], settings: DrivenSettings, progress: Progress) -> Result:
    plan = read_written(layers, ChosenRoutes())
    every_visit = plan.tables["visits"]
    places = every_visit["geometry"][every_visit["kind"] == "collect"].to_numpy()
    work = driven_work(
        layers, settings, progress.part(0, 0.7), stops=places, pick_date=lambda days: _date(days, layers, settings)
    )
    day = work.outings[0].day
    if not date_in(settings, "holds_from", date.min) <= day < date_in(settings, "replaced_on", date.max):
        progress.warn(
            tr(
                "This edition of the plan did not hold on {date}, so the crews drove other routes. On the History "
                "tab, show the edition that held then, and compare again.",
                date=day,
            )
        )
    plan = replace(plan, chosen=_due(plan, day, layers, settings))
    network = cast(StreetNetwork, work.network)
    stops = planned_stops(plan, network)
    served = progress.wait_for(lambda: _in_step(possible_servings(work, stops, settings.kerb), stops))
    served["since_s"] = served["time_s"] - work.outings[0].midnight_s
    pairs = _paired(served, stops)
    stops = _with_states(stops, served, pairs)
    routes, extras, frames = [], [], [timed_pieces(plan, progress.part(0.8, 0.9))]
    for route, visits in plan.each("visits"):
        progress.check()
        of_route = stops[stops["route_id"] == route.route_id]
        row = {"route_id": route.route_id, "stops": len(of_route), "missed": (of_route["state"] == "missed").sum()}
        row |= {"planned_m": route.distance_m, "planned_s": route.duration_s, "planned_amount": route.amount}
        if (index := pairs.get(route.route_id)) is not None:
            outing = work.outings[index]
            span_s = _span_s(work, index, of_route["time_s"][of_route["state"] == "served"])
            extra = list(_extra_driving(outing, span_s, route, network))
            extras += extra
            frames.append(_frames(outing, span_s).assign(route_id=route.route_id, colour=INK, pass_number=2))
            row |= _as_driven(work, index, span_s, visits["arrive_s"].iloc[0])
            row |= {"extra_m": sum(each["distance_m"] for each in extra), "worst_delay_s": of_route["late_s"].max()}
        routes.append(row)
    table = pd.DataFrame(routes, columns=[field.name for field in ROUTES_DRIVEN.fields])
    missed = _missed_streets(stops, network)
    playback = pd.concat(frames)
    driven = table[table["truck"].notna()]
    numbers = {
        "MISSED_COUNT": int(table["missed"].sum()),
        "MISSED_STREET_COUNT": _street_count(missed["street"]),
        "PLANNED_DISTANCE_M": float(driven["planned_m"].sum()),
        "DRIVEN_DISTANCE_M": float(driven["driven_m"].sum()),
        "EXTRA_DISTANCE_M": float(driven["extra_m"].sum()),
        "BEGIN_S": float(playback["begin_s"].min()),
        "END_S": float(playback["until_s"].max()),
    }
    _warn_of_unpaired(table, work, pairs, progress)
    work.unused.warn(progress)
    tables = [
        (ROUTES_DRIVEN, table),
        (STOPS_DRIVEN, stops),
        (MISSED_STREETS, missed),
        (EXTRA_DRIVING, pd.DataFrame(extras)),
    ]
    tables += [(BOTH_TRUCKS, playback), (UNUSED_ROWS, work.unused.rows)]
    return Result.of(tables, numbers, _describe(day, table, stops, numbers, settings))


def planned_stops(plan: WrittenPlan, network: StreetNetwork) -> pd.DataFrame:
    """Return the chosen routes' collections, each on the street from which its route serves it."""
    tables = []
    for route, visits in plan.each("visits"):
        stops = visits[visits["kind"] == "collect"]
        shares = (stops["along_m"] - 0.01).clip(lower=0) / max(route.distance_m, 1.0)
        tables.append(stops.assign(kerb_point=shapely.line_interpolate_point(route.geometry, shares, normalized=True)))
    stops = pd.concat(tables, ignore_index=True)
    street = snap(network, stops["kerb_point"].to_numpy(), np.ones(len(network.lines), dtype=bool))["street"].to_numpy()
    at_kerb = attached(network, stops["geometry"].to_numpy(), stops.index.to_numpy(), street)
    return stops[["route_id", "stop_id", "address", "point_key", "arrive_s", "length_m", "geometry"]].join(at_kerb)


def _date(days: list[date], layers: Mapping[str, Layer], settings: DrivenSettings) -> date:
    day = date_in(settings, "date", days[0])
    if day not in days or (len(days) > 1 and not settings.date.strip()):
        raise InputError(
            tr(
                'The trucks of "{layer}" set out on {dates}. Choose one of these as {setting}.',
                layer=layers["tracks"].name,
                dates=some_of(days),
                setting=settings.title("date"),
            )
        )
    return day


def _due(plan: WrittenPlan, day: date, layers: Mapping[str, Layer], settings: DrivenSettings) -> list[int]:
    routes = plan.tables["routes"]
    due = plan.chosen
    if has_days(routes):
        dates = dates_driven(routes, [day.year], layers.get("holidays"), settings, SILENT)
        due = [route_id for route_id, days in dates.items() if day in days]
    if not due:
        raise InputError(
            tr(
                "The plan has no routes on {day} {date}. Choose another date, or check {setting} and the holidays.",
                day=day_name(day.weekday()),
                date=day,
                setting=settings.title("start_date"),
            )
        )
    return due


def _in_step(possible: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """Of a truck's slow passes at one stop, keep the one on which it was as late as at the stops around."""
    key = ["stop", "outing"]
    possible = possible.join(stops[["route_id", "arrive_s"]], on="stop")
    possible["behind_s"] = possible["time_s"] - possible["arrive_s"]
    likeliest = possible.drop_duplicates(key).sort_values("stop")
    around_s = likeliest.groupby(["outing", "route_id"])["behind_s"].transform(
        lambda behind_s: behind_s.rolling(STOPS_AROUND, center=True, min_periods=1).median()
    )
    possible = possible.merge(likeliest[key].assign(around_s=around_s.where(likeliest["is_a_pass"])), "left", key)
    possible["off_s"] = (possible["behind_s"] - possible["around_s"]).abs().where(possible["is_a_pass"])
    return possible.sort_values("off_s", kind="stable").drop_duplicates(key).sort_values(["outing", "time_s"])


def _paired(served: pd.DataFrame, stops: pd.DataFrame) -> dict[int, int]:
    """Return the outing that has driven each route. Two streams share their stops, and then the times decide."""
    nearness = 1 / (1 + (served["since_s"] - served["arrive_s"]).abs() / 3600)
    scores = (1 + 0.2 * nearness).groupby([served["route_id"], served["outing"]]).sum().unstack(fill_value=0.0)
    shares = scores.div(stops["route_id"].value_counts()[scores.index], axis=0)
    routes, outings = linear_sum_assignment(scores, maximize=True)
    pairs = {
        scores.index[route]: scores.columns[outing]
        for route, outing in zip(routes, outings, strict=True)
        if shares.iat[route, outing] >= LEAST_SHARE
    }
    # One truck may drive a second route, of other points.
    for route_id, row in shares.drop(index=list(pairs)).iterrows():
        others = [other for other, outing in pairs.items() if outing == row.idxmax()]
        keys, taken = (stops["point_key"][stops["route_id"].isin(ids)] for ids in ([route_id], others))
        if row.max() >= 0.5 and keys.isin(taken).mean() < 0.5:
            pairs[route_id] = row.idxmax()
    return pairs


def _with_states(stops: pd.DataFrame, served: pd.DataFrame, pairs: dict[int, int]) -> pd.DataFrame:
    """A truck that came for another stream of the same point has not served this one."""
    is_its_truck = served["route_id"].map(pairs) == served["outing"]
    keys = pd.MultiIndex.from_arrays([stops["point_key"][served["stop"]], served["outing"]])
    came = served.assign(state=np.where(is_its_truck, "served", "other_truck"))[
        is_its_truck | ~keys.isin(keys[is_its_truck])
    ]
    came = came.sort_values("state", ascending=False, kind="stable").drop_duplicates("stop").set_index("stop")
    stops = stops.join(came[["state", "time_s", "since_s"]]).fillna({"state": "missed"})
    return stops.assign(
        planned=stops["arrive_s"].map(clock),
        served=stops["since_s"].map(clock, na_action="ignore"),
        late_s=(stops["since_s"] - stops["arrive_s"]).round(),
    )


def _span_s(work: DrivenWork, index: int, served_s: pd.Series) -> tuple[float, float]:
    """Return when the truck last left the depot before its first stop, and first came back after its last."""
    outing = work.outings[index]
    stays = stays_of(work.halts[work.halts["outing"] == index], "depot")
    moved_s = outing.time_at(0.0, on_leaving=True), outing.time_at(outing.along_m[-1])
    start_s = max([moved_s[0], *stays["end_s"][stays["end_s"] <= served_s.min()]])
    end_s = min([moved_s[1], *stays["start_s"][stays["start_s"] >= served_s.max()]])
    return float(start_s), float(end_s)


def _as_driven(work: DrivenWork, index: int, span_s: tuple[float, float], planned_start_s: float) -> dict[str, Any]:
    outing = work.outings[index]
    loads = work.loads[
        (work.loads["outing"] == index) & (work.loads["to_s"] > span_s[0]) & (work.loads["from_s"] < span_s[1])
    ]
    return {
        "truck": outing.truck,
        "driven_m": float(np.diff(outing.along_at(span_s))[0]),
        "driven_s": round(span_s[1] - span_s[0]),
        "start_delay_s": round(span_s[0] - outing.midnight_s - planned_start_s),
        "weighed_amount": loads["weight"].sum() if len(loads) else np.nan,
    }


def _extra_driving(
    outing: Outing, span_s: tuple[float, float], route: Any, network: StreetNetwork
) -> Iterator[dict[str, Any]]:
    from_m, to_m = outing.along_at(span_s)
    pieces = outing.pieces[(outing.pieces["to_m"] > from_m) & (outing.pieces["from_m"] < to_m)]
    segment = pieces["segment"].clip(lower=0).to_numpy()
    middle_m = (pieces["start_m"] + pieces["end_m"]).to_numpy() / 2
    middle_m = np.where(network.is_reversed(segment), network.length_m[segment] - middle_m, middle_m)
    middles = shapely.line_interpolate_point(network.lines[network.street_of(segment)], middle_m)
    shapely.prepare(route.geometry)
    is_extra = (pieces["segment"] == OFF_MAP) | ~shapely.dwithin(route.geometry, middles, ON_ROUTE_M)
    for is_off_route, rows in stretches(pieces, is_extra):
        if is_off_route and (length_m := rows["to_m"].iloc[-1] - rows["from_m"].iloc[0]) >= SHORTEST_EXTRA_M:
            start = stamps([outing.time_at(rows["from_m"].iloc[0])])[0]
            yield {
                "route_id": route.route_id,
                "truck": outing.truck,
                "start": start,
                "distance_m": length_m,
                "geometry": line_of(rows, network),
            }


def _frames(outing: Outing, span_s: tuple[float, float]) -> pd.DataFrame:
    rows = np.flatnonzero((outing.times_s >= span_s[0]) & (outing.times_s <= span_s[1]))
    rows = rows[np.unique(outing.along_m[rows] // FRAME_M, return_index=True)[1]]
    times_s = outing.times_s[rows] - outing.midnight_s
    lines = shapely.linestrings(np.stack([outing.xy[rows[:-1]], outing.xy[rows[1:]]], axis=1))
    return pd.DataFrame({"begin_s": times_s[:-1], "end_s": times_s[1:], "until_s": times_s[1:], "geometry": lines})


def _missed_streets(stops: pd.DataFrame, network: StreetNetwork) -> pd.DataFrame:
    counts = (stops["state"] == "missed").groupby([stops["route_id"], stops["street"]]).agg(stops="size", missed="sum")
    counts = counts[2 * counts["missed"] > counts["stops"]].reset_index()
    return counts.assign(
        geometry=network.lines[counts["street"]], street=network.streets["name"].to_numpy()[counts["street"]]
    )


def _street_count(names: pd.Series) -> int:
    """The blocks of one street count once. Those without a name cannot be told apart, and each counts."""
    names = names.fillna("")
    return int((~names.duplicated() | (names == "")).sum())


def _warn_of_unpaired(table: pd.DataFrame, work: DrivenWork, pairs: dict[int, int], progress: Progress) -> None:
    if len(undriven := table["route_id"][table["truck"].isna()]):
        progress.warn(
            tr(
                "No track fits these routes, so their stops count as missed: {listed}. Check that the tracks hold "
                "every truck.",
                listed=some_of(undriven),
            )
        )
    paired = {work.outings[index].truck for index in pairs.values()}
    if idle := sorted({outing.truck for outing in work.outings} - paired):
        progress.note(tr("These trucks drove none of the routes: {listed}.", listed=some_of(idle)))


def _describe(
    day: date, table: pd.DataFrame, stops: pd.DataFrame, numbers: Mapping[str, float], settings: DrivenSettings
) -> Iterator[str]:
    driven = table[table["truck"].notna()]
    yield tr(
        "{day} {date}: {driven:,} of {routes} were driven. {missed:,} of {stops} were missed, and {streets}.",
        day=day_name(day.weekday()),
        date=day,
        driven=len(driven),
        routes=counted(len(table), "route"),
        missed=numbers["MISSED_COUNT"],
        stops=counted(len(stops), "stop"),
        streets=counted(numbers["MISSED_STREET_COUNT"], "street"),
    )
    if len(missed := stops[(stops["state"] == "missed") & stops["route_id"].isin(driven["route_id"])]):
        yield tr("Missed: {listed}.", listed=some_of(addresses_or_ids(missed)))
    if len(driven):
        yield tr(
            "Those routes took {time} against {planned_time} in the plan, and {distance} against {planned_distance}. "
            "{extra} of that was on streets that the route does not have.",
            time=hours_and_minutes(driven["driven_s"].sum()),
            planned_time=hours_and_minutes(driven["planned_s"].sum()),
            distance=settings.distance_text(numbers["DRIVEN_DISTANCE_M"]),
            planned_distance=settings.distance_text(numbers["PLANNED_DISTANCE_M"]),
            extra=settings.distance_text(numbers["EXTRA_DISTANCE_M"]),
        )
        yield tr(
            "{late:,} stops were served over {time} later than planned, and {early:,} over {time} earlier.",
            late=int((stops["late_s"] > NOTICED_DELAY_S).sum()),
            early=int((stops["late_s"] < -NOTICED_DELAY_S).sum()),
            time=hours_and_minutes(NOTICED_DELAY_S),
        )
    if len(weighed := driven[driven["weighed_amount"].notna()]):
        yield tr(
            "The {routes} with weights collected {amount} against {planned} in the plan.",
            routes=counted(len(weighed), "route"),
            amount=settings.amount_text(weighed["weighed_amount"].sum()),
            planned=settings.amount_text(weighed["planned_amount"].sum()),
        )
