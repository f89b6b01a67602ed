"""The holidays of a country and of a table, each with its rule."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.later_packages import later_package
from ...base.progress import Progress
from ...base.translating import spoken, tr
from ...base.wording import WEEKDAYS, all_of, day_name, sentences, some_of
from ...tables.inputs.columns import column_named, read_columns
from ...tables.inputs.dates import is_date, read_dates
from ...tables.inputs.layer import Layer
from ...tables.inputs.readings import show_reading
from ...tables.inputs.weekdays import read_days, understood_days
from .specs import HolidayRule, HolidaySettings

LONGEST_MOVE = timedelta(days=31)
"""A collection that is to move farther, or a holiday that is to last longer, has a slip in a date."""
_RULES = {rule.word: rule for rule in HolidayRule if rule != HolidayRule.NAMED_DAY}
_RULES |= dict.fromkeys(("work", "worked", "as usual"), HolidayRule.NONE)
_COLUMNS = {
    "date": ("holiday_date", "first_day", "start_date"),
    "last_day": ("last_date", "end_date"),
    "name": ("holiday",),
    "rule": (),
}


class Holiday(NamedTuple):
    name: str
    rule: HolidayRule
    instead: int | date = 0
    """Under the rule of a named day: the weekday, from 0, or the date."""
    is_as_written: bool = False
    """Its own row names that day, so it holds even if it is a holiday too."""


def read_holidays(table: Layer | None, year: int, settings: HolidaySettings, progress: Progress) -> dict[date, Holiday]:
    """Return the holidays that are not worked. A row of the table comes before the country's holiday on its date."""
    usual = Holiday("", settings.holiday_rule)
    if usual.rule == HolidayRule.NAMED_DAY:
        text = settings.holiday_day or HolidaySettings.holiday_day
        if (weekday := _weekday(text)) is None:
            raise InputError(
                tr(
                    '{setting} is "{text}". Write one weekday in full, such as Saturday.',
                    setting=settings.title("holiday_day"),
                    text=text,
                )
            )
        usual = usual._replace(instead=weekday)
    holidays = {day: usual._replace(name=name) for day, name in _of_country(year, settings, progress).items()}
    for day, holiday in _of_table(table, usual, settings, progress) if table is not None else ():
        holidays[day] = holiday._replace(name=holiday.name or holidays.get(day, usual).name)
    holidays = {day: holiday for day, holiday in holidays.items() if holiday.rule != HolidayRule.NONE}
    if of_year := {day: holiday.name for day, holiday in sorted(holidays.items()) if day.year == year}:
        progress.note(tr("The holidays of {year}: {listed}.", year=year, listed="; ".join(_listed(of_year))))
    return holidays


def towns_days(settings: HolidaySettings) -> int:
    """Return the mask of the days that the setting names; 0 if it is empty."""
    text = settings.collection_days.strip()
    return read_days({text: settings.title("collection_days")}, "", "")[text] if text else 0


def _listed(names: dict[date, str]) -> list[str]:
    return [f"{tr(WEEKDAYS[day.weekday()])} {day} {name}".strip() for day, name in sorted(names.items())]


def _of_country(year: int, settings: HolidaySettings, progress: Progress) -> dict[date, str]:
    if not settings.country.strip():
        return {}
    library = later_package("holidays")
    country, region, regions = _country_and_region(library, settings)

    language = _language_of(library.country_holidays(country).supported_languages)

    def of(subdivision: str | None, *years: int, observed: bool = settings.observed_days) -> dict[date, str]:
        chosen = {"subdiv": subdivision, "years": years, "observed": observed, "language": language}
        return dict(library.country_holidays(country, **chosen))

    holidays = of(region, year - 1, year, year + 1)
    if in_place := {day: name for day, name in of(region, year, observed=True).items() if day not in holidays}:
        progress.warn(
            tr(
                "These days off in place of a holiday are worked as usual: {listed}. If the trucks stay in, tick "
                "{setting}.",
                listed="; ".join(_listed(in_place)),
                setting=settings.title("observed_days"),
            )
        )
    if region is None:
        further = [f"{country}-{name}" for name in regions if of(name, year).keys() - holidays.keys()]
        if further:
            progress.warn(
                tr(
                    "Some regions have further holidays, which are left out: {listed}. Add yours to {setting}, or "
                    "give them in a table.",
                    listed=some_of(further),
                    setting=settings.title("country"),
                )
            )
    return holidays


def _language_of(supported: Sequence[str]) -> str | None:
    """Return the library's language that is nearest to the readers', or else English. None follows the computer's."""
    code = speech.code if (speech := spoken()) else ""
    alike = [name for name in supported if name.partition("_")[0] == code.partition("_")[0]]
    return code if code in alike else next(iter(alike), "en_US" if "en_US" in supported else None)


