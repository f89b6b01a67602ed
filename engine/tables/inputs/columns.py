"""The one reader of a table's columns. Each that holds anything is used, or named in a warning."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ...base.declarations.table_settings import COLUMN_NAMES
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.wording import some_of
from .layer import Layer

FOR_PEOPLE = ("fid", "id", "osm_id", "note", "notes", "comment", "comments")
"""Columns that are not meant for the planner."""


def column_named(table: Layer, name: str, others: Sequence[str] = ()) -> str:
    """Return the column with a name, in the singular or the plural, or with one of its other names; or nothing."""
    return table.find(name, *others, name.removesuffix("s") if name.endswith("s") else f"{name}s")


def read_columns(
    table: Layer,
    names: Mapping[str, Sequence[str]],
    progress: Progress,
    *,
    needed: Collection[str] = (),
    found: Mapping[str, str] | None = None,
) -> dict[str, str]:
    """Return the table's column for each of some names, or an empty string. Each comes with its other names.

    `found` has those that the caller has found in another way.
    """
    columns = {name: (found or {}).get(name) or column_named(table, name, others) for name, others in names.items()}
    cure = f"in the Meanings table (MEANINGS), give the field {COLUMN_NAMES}, its name as the value, and"
    for name in needed:
        if not columns[name]:
            raise InputError(
                f'Table "{table.name}" has no column "{name}", but only {some_of(table.attributes.columns)}. Add it. '
                f"If it has another name: {cure} {name} as the meaning."
            )
    unused = [
        str(column)
        for column in table.attributes
        if column not in columns.values() and str(column).casefold() not in FOR_PEOPLE and table.stored(column).any()
    ]
    if unused:
        lacking = [name for name, column in columns.items() if not column]
        known = f" It may have {', '.join(lacking)}." if lacking else ""
        progress.warn(
            f'Table "{table.name}" has columns that are not used: {", ".join(unused)}. Check their spelling.{known}'
        )
    return columns
