"""Read the layers of a plan back into tables, whichever release wrote them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.outputs import LEGS, PLAN_TABLES, UNSERVED, VISITS, Output
from ...base.declarations.service_outputs import TODAY
from ...base.errors import InputError
from ...base.translating import marked, tr
from ...base.wording import some_of
from ...jobs.results import Result
from ...jobs.spec import is_empty_plan
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from ...tables.inputs.values import number_list, quantities
from .colours import route_colours
from .older_plans import upgraded
from .specs import ChosenRoutes

NO_ROUTES = marked("The plan has no routes.")
_NEEDED = {output: output.key_fields for output in (*PLAN_TABLES, TODAY)}
_NEEDED[LEGS] += ("street",)
_NEEDED[VISITS] += ("along_m", "arrive_s")
"""A Visits layer that is only to be scored may lack these."""


@dataclass(frozen=True)
class WrittenPlan:
    tables: dict[str, pd.DataFrame]
    """Of all routes, each in order."""
    chosen: list[int]
    """The routes that were asked for."""
    colours: dict[int, str]

    def once(self) -> WrittenPlan:
        """Return the plan with each chosen route only in the first of its weeks."""
        routes = self.tables["routes"]
        firsts = routes[routes["route_id"].isin(self.chosen)].drop_duplicates("route_number")
        return replace(self, chosen=firsts["route_id"].tolist())

    def each(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """Yield each chosen route's row, with its rows of some tables."""
        groups = [dict(iter(self.tables[name].groupby("route_id"))) for name in names]
        for route in self.tables["routes"].itertuples():
            if route.route_id in self.chosen:
                yield (
                    route,
                    *(
                        by_route.get(route.route_id, self.tables[name][:0])
                        for name, by_route in zip(names, groups, strict=True)
                    ),
                )


def read_written(layers: Mapping[str, Layer], settings: ChosenRoutes) -> WrittenPlan:
    tables = {output.name: read_output(layers[output.name], output) for output in PLAN_TABLES if output.name in layers}
    tables = upgraded(tables)
    routes = tables["routes"]
    visits = tables["visits"]
    name = layers["routes"].name
    if routes.empty and not is_empty_plan(layers):
        raise InputError(tr('Layer "{name}" has no routes. Check its filter and selection.', name=name))
    ids = routes["route_id"].tolist()
    asked = number_list(settings.route_ids, settings.title("route_ids"))
    if unknown := [f"{number:g}" for number in asked if number not in ids]:
        raise InputError(
            tr(
                'Layer "{name}" has no route {unknown}. Its routes are {ids}.',
                name=name,
                unknown=some_of(unknown),
                ids=some_of(ids),
            )
        )
    visits["leave_s"] = visits["leave_s"].fillna(visits["arrive_s"])
    visits[["wait_s", "length_m"]] = visits[["wait_s", "length_m"]].fillna(0.0)
    counted = (visits["kind"] == "collect").groupby(visits["route_id"]).cumsum()
    visits["stop_number"] = visits["stop_number"].fillna(counted)
    shifts = tuple(routes["shift"].unique())
    coloured = replace(Result({"routes": routes}, {}, (), {}), shifts=shifts if len(shifts) > 1 else ())
    plan = WrittenPlan(tables, [route_id for route_id in ids if route_id in (asked or ids)], route_colours(coloured))
    _check_belonging(plan, layers)
    return plan


def told_times_s(visits: pd.DataFrame) -> pd.Series:
    """Return the times that residents are told: those of a timetable that is kept, and else the plan's own."""
    return visits["arrive_s"] - visits["behind_s"].where(visits["published_s"].notna(), 0.0).fillna(0.0)


def legs_of(visits: pd.DataFrame, legs: pd.DataFrame) -> pd.DataFrame:
    """Return the `seq` and the `street` of the leg on which each of a route's visits collects."""
    collecting = legs.assign(end_m=legs["distance_m"].cumsum())[legs["activity"] == "collecting"]
    if collecting.empty:
        return pd.DataFrame({"seq": 0, "street": ""}, visits.index)
    leg = np.searchsorted(collecting["end_m"].to_numpy()[:-1], visits["along_m"] - 0.01)
    return collecting[["seq", "street"]].iloc[leg].set_axis(visits.index)


def streets_of(visits: pd.DataFrame, legs: pd.DataFrame) -> pd.Series:
    return legs_of(visits, legs)["street"]


def spans_m(visits: pd.DataFrame) -> np.ndarray:
    """Return [visit, 2]: how far along its route each visit begins and ends. Only for a street do the two differ."""
    spans = visits["along_m"].to_numpy()[:, None] + visits["length_m"].to_numpy()[:, None] * [-0.5, 0.5]
    return np.maximum.accumulate(spans.ravel()).reshape(-1, 2)


def read_output(layer: Layer, output: Output) -> pd.DataFrame:
    if missing := [name for name in _NEEDED[output] if not layer.find(name)]:
        raise InputError(
            tr(
                'Layer "{layer}" is no {output} layer: it lacks the fields {listed}. Choose the one that a planning '
                'algorithm wrote. For a plan of your own, run "Score and improve a plan" first.',
                layer=layer.name,
                output=tr(output.label),
                listed=some_of(missing),
            )
        )
    names = [tr("feature {feature}", feature=feature) for feature in layer.attributes.index]
    columns = {}
    for field in output.fields:
        source_field = layer.find(field.name)
        if field.kind is str:
            columns[field.name] = layer.stored(source_field).to_numpy()
        else:
            # Times are negative where a route runs over its shift, comes early, or sets out before midnight.
            columns[field.name] = quantities(layer, source_field, names, is_signed=field.name.endswith("_s"))
    table = pd.DataFrame(columns).assign(geometry=layer.shapes)
    if output is UNSERVED:
        return table.assign(geometry=centres(layer.shapes))
    is_blank = table[list(_NEEDED[output])].isna().any(axis=1) | (
        shapely.is_missing(layer.shapes) & bool(output.geometry)
    )
    if is_blank.any():
        raise InputError(
            tr(
                'Layer "{layer}" has an empty number or geometry at {listed}. After editing a plan\'s table by hand, '
                'run "Score and improve a plan" on it.',
                layer=layer.name,
                listed=some_of(np.array(names)[is_blank]),
            )
        )
    table = table.astype(
        {field.name: int for field in output.fields if field.kind is int and field.name in _NEEDED[output]}
    )
    keys = [key for key in ("route_id", "seq") if key in table]
    return table.sort_values(keys, kind="stable", ignore_index=True) if keys else table


def _check_belonging(plan: WrittenPlan, layers: Mapping[str, Layer]) -> None:
    """Refuse layers of different plans, and visits that were edited without being scored again."""
    cure = tr('Choose layers of one plan, without a filter. After editing by hand, run "Score and improve a plan".')
    others = [name for name in ("visits", "legs") if name in plan.tables]
    for route, *tables in plan.each(*others):
        for name, rows in zip(others, tables, strict=True):
            length_m = rows["along_m"].max() if name == "visits" else rows["distance_m"].sum()
            is_whole = name == "legs" or (
                (rows["kind"] == "collect").sum() == route.stops and rows["along_m"].is_monotonic_increasing
            )
            if not (is_whole and abs(length_m - route.distance_m) <= 1 + 1e-3 * route.distance_m):
                raise InputError(
                    tr(
                        'Route {route} of layer "{routes}" is missing or different in layer "{layers}". {cure}',
                        route=route.route_id,
                        routes=layers["routes"].name,
                        layers=layers[name].name,
                        cure=cure,
                    )
                )