def _country_and_region(library: Any, settings: HolidaySettings) -> tuple[str, str | None, list[str]]:
    """Return both as the library spells them, and all regions of the country."""
    code = settings.country.strip()
    country, _, region = re.sub(r"[\s_/,]+", "-", code, count=1).partition("-")
    known = {name.casefold(): (name, regions) for name, regions in library.list_supported_countries().items()}
    if country.casefold() not in known:
        raise InputError(
            tr(
                '{setting} is "{code}", which is no country\'s code. Use one such as FI or CA-ON, or give the '
                "holidays in a table.",
                setting=settings.title("country"),
                code=code,
            )
        )
    country, regions = known[country.casefold()]
    spelt = {name.casefold(): name for name in regions}
    if region and region.casefold() not in spelt:
        fault = tr('{setting} is "{code}", which is no known region.', setting=settings.title("country"), code=code)
        choices = ", ".join(f"{country}-{name}" for name in regions)
        raise InputError(
            sentences(
                fault,
                tr("Use one of {choices}, or {country} alone.", choices=choices, country=country)
                if regions
                else tr("Use {country} alone.", country=country),
            )
        )
    return country, spelt.get(region.casefold()), regions


def _of_table(
    table: Layer, usual: Holiday, settings: HolidaySettings, progress: Progress
) -> Iterator[tuple[date, Holiday]]:
    columns = read_columns(table, _COLUMNS, progress, needed=["date"], found=_by_content(table, progress))
    rows = {name: table.texts(column) for name, column in columns.items()}
    places: dict[str, str] = {}
    for name in ("date", "last_day", "rule"):
        for row, text in rows[name].items():
            if name == "date" or (text and name == "last_day") or is_date(text):
                places.setdefault(
                    text,
                    tr(
                        'Table "{table}", row {row}, column "{columns}"',
                        table=table.name,
                        row=row,
                        columns=columns[name],
                    ),
                )
    known = read_dates(places, settings, tr('Table "{table}"', table=table.name))
    by_rule = {text: _with_rule(usual, text, known) for text in rows["rule"].unique()}
    show_reading(table, columns["rule"], [_in_words(by_rule[text]) for text in rows["rule"]], progress)

    for row, first, last, name, rule in zip(table.attributes.index, *rows.values(), strict=True):
        where = tr('Table "{table}", row {row}', table=table.name, row=row)
        holiday = by_rule[rule]
        if holiday is None:
            raise InputError(
                tr(
                    '{where}, column "{rule}" is "{other_rule}". Write slide, skip, none, a date, or one weekday in '
                    "full, such as Saturday. {or_say}",
                    where=where,
                    rule=columns["rule"],
                    other_rule=rule,
                    or_say=say_what_it_means(),
                )
            )
        first_day = known[first]
        last_day = known[last or first]
        if not timedelta() <= last_day - first_day <= 2 * LONGEST_MOVE:
            raise InputError(
                tr(
                    '{where} lasts from {first_day} to "{last}". Check the month and the year of both.',
                    where=where,
                    first_day=first_day,
                    last=last,
                )
            )
        if isinstance(holiday.instead, date) and abs(holiday.instead - first_day) > LONGEST_MOVE:
            raise InputError(
                tr(
                    '{where} moves the collection of {first_day} to "{rule}". Check its month and its year.',
                    where=where,
                    first_day=first_day,
                    rule=rule,
                )
            )
        for days in range((last_day - first_day).days + 1):
            yield first_day + timedelta(days), holiday._replace(name=name)


def _by_content(table: Layer, progress: Progress) -> dict[str, str]:
    """Find the dates and the names in a list whose header is in any language: by the only column that holds such."""
    if column_named(table, "date", _COLUMNS["date"]):
        return {}
    named = {column_named(table, name, others) for name, others in _COLUMNS.items()}
    cells = {str(column): set(table.texts(column)) - {""} for column in table.attributes if column not in named}
    of_dates = [column for column, texts in cells.items() if 2 * sum(map(is_date, texts)) > len(texts)]
    of_names = [
        column
        for column, texts in cells.items()
        if column not in of_dates and any(_weekday(text) is None and not text.isdigit() for text in texts)
    ]
    if len(of_dates) != 1:
        return {}
    found = {"date": of_dates[0]}
    if of_names and not column_named(table, "name", _COLUMNS["name"]):
        found["name"] = max(of_names, key=lambda column: len(cells[column]))
    taken = all_of(
        tr('"{column}" for the date', column=column) if name == "date" else tr('"{column}" for the name', column=column)
        for name, column in found.items()
    )
    progress.note(tr('Table "{table}" is read with {taken}.', table=table.name, taken=taken))
    return found


def _with_rule(usual: Holiday, text: str, known: dict[str, date]) -> Holiday | None:
    if not text or text.casefold() in _RULES:
        return usual._replace(rule=_RULES.get(text.casefold(), usual.rule))
    instead = known.get(text) or _weekday(text)
    return None if instead is None else Holiday("", HolidayRule.NAMED_DAY, instead, is_as_written=True)


def _in_words(holiday: Holiday | None) -> str:
    if holiday is None:
        return ""
    if holiday.rule != HolidayRule.NAMED_DAY:
        return tr(holiday.rule.label)
    day = holiday.instead if isinstance(holiday.instead, date) else day_name(holiday.instead)
    return tr("moves to {day}", day=day)


def _weekday(text: str) -> int | None:
    mask = understood_days([text], "", "")[0].get(text, 0)
    return mask.bit_length() - 1 if mask.bit_count() == 1 else None
