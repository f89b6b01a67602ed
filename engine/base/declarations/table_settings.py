"""What settles how the user's tables and fields are read."""

from __future__ import annotations

from ..translating import tr
from .options import Choice, LayerOption, Settings, option

MEANINGS = LayerOption(
    "meanings",
    "Meanings table",
    "Says what values of your fields mean, in the columns field, value and meaning. Write each meaning in words that "
    "Waste Router reads, such as Thursday B, one-way or 120.",
    (),
    optional=True,
    advanced=True,
)
COLUMN_NAMES = "column"
"""As the field of a meaning, it stands for the names of a table's columns."""


class DateOrder(Choice):
    FROM_DATA = 0, "auto", "As the dates themselves show"
    DAY_FIRST = 1, "day-first", "Day first: 31/12/2025"
    MONTH_FIRST = 2, "month-first", "Month first: 12/31/2025"


class DateSettings(Settings):
    date_order: DateOrder = option(DateOrder.FROM_DATA, "Order of day and month", "For dates such as 03/04/2025.")


class LogSettings(DateSettings):
    time_zone: str = option(
        "",
        "The town's time zone",
        "Such as America/Toronto. Times in UTC are turned into it. Empty is that of this computer.",
    )


class TableSettings(Settings):
    encoding: str = option(
        "", "Encoding", "Of the CSV files that this run reads, such as UTF-8, Windows-1252 or Big5. Empty finds it."
    )


def say_what_it_means() -> str:
    """Return the sentence that ends a question about a value."""
    return tr('Or say what it means in the "{table}" (MEANINGS).', table=tr(MEANINGS.label))
