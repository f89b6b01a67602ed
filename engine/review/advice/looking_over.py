"""Take a planning job through its first stages, without a search, to say what its run would do."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...base.declarations.route_settings import Kerb, RouteSettings, StreetRouteSettings, UTurns
from ...base.declarations.table_settings import MEANINGS, say_what_it_means
from ...base.errors import InputError
from ...base.progress import Progress, Reading
from ...base.translating import tr
from ...collection.fleet import Shift, single_shift
from ...collection.instance_builder import TravelKept, build_instance
from ...collection.pickups import pickups_of
from ...collection.preparing import prepare
from ...jobs.findings import Advice, Finding, Weight
from ...jobs.spec import JobSpec
from ...planners.shifts.settings import ShiftSettings
from ...planners.shifts.shift_hours import read_shifts
from ...planners.siting.specs import SitingSettings
from ...planners.week.settings import WeekSettings
from ...planners.week.week_instance import prepare_week, read_wants
from ...planners.whole_streets.demand import read_demand
from ...planners.whole_streets.specs import PLAN_STREETS, with_roads_as_stops
from ...tables.inputs.layer import Layer
from ...tables.inputs.meanings import warn_of_idle_meanings, with_meanings
from ...tables.inputs.projection import Projector
from ...tables.inputs.readings import MOST_LISTED
from ..options.specs import VARIANTS, OptionSettings
from . import understanding
from .losses import fleet_finding, losses
from .obvious_fields import obvious_fields, unused_fields
from .other_jobs import option_findings, siting_findings


def look_over(
    job: JobSpec,
    layers: Mapping[str, Layer],
    values: Mapping[str, Any],
    left_open: Collection[str],
    projector: Projector,
    progress: Progress,
) -> Advice:
    """Go as far as the layers that there are allow. The settings that are left open get their obvious fields."""
    advice = Advice({}, {}, [])
    warnings = dict[str, None]()
    readings: dict[tuple[str, str], list[Reading]] = {}

    def keep(of_field: list[Reading]) -> None:
        if of_field:
            readings.setdefault((of_field[0].layer, of_field[0].field), of_field[:MOST_LISTED])

    progress = replace(progress, warn=lambda text: warnings.setdefault(text), note=lambda _: None, on_reading=keep)
    try:
        warn_of_idle_meanings(layers, progress)
        layers = with_meanings(layers)
        settings: Any = job.settings(**values)
        advice.fields.update(
            {name: suggested for name, suggested in obvious_fields(layers, settings).items() if name in left_open}
        )
        settings = replace(settings, **advice.fields)
        advice.understood.update(understanding.of_any_layer(layers, settings))
        for name, field, warning in unused_fields(layers, settings):
            advice.findings.append(Finding(Weight.DOUBT, warning, tr("Use it"), {name: field}))
        if "roads" in layers:
            layers = job.take_in(layers, projector)[0]
            advice.understood.update(understanding.of_roads(layers["roads"], settings, progress))
            advice.findings.extend(_main_road_findings(RouteSettings.taken_from(settings), advice.understood))
            layers = with_roads_as_stops(layers) if job is PLAN_STREETS else layers
        if isinstance(settings, SitingSettings) and "homes" in layers:
            layers = layers if "roads" in layers else job.take_in(layers, projector)[0]
            advice.findings.extend(siting_findings(layers, settings, progress))
        if isinstance(settings, OptionSettings):
            if {"roads", "stops", "depots", VARIANTS.name} <= layers.keys():
                advice.findings.extend(option_findings(layers, settings, progress))
        elif {"roads", "stops"} <= layers.keys():
            advice.findings.extend(_trial(layers, settings, advice.understood, progress))
    except InputError as error:
        advice.findings.append(_finding(Weight.STOP, str(error)))
    advice.findings.extend(_finding(Weight.DOUBT, text) for text in warnings)
    read = [reading for of_field in readings.values() for reading in of_field]
    advice.understood.update(understanding.of_unclear_values(read, {**values, **advice.fields}))
    findings = sorted(advice.findings, key=lambda finding: finding.weight)
    return advice._replace(findings=findings, readings=read)


def _finding(weight: Weight, text: str) -> Finding:
    if say_what_it_means() in text:
        return Finding(weight, text, tr("Say what it means"), {MEANINGS.name: None})
    if WeekSettings.title("today_week_field") in text:
        return Finding(Weight.LOSS, text, tr("Choose the field"), {"today_week_field": None})
    return Finding(weight, text)


def _main_road_findings(settings: RouteSettings, understood: Mapping[str, str]) -> Iterator[Finding]:
    has_rule = settings.kerb in (Kerb.RIGHT_ON_MAIN, Kerb.LEFT_ON_MAIN) or settings.u_turns == UTurns.OFF_MAIN_ROADS
    if has_rule and understood.get("class_field") == tr(understanding.NO_MAIN_ROAD):
        text = tr("The vehicle has rules for main roads, but none is known. Choose a road class field and its codes.")
        yield Finding(Weight.DOUBT, text, tr("Go there"), {"class_field": None})


def _trial(
    layers: Mapping[str, Layer], settings: RouteSettings, understood: dict[str, str], progress: Progress
) -> Iterator[Finding]:
    """Take the steps of the planner itself, up to the instance."""
    if isinstance(settings, WeekSettings):
        wants = read_wants(layers, settings, progress)
        read = wants.stops
    else:
        read = read_demand(layers, StreetRouteSettings.taken_from(settings), progress)[1]
    understood |= understanding.of_stops(read, settings, has_streams="streams" in layers)
    if "depots" not in layers:
        return
    if isinstance(settings, WeekSettings):
        service_area, stops, demands = prepare_week(wants, settings, _shifts(settings), progress)
        pickups = pickups_of(service_area, demands)
        weeks = pickups["stream"].map(dict(enumerate(stream.every_weeks for stream in wants.streams)))
        times_a_day = pickups["visits"] / weeks / len(service_area.weekdays)
        pickups = pickups.assign(merge_lane=pickups["stream"], stop=pickups["stop_row"], times_a_day=times_a_day)
    else:
        service_area, stops = prepare(layers, settings, _shifts(settings), read, progress)
        pickups = pickups_of(service_area, stops)
    left = stops[stops["reason"] != ""]
    if len(pickups):
        instance = build_instance(service_area, pickups, progress, table=TravelKept.FACILITIES)
        refused = instance.pickups[instance.pickups["task"] < 0].drop_duplicates("stop")
        left = pd.concat([rows for rows in (left, refused) if len(rows)] or [left])
        yield from fleet_finding(instance, instance.pickups.get("times_a_day"))

    def cut_off_with(other: RouteSettings) -> int:
        quiet = replace(progress, warn=lambda _: None)
        tried = read_demand(layers, StreetRouteSettings.taken_from(other), quiet)[1]
        return int((prepare(layers, other, _shifts(other), tried, quiet)[1]["reason"] == "unreachable").sum())

    yield from losses(left[left["reason"] != "nothing_to_collect"], len(stops), settings, cut_off_with)


def _shifts(settings: RouteSettings) -> list[Shift]:
    return (
        read_shifts(settings) if isinstance(settings, ShiftSettings) and settings.radius else [single_shift(settings)]
    )
