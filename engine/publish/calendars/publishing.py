"""The job `publishcalendar`. The PDF pages are drawn by QGIS, from the result's contents."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from ...base.declarations.outputs import VISITS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import counted, sentences, some_of
from ...jobs.results import Result
from ...tables.inputs.layer import Layer
from ...tables.storage.workbook import write_workbook
from ..routes.older_plans import with_keys
from ..routes.plan_layers import read_output, read_written
from ..routes.specs import EARLIER, ChosenRoutes
from .addresses import addresses_of
from .collection_dates import Almanac
from .holiday_dates import read_dates, read_holidays
from .icalendar_files import icalendar_text
from .look_up_page import look_up_page
from .page_contents import CalendarPage
from .specs import CalendarSettings
from .spreadsheet import calendar_tables
from .year_pages import collections_of, page_of


def publish_calendar(layers: Mapping[str, Layer], settings: CalendarSettings, progress: Progress) -> Result:
    start, year = _start_and_year(settings)
    holidays = read_holidays(layers.get("holidays"), year, settings, progress)
    if not any(day.year == year for day in holidays):
        progress.warn(
            tr("No holiday of {year} moves a collection. To take holidays in, give a country or a table.", year=year)
        )
    plan = progress.wait_for(lambda: read_written(layers, ChosenRoutes()))
    addresses = progress.wait_for(lambda: addresses_of(plan, layers, settings, progress))
    almanac = Almanac(start, year, addresses.cycle, addresses.worked, holidays)
    collections = [collections_of(schedule, addresses.seasons, almanac) for schedule in addresses.schedules]
    pages: list[CalendarPage] = [
        page_of(schedule, dated, addresses, year)
        for schedule, dated in zip(addresses.schedules, collections, strict=True)
    ]
    wanted = pages
    if EARLIER.name in layers:
        is_told = addresses.points["point_key"].isin(_with_new_dates(layers[EARLIER.name], plan.tables["visits"]))
        wanted = [page for at, page in enumerate(pages) if at in set(addresses.points["schedule"][is_told])]
    heading = settings.heading or tr("Waste collection")

    def write(path: Path, *, has_pdfs: bool = False) -> None:
        text = progress.wait_for(lambda: look_up_page(heading, year, addresses, pages, collections, has_pdfs=has_pdfs))
        path.write_text(text, encoding="utf-8")
        for page in wanted:
            progress.check()
            path.with_name(f"{page.file_stem}.ics").write_bytes(icalendar_text(heading, page))
        tables = progress.wait_for(lambda: calendar_tables(addresses, pages))
        write_workbook(tables, progress.part(1, 1), path.with_suffix(".xlsx"))
        names = {
            f"{page.file_stem}.{ending}" for page in pages for ending in (("ics", "pdf") if has_pdfs else ("ics",))
        }
        # The draft lies in a folder of its own, inside the one that the user chose.
        if stale := sorted({file.name for file in path.parents[1].glob(f"calendar-{year}-*")} - names):
            progress.warn(
                tr("The folder holds calendars of an earlier plan: {listed}. Delete them.", listed=some_of(stale))
            )

    numbers: dict[str, float] = {"CALENDAR_COUNT": len(wanted), "ADDRESS_COUNT": len(addresses.points)}
    moved = sum(len({found.usual for _, found in dated if found.actual != found.usual}) for dated in collections)
    calendars = counted(len(pages), "calendar")
    unserved = int((addresses.points["schedule"] < 0).sum())
    homes = counted(len(addresses.points) - unserved, "address", "addresses")
    without = tr_plural(
        unserved, "{count:,} further address has no collection.", "{count:,} further addresses have no collection."
    )
    summary = (
        sentences(
            tr("{calendars} for {year} and {addresses}.", calendars=calendars, year=year, addresses=homes),
            without if unserved else "",
            ""
            if wanted is pages
            else tr("Written for those who get new dates: {calendars}.", calendars=counted(len(wanted), "calendar")),
            tr("Week A holds {start}.", start=start),
            tr_plural(moved, "Holidays change {count:,} date.", "Holidays change {count:,} dates."),
        ),
    )
    return Result(
        {},
        numbers,
        summary,
        {},
        files={"output": write},
        files_beside_pdfs={"output": partial(write, has_pdfs=True)},
        contents=[heading, year, wanted],
    )


def _with_new_dates(earlier: Layer, visits: pd.DataFrame) -> pd.Series:
    """Return the keys of the points whose collections are not those of an earlier Visits layer."""
    tables = (with_keys(read_output(earlier, VISITS)), visits)
    old, new = (
        rows[rows["kind"] == "collect"][["point_key", "stream", "week", "day"]].drop_duplicates() for rows in tables
    )
    return pd.concat([old, new]).drop_duplicates(keep=False)["point_key"]


def _start_and_year(settings: CalendarSettings) -> tuple[date, int]:
    text = settings.start_date.strip()
    title = settings.title("start_date")
    if 0 < settings.year < 1990:
        raise InputError(
            tr(
                "{setting} is {year}. Write it in full, such as 2027.",
                setting=settings.title("year"),
                year=settings.year,
            )
        )
    if not text:
        year = settings.year or date.today().year + 1
        return date(year, 1, 1), year
    start = read_dates({text: title}, settings, title)[text]
    if start.year > (year := settings.year or start.year):
        raise InputError(
            tr(
                "{title} is {start}, after the year {year}. Choose an earlier date, or another year.",
                title=title,
                start=start,
                year=year,
            )
        )
    return start, year
