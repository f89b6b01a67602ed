"""The holidays of a country and of a table, each with its rule."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from ..bins.dates import as_datetime, moments
from ..errors import InputError
from ..inputs.layer import Layer
from ..inputs.weekdays import read_days
from ..later_packages import later_package
from ..wording import some_of
from .specs import CalendarSettings, HolidayRule

_RULES = {rule.word: rule for rule in HolidayRule if rule != HolidayRule.NAMED_DAY}
_RULES |= dict.fromkeys(("work", "worked", "as usual"), HolidayRule.NONE)


class Holiday(NamedTuple):
    name: str
    rule: HolidayRule
    instead: int | date = 0
    """Under the rule of a named day: the weekday, from 0, or the date."""


def read_holidays(table: Layer | None, years: Iterable[int], settings: CalendarSettings) -> dict[date, Holiday]:
    """Return the holidays that are not worked. A row of the table comes before the country's holiday on its date."""
    usual = Holiday("", settings.holiday_rule)
    if usual.rule == HolidayRule.NAMED_DAY:
        usual = usual._replace(
            instead=_weekday(settings.holiday_day or CalendarSettings.holiday_day, settings.title("holiday_day"))
        )
    holidays = {day: usual._replace(name=name) for day, name in _of_country(years, settings).items()}
    if table is not None:
        for day, own in _of_table(table, usual, settings):
            holidays[day] = own._replace(name=own.name or holidays.get(day, usual).name)
    return {day: holiday for day, holiday in holidays.items() if holiday.rule != HolidayRule.NONE}


def read_dates(places: dict[str, str], settings: CalendarSettings, where: str) -> dict[str, date]:
    """Return the date of each text of one column. `places` says for each where it stands."""
    read = moments(places, settings.date_order, where)
    for text, moment in read.items():
        if math.isnan(moment):
            raise InputError(f'{places[text]} is "{text}", which is no date. Write it like 2027-12-25.')
    return {text: as_datetime(moment).date() for text, moment in read.items()}


def _of_country(years: Iterable[int], settings: CalendarSettings) -> dict[date, str]:
    if not (code := settings.country.strip()):
        return {}
    library = later_package("holidays")
    country, _, region = re.sub(r"[\s_/,]+", "-", code, count=1).partition("-")
    known = {name.casefold(): (name, regions) for name, regions in library.list_supported_countries().items()}
    if country.casefold() not in known:
        raise InputError(
            f'{settings.title("country")} is "{code}", which is no country\'s code. Use one such as FI or CA-ON, '
            "or give the holidays in a table."
        )
    country, regions = known[country.casefold()]
    spelt = {name.casefold(): name for name in regions}
    if region and region.casefold() not in spelt:
        choices = f"Use one of {', '.join(f'{country}-{own}' for own in regions)}, or" if regions else "Use"
        raise InputError(
            f'{settings.title("country")} is "{code}", which is no known region. {choices} {country} alone.'
        )
    return dict(library.country_holidays(country, subdiv=spelt.get(region.casefold()), years=list(years)))


def _of_table(table: Layer, usual: Holiday, settings: CalendarSettings) -> list[tuple[date, Holiday]]:
    if not (field := table.find("date", "holiday_date")):
        raise InputError(
            f'Table "{table.name}" has no column "date", but only {some_of(table.attributes.columns)}. Add it.'
        )
    texts, names, rules = (table.texts(own) for own in (field, table.find("name", "holiday"), table.find("rule")))
    places = {text: f'Table "{table.name}", row {row}, column "{field}"' for row, text in texts[::-1].items()}
    rule_places = {text: f'Table "{table.name}", row {row}, column "rule"' for row, text in rules[::-1].items()}
    places |= {text: place for text, place in rule_places.items() if len(re.findall(r"\d", text)) > 2}
    dates = read_dates(places, settings, f'Table "{table.name}"')
    holidays = []
    for text, name, rule in zip(texts, names, rules, strict=True):
        if not rule or rule.casefold() in _RULES:
            holiday = usual._replace(rule=_RULES.get(rule.casefold(), usual.rule))
        else:
            holiday = Holiday("", HolidayRule.NAMED_DAY, dates.get(rule) or _weekday(rule, rule_places[rule]))
        holidays.append((dates[text], holiday._replace(name=name)))
    return holidays


def _weekday(text: str, where: str) -> int:
    try:
        mask = read_days({text: where}, "", "")[text]
    except InputError:
        mask = 0
    if mask.bit_count() != 1:
        rules = "slide, skip, none, a date, or " if where.startswith("Table") else ""
        raise InputError(f'{where} is "{text}". Write {rules}one weekday in full, such as Saturday.')
    return mask.bit_length() - 1
