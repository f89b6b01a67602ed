"""Read a given plan from a Visits layer, or else have it read from fields of the collection points."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.outputs import VISITS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import all_of, some_of
from ...collection.service.points import CARRIED
from ...planners.week.streams import read_streams
from ...planners.week.today import with_today, with_todays_fields
from ...planners.week.week_tables import WeekFacts
from ...planners.whole_streets.demand import read_demand
from ...planners.whole_streets.serve_field import KERBS
from ...routing.limits import LOADS
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import read_stops
from ...tables.inputs.same_points import GONE, Points, find_again, warn_of_renumbering
from ...tables.inputs.values import quantities
from .given_fields import read_fields
from .given_week import NO_STREAM, STREAM_DAY, as_collections, streams_of, with_stream_days
from .planned_visits import LEAST_SHARE, GivenPlan, is_complete, left_shares, read_locks
from .settings import EvaluateSettings

KINDS = ("start", "collect", "tip", "break", "end")
FIELD_OF_LOAD = {"amount": "amount_field", "volume": "volume_field", "second": "second_field"}


def read_plan(
    layers: Mapping[str, Layer],
    settings: EvaluateSettings,
    progress: Progress,
    *,
    keep_loads: bool = False,
    is_one_date: bool = False,
) -> GivenPlan:
    """Return the stops, the *planned visits*, which are a row for each event that it names, and the facts of a week.

    A visit has its `kind`, `stop` (a row of the stops, or -1), `stop_id`, `geometry`, loads and `share` of the stop's
    loads; the texts `route`, `shift`, `vehicle`, `route_district` and `trip`; `order`, `time_s`, `published_s`,
    `earlier_s` and `driven_m`, each NaN where unknown; and `is_locked`. A visit to a street also has the `length_m`,
    `kerb` and `lane` of its pass, or of the part of it that it serves.
    A stop has its `left_share`, which no route collects.
    With `keep_loads` a Visits layer's own loads count, even where the collection points have others. With
    `is_one_date` the layer holds only a part of its week, and no other collection is due.
    """
    layer = layers.get("plan", layers["stops"])
    if "plan" in layers and not is_visits(layer):
        raise InputError(
            tr(
                'Layer "{layer}" is no Visits layer: it lacks route_id, seq, kind or stop_id. For a plan of your own, '
                "choose it as the collection points, and set {setting}.",
                layer=layer.name,
                setting=settings.title("route_field"),
            )
        )
    if not is_visits(layer):
        return read_fields(layers, settings, progress)
    if "plan" in layers and settings.route_field:
        progress.warn(
            tr(
                'The plan is that of layer "{layer}"; {setting} is not used.',
                layer=layer.name,
                setting=settings.title("route_field"),
            )
        )
    planned_visits = _plan_in_visits_layer(layer, EvaluateSettings() if "plan" in layers else settings)
    if _is_week(layer):
        planned_visits = with_stream_days(planned_visits, layer, settings)
    if is_visits(layers["stops"]):
        return _from_visits_alone(layer, planned_visits, layers, settings, progress)
    return _from_visits_and_points(
        layer, planned_visits, layers, settings, progress, keep_loads=keep_loads, is_one_date=is_one_date
    )


def _from_visits_alone(
    layer: Layer,
    planned_visits: pd.DataFrame,
    layers: Mapping[str, Layer],
    settings: EvaluateSettings,
    progress: Progress,
) -> GivenPlan:
    """The stops are made from the visits. So each is collected whole, and has no rules of its own."""
    points, of_points, planned_visits["stop"] = _points_of_visits(layer, planned_visits, settings, progress)
    # The passes along one street are meant to share its ID.
    reading = replace(progress, warn=lambda _: None) if planned_visits["length_m"].any() else progress
    stops = _with_lengths(read_stops(points, of_points, reading), planned_visits, settings)
    stops = _as_the_plan_has_them(stops, planned_visits, layer)
    week = None
    if _is_week(layer):
        inputs = {role: given for role, given in layers.items() if role != "plan"} | {"stops": points}
        stops, planned_visits, week = _as_week(inputs, stops, planned_visits, of_points, progress)
    planned_visits["share"] = planned_visits["share"].fillna(_parts_of_the_whole(planned_visits, "amount"))
    stops = stops.assign(left_share=left_shares(stops, planned_visits.assign(share=1.0)))
    return _completed(layer, stops, planned_visits, week, loads_of_points=())


def _from_visits_and_points(
    layer: Layer,
    planned_visits: pd.DataFrame,
    layers: Mapping[str, Layer],
    settings: EvaluateSettings,
    progress: Progress,
    *,
    keep_loads: bool,
    is_one_date: bool,
) -> GivenPlan:
    """Each visit is matched to a collection point. A load that the points are said to have counts before its own."""
    is_week = _is_week(layer)
    streams = read_streams(layers.get("streams"), replace(progress, warn=lambda _: None)) if is_week else ()
    demand, stops = read_demand(layers, settings, progress, [stream.amount_field for stream in streams])
    planned_visits["stop_id"] = _todays_ids(planned_visits, stops, demand.name, settings, progress)
    planned_visits["stop"] = _matched(planned_visits, stops, layer, demand, settings)
    stops = _as_the_plan_has_them(stops, planned_visits, layer)
    week = None
    if is_week:
        inputs = {**layers, "stops": demand}
        stops, planned_visits, week = _as_week(
            inputs, stops, planned_visits, settings, progress, is_one_date=is_one_date
        )
    planned_visits["share"] = _shares(planned_visits, stops, settings)
    stops = stops.assign(left_share=left_shares(stops, planned_visits))
    loads_of_points = [load for load, field in FIELD_OF_LOAD.items() if getattr(settings, field)]
    if is_week and "streams" in layers:
        loads_of_points.append("amount")
    return _completed(layer, stops, planned_visits, week, loads_of_points=() if keep_loads else loads_of_points)


def _as_week(
    layers: Mapping[str, Layer],
    stops: pd.DataFrame,
    planned_visits: pd.DataFrame,
    settings: EvaluateSettings,
    progress: Progress,
    *,
    is_one_date: bool = False,
) -> tuple[pd.DataFrame, pd.DataFrame, WeekFacts]:
    streams = with_todays_fields(streams_of(layers, planned_visits, progress), settings)
    progress = progress if settings.compares_with_today else replace(progress, warn=lambda _: None)
    stops = with_today(stops, layers, streams, settings, progress)
    collections, planned_visits, facts = as_collections(
        layers, stops, planned_visits, streams, settings, progress, is_one_date=is_one_date
    )
    # A Visits layer that stands in for the points has no fields to hand on.
    return collections, planned_visits, facts if "plan" in layers else replace(facts, layer=None)


def _as_the_plan_has_them(stops: pd.DataFrame, planned_visits: pd.DataFrame, layer: Layer) -> pd.DataFrame:
    """A stop keeps its key, and also the address and the note that no field gives it now."""
    collects = planned_visits[planned_visits["stop"] >= 0].drop_duplicates("stop")
    for name in CARRIED:
        given = pd.Series(layer.texts(layer.find(name)).to_numpy()[collects.index], collects["stop"], object)
        # Whoever copies a visit and types another ID into it has also copied the key.
        given = given.mask(given.duplicated(keep=False), "") if name == "point_key" else given
        stops = stops.assign(**{name: stops[name].where(stops[name] != "", given.reindex(stops.index, fill_value=""))})
    return stops


def _completed(
    layer: Layer,
    stops: pd.DataFrame,
    planned_visits: pd.DataFrame,
    week: WeekFacts | None,
    *,
    loads_of_points: Collection[str],
) -> GivenPlan:
    """Give each visit its share of some of its stop's loads, and of those that the Visits layer lacks."""
    if week is not None:
        stops.loc[stops["stream"] == NO_STREAM, "left_share"] = 0.0
    for load in FIELD_OF_LOAD:
        if load in loads_of_points or not layer.find(load):
            planned_visits[load] = planned_visits["share"] * stops[load].to_numpy()[planned_visits["stop"]]
    return stops, planned_visits, week


