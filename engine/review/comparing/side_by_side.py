"""The job `compareplans`."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.outputs import ROUTES, UNSERVED, UNSERVED_POINTS, VISITS, Field
from ...base.declarations.route_settings import DistrictUse
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import WEEKDAYS, counted, hours_and_minutes, rounded
from ...collection.day_districts import days_of_districts
from ...collection.district_fleets import vehicles_used
from ...jobs.results import Result
from ...publish.routes.plan_layers import read_output
from ...tables.inputs.layer import Layer
from .changes import changes_between
from .differences import differences
from .specs import CHANGE_KINDS, CHANGES, PLAN_VISITS, PLANS, RECORDS, SIDE_BY_SIDE, TOTALS, role_of

_SUMS = ("stops", "amount", "distance_m", "duration_s", "cost", "fuel_l", "co2_kg")


def compare_plans(layers: Mapping[str, Layer], settings: DisplaySettings, progress: Progress) -> Result:
    names = list(_unlike(layers[RECORDS].texts("name").tolist()))
    if len(names) < 2:
        raise InputError(
            tr('There is nothing to compare plan "{names}" with. Choose at least two plans.', names=names[0])
        )
    routes = [_routes(layers, index) for index in range(len(names))]
    totals = pd.DataFrame([_totals(layers, index, of_plan) for index, of_plan in enumerate(routes)]).assign(plan=names)
    if len(kinds := {bool((of_plan["day"] != "").any()) for of_plan in routes}) > 1:
        progress.warn(tr("Some of the plans are weeks, whose totals are for all their days together."))
    changes = dict(_changes(layers, names, progress))
    totals["changed"] = [len(changes[name]) if name in changes else np.nan for name in names]
    rows = [["totals", *row] for row in _total_rows(totals, settings, is_week=kinds == {True})]
    rows += [["settings", *row] for row in differences(layers)]
    wide = replace(
        SIDE_BY_SIDE, fields=(*SIDE_BY_SIDE.fields, *(Field(name, str, tr("That plan's.")) for name in names))
    )
    tables = [
        (TOTALS, totals),
        (wide, pd.DataFrame(rows, columns=[field.name for field in wide.fields])),
        (
            CHANGES,
            pd.concat(
                [changed.assign(plan=name) for name, changed in changes.items() if len(changed)] or [pd.DataFrame()]
            ),
        ),
    ]
    summary = [
        tr('"{plan}" against "{first}". {changes}.', plan=name, first=names[0], changes=_describe(changed))
        for name, changed in changes.items()
    ]
    numbers: dict[str, float] = {"PLAN_COUNT": len(names), "CHANGED_COUNT": len(changes.get(names[-1], ()))}
    return Result.of(tables, numbers, summary)


def _unlike(names: list[str]) -> Iterator[str]:
    """Yield names that can be those of fields, which differ in more than their case."""
    taken = {"fid", *(field.name for field in SIDE_BY_SIDE.fields)}
    for name in names:
        free = name or "Plan"
        number = 1
        while free.casefold() in taken:
            free = f"{name} ({(number := number + 1)})"
        taken.add(free.casefold())
        yield free


def _routes(layers: Mapping[str, Layer], index: int) -> pd.DataFrame:
    """Before format 3, only its settings said that a plan's districts are days."""
    routes = read_output(layers[role_of(PLANS.name, index)], ROUTES)
    settings = json.loads(layers[RECORDS].texts("settings").iloc[index] or "{}")
    if settings.get("DISTRICT_USE") != DistrictUse.DAYS or (routes["day"] != "").any() or "" in set(routes["district"]):
        return routes
    days = days_of_districts(set(routes["district"]))
    weeks = [days[district][0] for district in routes["district"]]
    weekdays = [WEEKDAYS[days[district][1]] for district in routes["district"]]
    return routes.assign(week=weeks, day=weekdays, cycle_weeks=max(weeks, default=1))


def _totals(layers: Mapping[str, Layer], index: int, routes: pd.DataFrame) -> dict[str, float]:
    weeks = np.nan_to_num(routes["cycle_weeks"].max(), nan=1.0)
    left = [layers[role] for output in (UNSERVED, UNSERVED_POINTS) if (role := role_of(output.name, index)) in layers]
    return {name: routes[name].sum(min_count=1) / weeks for name in _SUMS} | {
        "vehicles": vehicles_used(routes.fillna({"trucks": 1})),
        "routes": len(routes) / weeks,
        "unserved": sum(map(len, left)) if left else np.nan,
        "longest_s": routes["duration_s"].max(),
        "overtime_s": abs(routes["spare_s"].clip(upper=0).sum(min_count=1)) / weeks,
    }


def _changes(layers: Mapping[str, Layer], names: list[str], progress: Progress) -> Iterator[tuple[str, pd.DataFrame]]:
    visits = {}
    for index, name in enumerate(names):
        if (layer := layers.get(role_of(PLAN_VISITS.name, index))) is None:
            progress.warn(
                tr('The Visits layer of plan "{name}" was not found, so the map cannot show what changed.', name=name)
            )
        else:
            visits[name] = progress.wait_for(partial(read_output, layer, VISITS))
    for done, name in enumerate(list(visits)[1:] if names[0] in visits else (), start=1):
        yield name, progress.wait_for(partial(changes_between, visits[names[0]], visits[name]))
        progress.reach(done / len(visits))


def _total_rows(totals: pd.DataFrame, display: DisplaySettings, *, is_week: bool) -> Iterator[list[str]]:
    measures: dict[str, tuple[str, Callable[[float], str]]] = {
        "vehicles": (tr("Vehicles"), rounded),
        "routes": (tr("Routes in a week") if is_week else tr("Routes"), rounded),
        "stops": (tr("Visits"), rounded),
        "unserved": (tr("Unserved stops"), rounded),
        "amount": (tr("Collected"), display.amount_text),
        "distance_m": (tr("Distance"), display.distance_text),
        "duration_s": (tr("Time in all"), hours_and_minutes),
        "longest_s": (tr("Longest route"), hours_and_minutes),
        "overtime_s": (tr("Overtime in all"), hours_and_minutes),
        "cost": (tr("Cost"), display.money_text),
        "fuel_l": (tr("Fuel"), display.unit("fuel").text),
        "co2_kg": ("CO2", display.unit("weight").text),
        "changed": (tr("Stops served otherwise"), rounded),
    }
    if not (totals["overtime_s"] > 1).any():
        del measures["overtime_s"]
    for name, (label, text_of) in measures.items():
        first = totals[name].iloc[0]
        texts = []
        for value in totals[name]:
            change = round(100 * (value / first - 1), 1) if first > 0 and name != "unserved" else 0.0
            texts.append("" if pd.isna(value) else text_of(value) + (f" ({change:+g}%)" if change else ""))
        yield [label, *texts]


def _describe(changes: pd.DataFrame) -> str:
    counts = changes["kind"].value_counts()
    listed = [f"{tr(words)}: {counted(counts[kind], 'stop')}" for kind, words in CHANGE_KINDS.items() if kind in counts]
    return ". ".join(listed) or tr("Every stop is served alike")
