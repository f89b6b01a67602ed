"""The adopted plan as it is written, and what a later result does to its points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...base.declarations.outputs import VISITS
from ...base.declarations.service_outputs import EFFECTS, PLAN_POINTS
from ...collection.service.effects import affected_count, effects_between, service_of
from ...collection.service.saving import service_in
from ...jobs.results import Result
from ...publish.routes.older_plans import with_keys
from ...publish.routes.plan_layers import read_output
from ...tables.inputs.layer import Layer
from ..plans.drafts import Draft
from ..plans.in_order import LOAD_RULES, against_the_traffic
from ..plans.settings import EvaluateSettings

Adopted = TypeVar("Adopted", bound=EvaluateSettings)
GROWN_M = 30.0
SAME_SPOT_M = 0.5


def adopted_visits(layer: Layer) -> pd.DataFrame:
    """Return the visits in their order, each with its `route_number`, and with the key of any point."""
    visits = with_keys(read_output(layer, VISITS))
    return visits.assign(route_number=visits["route_number"].fillna(visits["route_id"]).astype(int))


def without_today(layers: Mapping[str, Layer], settings: Adopted) -> tuple[dict[str, Layer], Adopted]:
    """The adopted plan is today's service. So a list need no longer have the fields of the one before it."""
    stops = layers["stops"]
    names = [
        name for name, _, option in settings.declared() if name.startswith("today_") and option.field_of == "stops"
    ]
    lacking: dict[str, Any] = {name: "" for name in names if not stops.find(getattr(settings, name))}
    changed = dict(layers)
    if (table := layers.get("streams")) is not None:
        fields = filter(None, map(table.find, names))
        cells = {field: [text if stops.find(text) else "" for text in table.texts(field)] for field in fields}
        changed["streams"] = replace(table, attributes=table.attributes.assign(**cells))
    return changed, replace(settings, **lacking)


def points_of(visits: pd.DataFrame) -> pd.DataFrame:
    return visits[visits["kind"] == "collect"].drop_duplicates("point_key").reset_index(drop=True)


def as_layer(visits: pd.DataFrame, original: Layer) -> Layer:
    """Return a Visits layer whose rows are numbered without gaps."""
    cells = visits.assign(seq=visits.groupby("route_id").cumcount() + 1).drop(columns="geometry").astype(object)
    return Layer(original.name, cells.where(cells.notna(), None), visits["geometry"].to_numpy(), original.crs)


def unsettled(draft: Draft, visits: pd.DataFrame) -> dict[int, pd.DataFrame]:
    """Return the pick-ups of each route that can no longer be driven as it was. `visits` are those of the draft.

    A pick-up loses its `trip`, and so its place, if its street now runs the other way. It also does if it has moved and
    now needs a detour, or if both the way to it and the way from it have grown, as when it is served from elsewhere.
    """
    lengths_m = visits.groupby("route_id")["along_m"].max()
    found = {}
    for route_id, route in draft.routes.items():
        is_overloaded = any(fault.rule in LOAD_RULES for fault in route.faults)
        if (
            abs(route.drawing.routes["distance_m"].iloc[0] - lengths_m.get(route_id, 0)) < SAME_SPOT_M
            and not is_overloaded
        ):
            continue
        then = visits.iloc[route.pickups["visit_row"]]
        now = route.drawing.visits[route.drawing.visits["kind"] == "collect"]
        has_grown = np.diff(now["along_m"].to_numpy() - then["along_m"].to_numpy(), prepend=0) > GROWN_M
        is_out_of_the_way = has_grown & np.roll(has_grown, -1)
        has_moved = np.asarray(then.get("moved_m", 0.0) > SAME_SPOT_M)
        is_loose = is_out_of_the_way | (has_moved & (has_grown | np.roll(has_grown, -1)))
        is_loose |= against_the_traffic(draft.service_area, route.pickups)
        found[route_id] = route.pickups.assign(trip=route.pickups["trip"].mask(is_loose))
    return found


def with_effects_on(result: Result, visits: pd.DataFrame) -> Result:
    """Give a result its effects against the visits of the adopted plan, also those on points that it no longer has."""
    after = service_in(result)
    routes = visits.drop_duplicates("route_id").assign(cycle_weeks=after.cycle)
    before = service_of(routes, visits)
    effects = effects_between(before, after)
    # Where no route of a stream is left, its points have nothing to be compared with.
    lost = before.collections[~before.collections["stream"].isin(after.collections["stream"].fillna(""))][
        "point"
    ].unique()
    effects = (
        pd.concat([effects, pd.DataFrame({"effect": "removed"}, pd.Index(lost).difference(effects.index))])
        if len(lost)
        else effects
    )
    columns = ["point_key", "stop_id", "address", "geometry"]
    points = pd.concat([pd.DataFrame(result.tables[PLAN_POINTS.name][columns]), points_of(visits)[columns]])
    rows = points.drop_duplicates("point_key").join(effects, on="point_key", how="inner")
    rows["address"] = rows["address"].mask(rows["address"] == "", None)
    return result.plus(Result.of([(EFFECTS, rows)], {"AFFECTED_COUNT": affected_count(rows["effect"])}, ()))