def _is_week(visits: Layer) -> bool:
    return bool((visits.texts(visits.find("day")) != "").any())


def is_visits(layer: Layer) -> bool:
    return VISITS.is_held_by(layer.attributes.columns)


def _plan_in_visits_layer(layer: Layer, settings: EvaluateSettings) -> pd.DataFrame:
    texts = {
        "stop_id": "stop_id",
        "route": settings.route_field or "route_id",
        "route_name": layer.find("route_name"),
        "number": layer.find("route_number", "route_id"),
        "truck": layer.find("truck"),
        "shift": settings.route_shift_field or layer.find("shift"),
        "vehicle": settings.route_vehicle_field or layer.find("vehicle_type"),
        "route_district": layer.find("district"),
    }
    planned_visits = pd.DataFrame({column: layer.texts(field).to_numpy() for column, field in texts.items()})
    names = [tr("stop {stop_id}", stop_id=stop_id) for stop_id in planned_visits["stop_id"]]
    planned_visits["kind"] = layer.texts("kind").str.lower().replace({"": "collect", "refill": "tip"}).to_numpy()
    if len(strange := planned_visits[~planned_visits["kind"].isin(KINDS)]):
        raise InputError(
            tr(
                'Field "kind" of layer "{layer}" has "{kind}" at {stop_id}. A plan can be scored only if it holds '
                "nothing but {listed}.",
                layer=layer.name,
                kind=strange["kind"].iloc[0],
                stop_id=strange["stop_id"].iloc[0],
                listed=", ".join(KINDS),
            )
        )
    numbers = {"order": settings.order_field or "seq", "driven_m": layer.find("along_m"), "share": layer.find("share")}
    for column, field in (numbers | {load: layer.find(load) for load in LOADS}).items():
        planned_visits[column] = quantities(layer, field, names) if field else np.nan
    planned_visits[list(LOADS)] = planned_visits[list(LOADS)].fillna({"amount": settings.default_amount}).fillna(0.0)
    lengths_m, numbers_of_passes = (quantities(layer, layer.find(name), names) for name in ("length_m", "pass_number"))
    planned_visits = planned_visits.assign(
        length_m=np.nan_to_num(lengths_m),
        kerb=layer.texts(layer.find("side")).str.lower().map(KERBS).fillna(0).astype(int).to_numpy(),
        lane=np.nan_to_num(numbers_of_passes, nan=1).astype(int) - 1,
    )
    locks = read_locks(layer, settings.lock_field or layer.find("locked"), names)
    # A route that was timed by its first point keeps its start, which its first row holds.
    starts_s = quantities(layer, layer.find("arrive_s"), names, is_signed=True)
    time_s = np.where(planned_visits["kind"] == "start", starts_s, np.nan)
    waits_s, left_s = (quantities(layer, layer.find(name), names, is_signed=True) for name in ("wait_s", "leave_s"))
    planned_visits = planned_visits.assign(came_s=starts_s - np.nan_to_num(waits_s), left_s=left_s)
    for name in ("published_s", "earlier_s"):
        planned_visits[name] = quantities(layer, layer.find(name), names)
    is_second_round = quantities(layer, layer.find("second_round"), names) == 1
    return planned_visits.assign(
        geometry=layer.shapes, trip="", time_s=time_s, is_locked=locks, is_second_round=is_second_round
    )


