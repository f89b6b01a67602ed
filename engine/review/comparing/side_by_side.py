"""The job `compareplans`."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.outputs import ROUTES, UNSERVED, UNSERVED_POINTS, VISITS, Field
from ...base.declarations.route_settings import DistrictUse
from ...base.declarations.service_outputs import SUMMED
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import WEEKDAYS, hours_and_minutes, rounded
from ...collection.day_districts import days_of_districts
from ...collection.district_fleets import vehicles_used
from ...collection.service.effects import describe_effects
from ...collection.service.letters import letter_files
from ...collection.service.periods import has_days, in_a_year, sums, usual_times
from ...collection.service.trucks import crews_needed, trucks_needed
from ...jobs.results import Result
from ...publish.routes.older_plans import upgraded
from ...publish.routes.plan_layers import read_output
from ...tables.inputs.layer import Layer
from .changes import Tables, changes_between
from .differences import differences
from .specs import CHANGES, PLAN_VISITS, PLANS, RECORDS, SIDE_BY_SIDE, TOTALS, role_of


def compare_plans(layers: Mapping[str, Layer], settings: DisplaySettings, progress: Progress) -> Result:
    names = list(_unlike(layers[RECORDS].texts("name").tolist()))
    if len(names) < 2:
        raise InputError(
            tr('There is nothing to compare plan "{names}" with. Choose at least two plans.', names=names[0])
        )
    plans = [progress.wait_for(partial(_tables, layers, index)) for index in range(len(names))]
    totals = pd.DataFrame([_totals(layers, index, plan["routes"]) for index, plan in enumerate(plans)]).assign(
        plan=names
    )
    if len(kinds := {has_days(plan["routes"]) for plan in plans}) > 1:
        progress.warn(tr("Some of the plans are weeks, whose totals are for all their days together."))
    changes = dict(_changes(dict(zip(names, plans, strict=True)), progress))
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
        tr(
            '"{plan}" against "{first}". {changes}',
            plan=name,
            first=names[0],
            changes=describe_effects(changed["effect"]),
        )
        for name, changed in changes.items()
    ]
    # Without the visits, nobody can say that nothing has changed.
    numbers: dict[str, Any] = {"PLAN_COUNT": len(names), "CHANGED_COUNT": None}
    if (last := changes.get(names[-1])) is None:
        return Result.of(tables, numbers, summary)
    return replace(Result.of(tables, numbers | {"CHANGED_COUNT": len(last)}, summary), files=letter_files(last))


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


def _tables(layers: Mapping[str, Layer], index: int) -> dict[str, pd.DataFrame]:
    roles = {ROUTES: PLANS.name, VISITS: PLAN_VISITS.name, UNSERVED: UNSERVED.name}
    given = {output: layers.get(role_of(name, index)) for output, name in roles.items()}
    tables = {output.name: read_output(layer, output) for output, layer in given.items() if layer is not None}
    settings = json.loads(layers[RECORDS].texts("settings").iloc[index] or "{}")
    routes = tables["routes"]
    # Before format 3, only its settings said that a plan's districts are days.
    if settings.get("DISTRICT_USE") == DistrictUse.DAYS and not has_days(routes) and "" not in set(routes["district"]):
        days = days_of_districts(set(routes["district"]))
        weeks = [days[district][0] for district in routes["district"]]
        weekdays = [WEEKDAYS[days[district][1]] for district in routes["district"]]
        tables["routes"] = routes.assign(week=weeks, day=weekdays, cycle_weeks=max(weeks, default=1))
    return upgraded(tables)


def _totals(layers: Mapping[str, Layer], index: int, routes: pd.DataFrame) -> dict[str, float]:
    left = [layers[role] for output in (UNSERVED, UNSERVED_POINTS) if (role := role_of(output.name, index)) in layers]
    times = usual_times(routes)
    # A hauler has no stops, and carries what other routes have collected.
    collecting = routes.assign(amount=routes["amount"].where(routes["stops"] > 0, 0.0))
    return sums(collecting, times).to_dict() | {
        "trucks": trucks_needed(routes),
        "crews": crews_needed(routes),
        "vehicles": vehicles_used(routes),
        "year_cost": in_a_year(routes)["cost"],
        "unserved": sum(map(len, left)) if left else np.nan,
        "longest_s": routes["duration_s"].max(),
        "overtime_s": abs((routes["spare_s"].clip(upper=0) * times).sum(min_count=1)),
    }


def _changes(plans: Mapping[str, Tables], progress: Progress) -> Iterator[tuple[str, pd.DataFrame]]:
    for name in [name for name, plan in plans.items() if "visits" not in plan]:
        progress.warn(
            tr(
                'The Visits layer of plan "{name}" was not found, so its changes can be neither counted nor shown.',
                name=name,
            )
        )
    first, *others = plans
    for done, name in enumerate(others, start=1):
        if "visits" in plans[first] and "visits" in plans[name]:
            yield name, progress.wait_for(partial(changes_between, plans[first], plans[name]))
        progress.reach(done / len(others))


def _total_rows(totals: pd.DataFrame, display: DisplaySettings, *, is_week: bool) -> Iterator[list[str]]:
    measures: dict[str, tuple[str, Callable[[float], str]]] = {
        "trucks": (tr("Trucks to own"), rounded),
        "crews": (tr("Crews"), rounded),
        "year_cost": (tr("Cost of a year"), display.money_text),
        "routes": (tr("Routes"), rounded),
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
        is_weekly = is_week and name in (*SUMMED, "routes", "overtime_s")
        yield [tr("{measure}, in a week", measure=label) if is_weekly else label, *texts]
