"""The job `publishcalendar`. The PDF pages are drawn by QGIS, from the result's contents."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...base.declarations.outputs import VISITS
from ...base.declarations.page_settings import WORDING, WORDING_LIST
from ...base.errors import InputError
from ...base.local_dates import first_weekday, month_names, short_day_names
from ...base.progress import SILENT, Progress
from ...base.translating import Speech, for_readers, marked, reworded, tr, tr_plural
from ...base.wording import counted, sentences, some_of
from ...jobs.results import Result
from ...tables.inputs.dates import read_dates
from ...tables.inputs.layer import Layer
from ...tables.inputs.speeches import read_speeches, wording_list
from ...tables.storage.workbook import write_workbook
from ..routes.junctions import Junctions
from ..routes.older_plans import with_keys
from ..routes.plan_layers import read_output, read_written
from ..routes.specs import EARLIER, ChosenRoutes
from .addresses import Addresses, addresses_of
from .collection_dates import Almanac
from .holiday_dates import read_holidays
from .holiday_load import warn_of_piled_up_work
from .icalendar_files import Series, icalendar_text
from .look_up_page import Worded, look_up_page
from .page_contents import PrintedYear
from .specs import CalendarSettings
from .spreadsheet import calendar_tables
from .year_pages import collections_of, page_of

USUAL_HEADING = marked("Waste collection")


def publish_calendar(layers: Mapping[str, Layer], settings: CalendarSettings, progress: Progress) -> Result:
    start, year = _start_and_year(settings)
    speeches = read_speeches(settings, layers.get(WORDING.name), SILENT)
    holidays = read_holidays(layers.get("holidays"), year, settings, progress)
    plan = progress.wait_for(lambda: read_written(layers, ChosenRoutes()))
    addresses = progress.wait_for(lambda: addresses_of(plan, layers, settings, progress))
    almanac = Almanac(start, year, addresses.cycle, addresses.worked, holidays)
    if addresses.has_days and not any(day.year == year for day in holidays):
        progress.warn(
            tr("No holiday of {year} moves a collection. To take holidays in, give a country or a table.", year=year)
        )
    elif addresses.has_days:
        warn_of_piled_up_work(addresses, almanac, progress)
    years = [
        progress.wait_for(
            partial(_worded, speech, f".{speech.code}" if at else "", almanac, addresses, layers, settings)
        )
        for at, speech in enumerate(speeches)
    ]
    wanted = list(range(len(addresses.schedules))) if addresses.has_days else []
    if EARLIER.name in layers:
        is_told = addresses.points["point_key"].isin(_with_new_dates(layers[EARLIER.name], plan.tables["visits"]))
        wanted = [index for index in wanted if index in set(addresses.points["schedule"][is_told])]
    has_streets = len(addresses.shifts) > 1 and "legs" in plan.tables
    folder = _Folder(
        years,
        addresses,
        wanted,
        settings,
        Junctions(layers, "", plan.tables["legs"]) if has_streets else None,
        progress,
    )
    names = [*filter(None, [settings.heading]), *addresses.seasons, *addresses.shifts]
    texts = {WORDING_LIST.sheets[0]: wording_list(speeches, [name for name in names if name])}
    return Result(
        {},
        {"CALENDAR_COUNT": len(wanted), "ADDRESS_COUNT": len(addresses.points)},
        (_summary(years[0], addresses, wanted, settings),),
        {},
        files={"output": folder.write, WORDING_LIST.name: partial(write_workbook, texts, SILENT)},
        files_beside_pdfs={"output": partial(folder.write, has_pdfs=True)},
        contents=[printed._replace(pages=[printed.pages[index] for index in wanted]) for printed, _, _ in years],
    )


def _worded(
    speech: Speech,
    suffix: str,
    almanac: Almanac,
    addresses: Addresses,
    layers: Mapping[str, Layer],
    settings: CalendarSettings,
) -> Worded:
    with for_readers(speech):
        almanac = replace(almanac, holidays=read_holidays(layers.get("holidays"), almanac.year, settings, SILENT))
        collections = [
            collections_of(schedule, addresses.seasons, almanac.collections) if addresses.has_days else []
            for schedule in addresses.schedules
        ]
        pages = [page_of(index, dated, addresses, almanac.year, suffix) for index, dated in enumerate(collections)]
        heading = reworded(settings.heading) or tr(USUAL_HEADING)
        printed = PrintedYear(speech, heading, almanac.year, month_names(), short_day_names(), first_weekday(), pages)
    return Worded(printed, almanac, collections)


class _Folder(NamedTuple):
    years: list[Worded]
    addresses: Addresses
    wanted: list[int]
    """The schedules that get files."""
    settings: CalendarSettings
    streets: Junctions | None
    progress: Progress

    def write(self, path: Path, *, has_pdfs: bool = False) -> None:
        years, addresses, wanted, settings, streets, progress = self
        # The draft lies in a folder of its own, inside the one that the user chose.
        published = path.parents[1]
        first = years[0].printed
        series = [
            Series.after(published / f"{page.file_stem}.ics", settings.heading or USUAL_HEADING, schedule.code)
            for page, schedule in zip(first.pages, addresses.schedules, strict=True)
        ]
        links = [] if not addresses.has_days else ["pdf", "ics"] if has_pdfs else ["ics"]
        text = progress.wait_for(lambda: look_up_page(years, addresses, series, streets, links))
        path.write_text(text, encoding="utf-8")
        for (printed, _, collections), index in product(years, wanted):
            progress.check()
            page = printed.pages[index]
            with for_readers(printed.speech):
                content = icalendar_text(printed.heading, index, page, collections[index], addresses, series[index])
            path.with_name(f"{page.file_stem}.ics").write_bytes(content)
        with for_readers(first.speech):
            tables = progress.wait_for(lambda: calendar_tables(addresses, first.pages))
        write_workbook(tables, progress.part(1, 1), path.with_suffix(".xlsx"))
        names = {f"{page.file_stem}.{ending}" for year in years for page in year.printed.pages for ending in links}
        if stale := sorted({file.name for file in published.glob(f"calendar-{first.year}-*")} - names):
            progress.warn(
                tr("The folder holds calendars of an earlier plan: {listed}. Delete them.", listed=some_of(stale))
            )


def _summary(year: Worded, addresses: Addresses, wanted: list[int], settings: CalendarSettings) -> str:
    unserved = int((addresses.points["schedule"] < 0).sum())
    homes = counted(len(addresses.points) - unserved, "address", "addresses")
    without = tr_plural(
        unserved, "{count:,} further address has no collection.", "{count:,} further addresses have no collection."
    )
    if not addresses.has_days:
        return sentences(
            tr("The look-up page has the times of {addresses}.", addresses=homes),
            without if unserved else "",
            tr(
                "The plan has no weekdays. For dates and calendars, set {setting}.",
                setting=settings.title("collection_days"),
            ),
        )
    moved = sum(len({found.usual for _, found in dated if found.actual != found.usual}) for dated in year.collections)
    calendars = counted(len(addresses.schedules), "calendar")
    return sentences(
        tr("{calendars} for {year} and {addresses}.", calendars=calendars, year=year.printed.year, addresses=homes),
        without if unserved else "",
        ""
        if len(wanted) == len(addresses.schedules)
        else tr("Written for those who get new dates: {calendars}.", calendars=counted(len(wanted), "calendar")),
        tr("Week A holds {start}.", start=year.almanac.start),
        tr_plural(moved, "Holidays change {count:,} date.", "Holidays change {count:,} dates."),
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