def _points_of_visits(
    layer: Layer, planned_visits: pd.DataFrame, settings: EvaluateSettings, progress: Progress
) -> tuple[Layer, EvaluateSettings, np.ndarray]:
    """Return a point for each ID and position at which a Visits layer collects, their settings, and each visit's."""
    collects = np.flatnonzero(planned_visits["kind"] == "collect")
    places = zip(
        _pass_keys(planned_visits.iloc[collects]),
        shapely.to_wkb(planned_visits["geometry"].to_numpy()[collects]),
        strict=True,
    )
    rows: dict[tuple[tuple, bytes], int] = {}
    stop = np.full(len(planned_visits), -1)
    stop[collects] = [rows.setdefault(place, len(rows)) for place in places]
    firsts = planned_visits.index[collects[np.unique(stop[collects], return_index=True)[1]]]
    first_visits = replace(layer, attributes=layer.attributes.iloc[firsts], shapes=layer.shapes[firsts])
    # The dialog may still name fields of the layer from which the plan was made.
    named = {name: getattr(settings, name) for name, _, option in settings.declared() if option.field_of == "stops"}
    absent = {name: field for name, field in named.items() if field and not layer.find(field)}
    no_rules = ("id_field", "address_field", "note_field", *FIELD_OF_LOAD.values())
    if rules := [field for name, field in absent.items() if name not in no_rules]:
        progress.warn(
            tr(
                'Layer "{layer}" lacks the fields {listed}, so their rules are not checked. Choose it as the "Visits '
                'layer of a plan" (PLAN), beside the collection points that have them.',
                layer=layer.name,
                listed=some_of(rules),
            )
        )
    changes: dict[str, Any] = dict.fromkeys(absent, "") | {"id_field": "stop_id"}
    return first_visits, replace(settings, **changes), stop


def _with_lengths(stops: pd.DataFrame, planned_visits: pd.DataFrame, settings: EvaluateSettings) -> pd.DataFrame:
    """Make passes again of the stops of a Visits layer that are the middles of streets."""
    passes = planned_visits[planned_visits["stop"] >= 0].groupby("stop")[["length_m", "kerb", "lane"]].first()
    return stops.assign(
        **passes,
        work_s=passes["length_m"] * 3.6 / settings.service_speed,
        service_s=stops["service_s"].where(passes["length_m"] == 0, 0.0),
    )


def _pass_keys(rows: pd.DataFrame) -> list[tuple]:
    """Return what tells some stops or visits apart beside their position. The passes along a street share its ID."""
    return list(zip(rows["stop_id"], rows["length_m"] > 0, rows["kerb"], rows["lane"], strict=True))


