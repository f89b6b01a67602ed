"""What the route sheets say. The print layout that shows it is QGIS's."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.declarations.display_settings import AmountUnitSettings
from ...base.declarations.outputs import VISITS
from ...base.declarations.service_settings import NOTICED_DELAY_S
from ...base.progress import Progress
from ...base.translating import for_readers, formatted, marked, reworded, tr, tr_plural
from ...base.wording import (
    counted,
    hours_and_minutes,
    overtime_text,
    rounded,
    route_name,
    short_clock,
    some_of,
    stream_day_title,
)
from ...collection.service.letters import changed_routes
from ...jobs.results import Result
from ...tables.inputs.layer import Layer
from ...tables.storage.workbook import write_workbook
from .credit import map_credit
from .directions import event_text
from .driver_routes import DriverRoute, Part, deadline_text, district_of, driver_routes, figures_of
from .junctions import Junctions
from .phone_pages import PhonePages, fitted_to
from .plan_layers import NO_ROUTES, WrittenPlan, legs_of, read_output, read_written, streets_of
from .residents import residents_table
from .sheet_contents import MOST_IN_LEGEND, Bounds, Column, Listing, Row, Sheet, Sheets, Sides
from .specs import EARLIER, SheetSettings
from .stamps import stamp_of

STOPS_A_MAP, SIDES_A_MAP = 70, 35
MOST_PARTS = 6
PAGES_A_ROUND, FEWEST_MAPS = 6, 2
"""A kerbside round gets as many maps as its directions leave room for."""
LINES_A_PAGE, LETTERS_A_LINE = 112, 36
"""About what the usual template holds of directions."""


def compose_sheets(layers: Mapping[str, Layer], settings: SheetSettings, progress: Progress) -> Result:
    whole = plan = read_written(layers, settings).once()
    settings = replace(settings, credit=map_credit(layers, settings.credit))
    stamp = stamp_of(settings)
    if EARLIER.name in layers and plan.chosen:
        plan = _only_changed(whole, layers[EARLIER.name], progress)
        if not plan.chosen:
            return Result({}, {"ROUTE_COUNT": 0}, (tr("No route has changed, so no sheet is printed."),), {})
    if not plan.chosen:
        if unserved := len(plan.tables.get("unserved", ())):
            progress.warn(
                tr_plural(
                    unserved,
                    "No crew gets a route, although {count:,} stop is unserved.",
                    "No crew gets a route, although {count:,} stops are unserved.",
                )
            )
        index = partial(PhonePages(settings, stamp, {}, None, progress.part(1, 1)).write, [], ())
        return Result({}, {"ROUTE_COUNT": 0}, (tr(NO_ROUTES),), {}, files={"phone_pages": index})
    junctions = Junctions(layers, settings.name_field, plan.tables["legs"])
    drives = list(driver_routes(plan, junctions, settings))
    with for_readers():
        sheets = _sheets(plan, drives, settings, progress)
        heading = ". ".join(filter(None, (reworded(settings.heading), stamp)))

    def write_timetable(path: Path) -> None:
        quiet = progress.part(1, 1)
        with for_readers():
            write_workbook({marked("Timetable"): residents_table(plan, layers, settings, quiet)}, quiet, path)

    numbers: dict[str, float] = {"ROUTE_COUNT": len(plan.chosen)}
    colours = {int(route_id): colour for route_id, colour in plan.colours.items()}
    has_streets = any(drive.has_streets for drive in drives)
    contents = Sheets(
        sheets, colours, layers["routes"].crs, junctions.name_field, has_streets, heading, settings.credit
    )
    phone_pages = PhonePages(settings, stamp, colours, fitted_to(layers["routes"]), progress.part(1, 1))

    def pages(index: Path) -> None:
        listed = drives if plan is whole else list(driver_routes(whole, junctions, settings))
        phone_pages.write(listed, plan.chosen, index, are_others_unchanged=plan is not whole)

    files: dict[str, Callable[[Path], None]] = {"timetable": write_timetable, "phone_pages": pages}
    return Result({}, numbers, (f"{counted(len(drives), 'route')}.",), {}, files=files, contents=contents)


def _sheets(plan: WrittenPlan, drives: list[DriverRoute], settings: SheetSettings, progress: Progress) -> list[Sheet]:
    routes = plan.tables["routes"]
    routes = routes.assign(stream_day=[stream_day_title(route) for route in routes.itertuples()])
    chosen = routes[routes["route_id"].isin(plan.chosen)]
    # The inset of a lone round shows all that an overview would.
    groups = () if len(drives) == 1 and drives[0].is_round else chosen.groupby(["stream_day", "shift"], sort=False)
    sheets = [_overview(day, shift, shift_routes, settings) for (day, shift), shift_routes in groups]
    for done, drive in enumerate(drives):
        progress.reach(done / len(drives))
        *maps, last = _round_sheets(drive) if drive.is_round else _stop_sheets(drive)
        sheets += [*(sheet._replace(listings=[]) for sheet in maps), last]
    return sheets


def _only_changed(plan: WrittenPlan, layer: Layer, progress: Progress) -> WrittenPlan:
    earlier = read_output(layer, VISITS)
    numbers = earlier["route_number"].fillna(earlier["route_id"]).astype(int)
    if gone := sorted(set(numbers) - set(plan.tables["routes"]["route_number"])):
        progress.warn(tr("These routes are no longer driven: {listed}. Take back their sheets.", listed=some_of(gone)))
    # A sheet has a stop's ID only for lack of an address.
    old, new = (
        rows.assign(label=rows["address"].where(rows["address"] != "", rows["stop_id"]))
        for rows in (earlier, plan.tables["visits"])
    )
    changed = changed_routes(old, new, ["label", "note"])
    return replace(plan, chosen=[route_id for route_id in plan.chosen if route_id in changed])


def _bounds(*tables: pd.DataFrame) -> Bounds:
    return tuple(shapely.total_bounds(np.concatenate([table["geometry"].to_numpy() for table in tables])).tolist())


def _with_near(bounds: Bounds, visits: pd.DataFrame) -> Bounds:
    """Widen some bounds to take in a depot or site that lies just outside them."""
    box = shapely.box(*bounds)
    reach_m = 0.2 * max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    near = visits[shapely.distance(visits["geometry"].to_numpy(), box.envelope) <= reach_m]
    return _bounds(near, pd.DataFrame({"geometry": [box]}))


def _in_district(text: str, route: Any) -> str:
    return ", ".join(filter(None, (district_of(route), text)))


def _overview(stream_day: str, shift: str, routes: pd.DataFrame, display: AmountUnitSettings) -> Sheet:
    title = ": ".join(filter(None, (stream_day, tr("Overview of the {shift} shift", shift=shown_name(shift)))))
    # The title names the day once for all.
    routes = routes.assign(day="", stream="", weeks="")
    columns = (
        Column(tr("Route")),
        Column(tr("Stops"), True),
        Column(tr("Distance"), True),
        Column(tr("Duration"), True),
    )
    rows = [
        Row(
            (
                _in_district(route_name(route), route),
                formatted(route.stops),
                display.distance_text(route.distance_m),
                ", ".join(filter(None, (hours_and_minutes(route.duration_s), overtime_text(route.spare_s)))),
            )
        )
        for route in routes.itertuples()
    ]
    return Sheet(
        title,
        f"{counted(len(routes), 'route')}, {figures_of(routes, display)}",
        {int(route.route_id): _in_district(display.route_title(route), route) for route in routes.itertuples()},
        _bounds(routes),
        None,
        [Listing(title, columns, rows)] if len(routes) > MOST_IN_LEGEND else [],
    )


def _whole_route(drive: DriverRoute, listings: list[Listing]) -> Sheet:
    legs = drive.legs
    visits = drive.visits
    stops = drive.stops
    bounds = _with_near(_bounds(stops if len(stops) else visits, legs[legs["activity"] == "collecting"]), visits)
    span = (int(stops["seq"].iloc[0]), int(stops["seq"].iloc[-1])) if len(stops) else (0, 0)
    routes = {int(drive.route.route_id): drive.name}
    noted = tuple(visits["seq"][drive.is_noted].tolist())
    return Sheet(drive.name, drive.about, routes, bounds, _bounds(visits, legs), listings, visit_span=span, noted=noted)


def _part_of(whole: Sheet, drive: DriverRoute, title: str, first: int, last: int) -> Sheet:
    """Return the map from one stop to another, which are given by their rows. Its line goes on to the next stop."""
    legs = drive.legs
    stops = drive.stops.loc[first:last]
    ends_m = legs["distance_m"].cumsum()
    following = drive.visits.iloc[last + 1]
    from_m, to_m = stops["along_m"].iloc[[0, -1]]
    driven = legs[(ends_m >= from_m) & (ends_m - legs["distance_m"] < to_m)]
    is_left = following["kind"] == "collect" and not drive.is_round
    drawn = legs["seq"][
        (ends_m >= from_m) & (ends_m - legs["distance_m"] < (following["along_m"] if is_left else to_m))
    ]
    return whole._replace(
        title=title,
        note=drive.span_text(first, last),
        bounds=_bounds(stops, driven[driven["activity"] == "collecting"]),
        leg_span=(int(drawn.min()), int(drawn.max())) if len(drawn) else (0, 0),
        visit_span=(int(stops["seq"].iloc[0]), int(stops["seq"].iloc[-1])),
    )


def _stop_sheets(drive: DriverRoute) -> list[Sheet]:
    """Return a route's map with its stops; or, if that is too crowded, one without them and one for each part."""
    load = f"{tr('Load')} ({drive.display.amount_unit})" if drive.display.amount_unit else tr("Load")
    columns = (Column(tr("Time"), True), Column(tr("No."), True), Column(tr("Stop")), Column(load, True))
    timetable = Listing(tr("{drive}: timetable", drive=drive.name), columns, list(_timetable(drive)))
    whole = _whole_route(drive, [timetable, _directions(drive, [])])
    if (count := min(round(len(drive.stops) / STOPS_A_MAP), MOST_PARTS)) < 2:
        return [whole]
    parts = []
    for first, *_, last in np.array_split(drive.stops.index.to_numpy(), count):
        numbers = drive.visits["stop_number"]
        title = tr(
            "{route}: stops {first:.0f} to {last:.0f}", route=drive.name, first=numbers[first], last=numbers[last]
        )
        parts.append(_part_of(whole, drive, title, first, last))
    return [whole._replace(visit_span=(0, 0)), *parts]


