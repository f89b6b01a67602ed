"""Read a field of days. Each part of a cell is used, or named in a warning, or stops the run with a question."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import sentences, some_of, week_letter
from .calendar_words import plain_words
from .layer import Layer
from .readings import show_reading
from .weekdays import days_in_words, understood_days, week_named, without_week

_NO_DAYS = re.compile(r"(no|not|without) ?(collection|collected|service|served|pick-? ?up)|none|never|n/?a|-+")
_TIME_OF_DAY = re.compile(
    r"[\s,(/_-]+(am|pm|night|nights|daytime|morning|afternoon|evening|noc?turn[oae]|diurn[oae]|matutin[oa]|vespertin[oa]"
    r"|noche|noite|nuit|nachts?|notte|ma[nñ]ana|manh[aã]|matin|tarde|soir|morgens|abends)\)?$",
    re.IGNORECASE,
)
_BARE_NUMBER = re.compile(r"(\D*[^\W\d_]{3}\.?)[\s_/#(-]*([1-8])\)?")


class DayLanguage(NamedTuple):
    code: str
    title: str
    """Of its setting."""


class DayCell(NamedTuple):
    days: str
    week: int = 0
    """From 1; 0 if it names none."""
    time_of_day: str = ""


def split_cell(text: str, cycle: int) -> DayCell:
    """Take today's days apart. A bare number is a week only in a cycle that has such a week."""
    if _NO_DAYS.fullmatch(plain_words(text)):
        return DayCell("")
    time_of_day = _TIME_OF_DAY.search(text)
    days, week = without_week(text[: time_of_day.start()] if time_of_day else text)
    numbered = _BARE_NUMBER.fullmatch(days)
    if not week and cycle > 1 and numbered and numbered[1].isascii() and int(numbered[2]) <= cycle:
        days = numbered[1]
        week = int(numbered[2])
    return DayCell(days, week, time_of_day[1] if time_of_day else "")


def read_allowed_days(
    layer: Layer, field: str, names: Sequence[str], language: DayLanguage, progress: Progress
) -> list[int]:
    """Return each row's day mask, or 0 where it is empty. `names` says what to call each row."""
    texts = layer.texts(field)
    cells = {text: DayCell(text) for text in texts.unique()}
    return texts.map(_masks(layer, field, cells, names, language, tr("any day"), progress)).tolist()


def read_todays_days(
    layer: Layer, field: str, names: Sequence[str], language: DayLanguage, cycle: int, progress: Progress
) -> pd.DataFrame:
    """Return each row's day mask and its week, in a cycle of some weeks. Each is 0 if it is unknown."""
    texts = layer.texts(field)
    where = tr('Field "{field}" of layer "{layer}"', field=field, layer=layer.name)
    cells = {text: split_cell(text, cycle) for text in texts.unique()}
    masks = _masks(layer, field, cells, names, language, tr("no collection today"), progress)
    if beyond := [f'"{text}"' for text, cell in cells.items() if cell.week > cycle]:
        if cycle > 1:
            raise InputError(
                tr(
                    "{where} has {listed}, but the streams repeat after {cycle} weeks. Name a week from A to {week}. "
                    "{or_say}",
                    where=where,
                    listed=some_of(beyond),
                    cycle=cycle,
                    week=week_letter(cycle),
                    or_say=say_what_it_means(),
                )
            )
        progress.warn(
            tr(
                "{where} names weeks, as in {listed}, but every stream is weekly. Only the days are used. To keep the "
                "weeks, give a stream every_weeks.",
                where=where,
                listed=some_of(beyond),
            )
        )
    if timed := [f'"{text}"' for text, cell in cells.items() if cell.time_of_day]:
        progress.warn(
            tr(
                "{where} names times of day, as in {listed}. Only the days are used. To keep a point in its shift, "
                "give it a field of shifts.",
                where=where,
                listed=some_of(timed),
            )
        )
    weeks = {text: cell.week for text, cell in cells.items()}
    return pd.DataFrame({"days": texts.map(masks), "week": texts.map(weeks)}, dtype=int)


def read_todays_weeks(layer: Layer, field: str, names: Sequence[str], cycle: int, progress: Progress) -> np.ndarray:
    """Return each row's week, from 1, or 0 where it is empty. In a cycle of one week there is nothing to tell apart."""
    texts = layer.texts(field)
    if cycle == 1:
        if field:
            progress.warn(
                tr(
                    'Every stream is weekly, so field "{field}" is not used. To keep its weeks, give a stream '
                    "every_weeks.",
                    field=field,
                )
            )
        return np.zeros(len(texts), dtype=int)
    weeks = {text: week_named(text) for text in texts.unique()}
    words = {text: tr("week {week}", week=week_letter(week)) for text, week in weeks.items() if 0 < week <= cycle}
    words[""] = tr("not known")
    show_reading(layer, field, texts.map({text: words.get(text, "") for text in weeks}), progress)
    if unclear := [text for text in weeks if text not in words]:
        raise InputError(
            tr(
                'Field "{field}" of layer "{layer}" has {listed}, first at {name}. Name a week from A to {week}, or '
                "from "
                "1 to {cycle}. {or_say}",
                field=field,
                layer=layer.name,
                listed=some_of(f'"{text}"' for text in unclear),
                name=names[texts.tolist().index(unclear[0])],
                week=week_letter(cycle),
                cycle=cycle,
                or_say=say_what_it_means(),
            )
        )
    return texts.map(weeks).to_numpy(dtype=int)


def _masks(
    layer: Layer,
    field: str,
    cells: dict[str, DayCell],
    names: Sequence[str],
    language: DayLanguage,
    if_empty: str,
    progress: Progress,
) -> dict[str, int]:
    """Return the mask of each cell. The reading is shown before any question, so that all can be settled at once."""
    masks, troubles = understood_days(dict.fromkeys(cell.days for cell in cells.values() if cell.days), *language)

    def in_words(cell: DayCell) -> str:
        if cell.days in troubles:
            return ""
        if not cell.days:
            return if_empty
        days = days_in_words(masks[cell.days])
        return tr("{days}, week {week}", days=days, week=week_letter(cell.week)) if cell.week else days

    texts = layer.texts(field)
    show_reading(layer, field, texts.map({text: in_words(cell) for text, cell in cells.items()}), progress)
    if unclear := [text for text, cell in cells.items() if cell.days in troubles]:
        first, *others = unclear
        further = some_of(f'"{text}"' for text in others)
        row = texts.tolist().index(first)
        shown = layer.shown(field).iloc[row]
        quoted = (
            f'"{first}"' if shown == first else tr('"{shown}" with the meaning "{first}"', shown=shown, first=first)
        )
        found = tr(
            'Field "{field}" of layer "{layer}" at {names} has {quoted}.',
            field=field,
            layer=layer.name,
            names=names[row],
            quoted=quoted,
        )
        same = tr("The same goes for {further}.", further=further) if others else ""
        raise InputError(sentences(found, troubles[cells[first].days], say_what_it_means(), same))
    return {text: masks.get(cell.days, 0) for text, cell in cells.items()}