def _todays_ids(
    planned_visits: pd.DataFrame, stops: pd.DataFrame, layer: str, settings: EvaluateSettings, progress: Progress
) -> pd.Series:
    """Return the ID that each visit's stop has now. That of a stop which is gone is one that no other has."""
    collects = planned_visits[planned_visits["kind"] == "collect"]
    shapes = collects["geometry"].to_numpy(dtype=object)
    point, _ = pd.factorize(pd.Series(list(zip(collects["stop_id"], shapely.to_wkb(shapes), strict=True))))
    firsts = np.unique(point, return_index=True)[1]
    planned = Points(collects["stop_id"].to_numpy(dtype=object)[firsts], shapes[firsts])
    given = Points(stops["stop_id"].to_numpy(dtype=object), stops["geometry"].to_numpy(dtype=object))
    found = find_again(planned, given, has_id_field=bool(settings.id_field))
    # Whoever types another stop's ID into the Visits layer means that stop, and then the ID stands at two places.
    is_typed = found.is_renumbered & pd.Index(planned.ids).isin(
        planned.ids[~found.is_renumbered & (found.rows != GONE)]
    )
    found = found._replace(is_renumbered=found.is_renumbered & ~is_typed)
    warn_of_renumbering(found, planned, layer, progress)
    of_the_gone = planned.ids.copy()
    for row in np.flatnonzero((found.rows == GONE) & pd.Index(planned.ids).isin(given.ids)):
        of_the_gone[row] = tr("{stop_id} (as it was)", stop_id=planned.ids[row])
    ids = planned_visits["stop_id"].copy()
    todays = np.select([found.rows == GONE, found.is_renumbered], [of_the_gone, given.ids[found.rows]], planned.ids)
    ids[collects.index] = todays[point]
    return ids


def _matched(
    planned_visits: pd.DataFrame, stops: pd.DataFrame, plan: Layer, layer: Layer, settings: EvaluateSettings
) -> np.ndarray:
    """Return the stop of each visit. Of several with its ID it is the nearest, and of those the least used."""
    rows_of = defaultdict(list)
    shapes = stops["geometry"].to_numpy()
    for row, key in enumerate(_pass_keys(stops)):
        rows_of[key].append(row)
    keys = _pass_keys(collects := planned_visits[planned_visits["kind"] == "collect"])
    if unknown := dict.fromkeys(key[0] for key in keys if key not in rows_of):
        names = ("id_field", "serve_field", "passes", "kerb") if collects["length_m"].any() else ("id_field",)
        raise InputError(
            tr(
                'Layer "{plan}" visits stops that layer "{layer}" does not have: {unknown}. Set {title} as for the '
                "plan, or delete those visits.",
                plan=plan.name,
                layer=layer.name,
                unknown=some_of(unknown),
                title=all_of(map(settings.title, names)),
            )
        )
    stop = pd.Series(-1, planned_visits.index).to_dict()
    uses = Counter[tuple[int, tuple]]()
    times = collects[[name for name in ("shift", *STREAM_DAY) if name in collects]].itertuples(index=False, name=None)
    for planned, key, time in zip(collects.itertuples(), keys, times, strict=True):
        rows = np.array(rows_of[key])
        if len(rows) > 1:
            gaps_m = np.nan_to_num(shapely.distance(shapes[rows], planned.geometry), nan=np.inf).round(1)
            rows = rows[np.lexsort(([uses[row, time] for row in rows], gaps_m))]
            uses[rows[0], time] += 1
        stop[planned.Index] = rows[0]
    return np.array(list(stop.values()), dtype=int)


def _shares(planned_visits: pd.DataFrame, stops: pd.DataFrame, settings: EvaluateSettings) -> pd.Series:
    """Return the share of its stop's loads that each visit takes.

    A stop's shares add up to less than 1 where the vehicles ran out before its last part or its second shift.
    """
    shares = planned_visits["share"]
    if shares.isna().all():
        if not settings.split_loads:
            return _parts_of_the_whole(planned_visits, "amount")
        # An older Visits layer has only its loads to tell by.
        of_loads = pd.DataFrame(
            {load: planned_visits[load] / planned_visits["stop"].map(stops[load]) for load in LOADS}
        )
        shares = of_loads.where(np.isfinite(of_loads) & (of_loads > 0)).max(axis=1)
    planned_visits = planned_visits.assign(share=shares.fillna(1.0))
    is_short = planned_visits.groupby("stop")["share"].transform("sum") < 1 - LEAST_SHARE
    # Whoever deletes a stop's visit in one shift wants the other visit to take all.
    may_be_short = (planned_visits["length_m"] > 0) | settings.split_loads | is_complete(planned_visits)
    return planned_visits["share"].where(is_short & may_be_short, _parts_of_the_whole(planned_visits, "share"))


def _parts_of_the_whole(planned_visits: pd.DataFrame, column: str) -> pd.Series:
    """Return shares that add up to 1 for each stop: in proportion to a column, or else equal."""
    by_stop = planned_visits.groupby("stop")[column]
    return (planned_visits[column] / by_stop.transform("sum")).fillna(1 / by_stop.transform("size"))
