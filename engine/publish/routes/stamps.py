"""The edition and the dates that a driver's sheet and page bear, so that nobody drives an old one."""

from __future__ import annotations

from datetime import date

from ...base.local_dates import local_date
from ...base.translating import for_readers, tr
from ...tables.inputs.dates import read_dates
from .specs import SheetSettings


def stamp_of(settings: SheetSettings) -> str:
    days = {}
    for name in ("valid_from", "only_on"):
        if text := getattr(settings, name).strip():
            days[name] = read_dates({text: settings.title(name)}, settings, settings.title(name))[text]
    with for_readers():
        gaps = {"number": settings.edition or 1, "today": local_date(date.today())}
        if "only_on" in days:
            return tr("Only for {date}. Printed on {today}", date=local_date(days["only_on"], "yMMMEd"), **gaps)
        if "valid_from" in days:
            return tr("Edition {number}, from {date}. Printed on {today}", date=local_date(days["valid_from"]), **gaps)
        return tr("Edition {number}. Printed on {today}", **gaps)