def _round_sheets(drive: DriverRoute) -> list[Sheet]:
    """Return the maps of a kerbside round. Its directions are its timetable too."""
    texts = [text for step in drive.steps for text in (step.text, *drive.houses(step), *drive.notes(step))]
    lines = sum(math.ceil(len(text) / LETTERS_A_LINE) for text in texts) + 2 * PAGES_A_ROUND
    room = max(PAGES_A_ROUND - math.ceil(lines / LINES_A_PAGE), FEWEST_MAPS)
    parts = drive.parts(min(math.ceil(len(drive.numbers) / SIDES_A_MAP), room))
    whole = _whole_route(drive, [_directions(drive, parts)])
    sheets = []
    for number, part in enumerate(parts, start=1):
        title = (
            tr("{drive}: map {number} of {parts}", drive=drive.name, number=number, parts=len(parts))
            if len(parts) > 1
            else drive.name
        )
        sheets.append(_part_of(whole, drive, title, *drive.ends_of(part))._replace(sides=_sides(drive, part)))
    return sheets


def _sides(drive: DriverRoute, part: Part) -> Sides:
    legs, (first, last) = drive.legs, drive.ends_of(part)
    seqs = legs_of(drive.stops.loc[first:last], legs)["seq"]
    sides = {int(seq): drive.sides_of(rows) or {-1} for seq, rows in seqs.groupby(seqs).groups.items()}
    numbers = defaultdict(list)
    houses: dict[int, str] = {}
    for index in [number for number in drive.numbers if part.first <= number <= part.last]:
        rows = drive.steps[index].stops
        numbers[int(seqs[rows[len(rows) // 2]])].append(str(drive.numbers[index]))
        for side in {drive.sides[row] for row in rows}:
            on_side = [row for row in rows if drive.sides[row] == side]
            houses |= {int(drive.visits["seq"].iat[row]): drive.label(row) for row in (on_side[0], on_side[-1])}
    left, right = ([seq for seq, side_number in sides.items() if side in side_number] for side in (1, -1))
    return Sides(
        left,
        right,
        [(seq, ", ".join(labels)) for seq, labels in numbers.items()],
        [pair for pair in houses.items() if pair[1]],
    )


def _directions(drive: DriverRoute, parts: list[Part]) -> Listing:
    unit = drive.display.unit("step")
    rows = []
    maps = {
        part.first: tr("Map {number}", number=number) for number, part in enumerate(parts, start=1) if len(parts) > 1
    }
    for index, step in enumerate(drive.steps):
        if index in maps:
            rows.append(Row(("", "", maps[index], "", ""), is_bold=True))
        length = "" if step.is_event else formatted(step.distance_m / unit.size, ",.0f")
        number = [str(drive.numbers.get(index, ""))] if drive.is_round else []
        rows.append(Row((short_clock(step.time_s), *number, step.text, length, drive.work(step)), step.is_event))
        before = ("",) * (1 + len(number))
        rows += [Row((*before, houses, "", "")) for houses in drive.houses(step)] if drive.is_round else []
        rows += [Row((*before, note, "", ""), is_bold=True, is_note=True) for note in drive.notes(step)]
    columns = (
        Column(tr("Time"), True),
        *([Column(tr("No."), True)] if drive.is_round else []),
        Column(tr("Directions")),
        Column(tr(unit.name), True),
        Column(tr("Serve") if drive.has_streets else tr("Stops"), True),
    )
    return Listing(tr("{drive}: directions", drive=drive.name), columns, rows)


def _timetable(drive: DriverRoute) -> Iterator[Row]:
    for visit, street in zip(drive.visits.itertuples(), streets_of(drive.visits, drive.legs), strict=True):
        if visit.kind != "collect":
            yield Row((short_clock(visit.arrive_s), "", event_text(visit, drive.display), ""), is_bold=True)
            continue
        # An ID with words in it is taken for an address.
        is_address = " " in visit.stop_id or not (street and visit.stop_id.isascii())
        label = visit.address or (visit.stop_id if is_address else f"{visit.stop_id}, {street}")
        if visit.length_m:
            label = f"{street or visit.stop_id}, {drive.display.unit('step').text(visit.length_m)}"
        elif visit.leave_s - visit.arrive_s >= NOTICED_DELAY_S:
            label = tr("{stop}, until {time}", stop=label, time=short_clock(visit.leave_s))
        deadline = "" if np.isnan(visit.deadline_s) else deadline_text(visit.deadline_s)
        if note := ". ".join(filter(None, (visit.note, deadline))):
            label = tr("{stop}. Note: {note}", stop=label, note=note)
        load = "" if np.isnan(visit.load) else rounded(visit.load)
        yield Row((short_clock(visit.arrive_s), f"{visit.stop_number:.0f}", label, load), bool(note), bool(note))
