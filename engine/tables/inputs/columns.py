"""The one reader of a table's columns. Each that holds anything is used, or named in a warning."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ...base.declarations.table_settings import COLUMN_NAMES, say_what_it_means
from ...base.errors import InputError
from ...base.progress import Progress, Reading
from ...base.translating import tr
from ...base.wording import sentences, some_of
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
    for name in needed:
        if not columns[name]:
            taken_for = {column: tr("the column {meant}", meant=meant) for meant, column in columns.items()}
            headers = map(str, table.attributes)
            progress.on_reading(
                [Reading(table.name, COLUMN_NAMES, header, len(table), taken_for.get(header, "")) for header in headers]
            )
            raise InputError(
                tr(
                    'Table "{table}" has no column "{name}", but only {listed}. Add it, or rename the one that holds '
                    "it. {or_say} There, its field is {column_names}, its value is its header, and its meaning is "
                    "{name}.",
                    table=table.name,
                    name=name,
                    listed=some_of(table.attributes.columns),
                    or_say=say_what_it_means(),
                    column_names=COLUMN_NAMES,
                )
            )
    unused = [
        str(column)
        for column in table.attributes
        if column not in columns.values() and str(column).casefold() not in FOR_PEOPLE and table.stored(column).any()
    ]
    if unused:
        lacking = [name for name, column in columns.items() if not column]
        fault = tr(
            'Table "{table}" has columns that are not used: {listed}. Check their spelling.',
            table=table.name,
            listed=", ".join(unused),
        )
        progress.warn(sentences(fault, tr("It may have {listed}.", listed=", ".join(lacking)) if lacking else ""))
    return columns
