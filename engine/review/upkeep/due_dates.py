"""The dates on which the routes of a week are driven. They are those of its calendars."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

import pandas as pd

from ...base.declarations.outputs import ROUTES
from ...base.progress import Progress
from ...base.wording import WEEKDAYS
from ...collection.service.periods import seasons_of
from ...publish.calendars.collection_dates import Almanac
from ...publish.calendars.holiday_dates import read_holidays, towns_days
from ...publish.calendars.specs import HolidaySettings
from ...publish.routes.plan_layers import read_output
from ...tables.inputs.dates import read_dates
from ...tables.inputs.layer import Layer
from ...tables.inputs.weekdays import mask_of


def date_in(settings: HolidaySettings, name: str, usual: date) -> date:
    text = getattr(settings, name).strip()
    return read_dates({text: settings.title(name)}, settings, settings.title(name))[text] if text else usual


def dates_driven(
    routes: pd.DataFrame, years: Iterable[int], holidays: Layer | None, settings: HolidaySettings, progress: Progress
) -> dict[int, list[date]]:
    """Return each route's dates in some years. It has its `route_id`, `week`, `day`, `cycle_weeks` and `season`."""
    days = routes["day"].map(WEEKDAYS.index)
    worked = mask_of(days.tolist()) | towns_days(settings)
    cycle = int(routes["cycle_weeks"].fillna(1).max())
    found: dict[int, set[date]] = {route_id: set() for route_id in routes["route_id"].tolist()}
    start = date_in(settings, "start_date", date(min(years := list(years)), 1, 1))
    for year in years:
        almanac = Almanac(start, year, cycle, worked, read_holidays(holidays, year, settings, progress))
        for route_id, week, day, season in zip(found, routes["week"].fillna(1), days, seasons_of(routes), strict=True):
            found[route_id] |= {due.actual for due in almanac.collections(int(week), day, season) if due.actual}
    return {route_id: sorted(dates) for route_id, dates in found.items()}


def next_dates(routes: Layer, first: date, settings: HolidaySettings, progress: Progress) -> dict[int, list[date]]:
    """Return the dates of a Routes layer from one on, to the end of the next year."""
    dates = dates_driven(read_output(routes, ROUTES), (first.year, first.year + 1), None, settings, progress)
    return {route_id: [day for day in days if day >= first] for route_id, days in dates.items()}
