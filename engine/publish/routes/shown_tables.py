"""A result's tables as a page shows them: with headings, words for codes, and the units that people use."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.field_words import MEASURED, field_heading, size_read, value_words
from ...base.declarations.outputs import Output
from ...base.translating import tr
from ...base.wording import hours_and_minutes, rounded, signed

MOST_ROWS = 100
MOST_COLUMNS = 13
_SECONDS = {
    "duration_s": 1,
    "weekly_duration_s": 1,
    "longest_s": 1,
    "overtime_s": 1,
    "late_s": 1,
    "time_s": 1,
    "hours": 3600,
    **dict.fromkeys(("planned_s", "driven_s", "expected_s", "start_delay_s", "worst_delay_s"), 1),
}


class Part(NamedTuple):
    """As many of a table's columns as fit on a page."""

    header: list[str]
    is_number: list[bool]
    rows: list[list[str]]


class ShownTable(NamedTuple):
    title: str
    about: str
    parts: list[Part]
    left_out: int


def shown_table(output: Output, table: pd.DataFrame, ours: Collection[str]) -> ShownTable:
    """`ours` are the fields that the job declares. Any others are the user's, and are shown as they are."""
    left_out = max(len(table) - MOST_ROWS, 0)
    table = pd.DataFrame(table.drop(columns="geometry", errors="ignore")).dropna(axis=1, how="all").head(MOST_ROWS)
    if {"measure", "before", "after", "change"} <= set(ours):
        figures = ["before", "after", "change"]
        table[figures] = table[figures].div(table["measure"].map(size_read), axis=0)
    table = pd.concat([_readable(table[name]) if name in ours else table[name] for name in table], axis=1)
    parts = [table]
    if table.shape[1] > MOST_COLUMNS:
        # Each part repeats the first two columns, which name the rows.
        groups = np.array_split(np.arange(2, table.shape[1]), math.ceil((table.shape[1] - 2) / (MOST_COLUMNS - 2)))
        parts = [table.iloc[:, [0, 1, *group]] for group in groups]
    return ShownTable(tr(output.label), tr(output.help), [_part(columns) for columns in parts], left_out)


def cell_words(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, str):
        return value
    return rounded(round(float(value), 4))


def _readable(column: pd.Series) -> pd.Series:
    name = str(column.name)
    heading = field_heading(name)
    if name in MEASURED:
        return (column / size_read(name)).round(1).rename(heading)
    if name in _SECONDS:
        return (column * _SECONDS[name]).map(_length_of_time, na_action="ignore").rename(heading)
    if pd.api.types.is_numeric_dtype(column):
        return column.rename(heading)
    return column.map(lambda text: value_words(name, text), na_action="ignore").rename(heading)


def _length_of_time(seconds: float) -> str:
    return signed(seconds, hours_and_minutes) if seconds < 0 else hours_and_minutes(seconds)


def _part(table: pd.DataFrame) -> Part:
    return Part(
        [str(name) for name in table.columns],
        [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes],
        [[cell_words(value) for value in row] for row in table.itertuples(index=False)],
    )
