"""The table in which users say what their own values and column names mean."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...base.declarations.table_settings import COLUMN_NAMES, MEANINGS
from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...base.translating import tr
from ...base.wording import some_of
from .cells import ValueMaps, folded
from .columns import read_columns
from .layer import Layer, plain_name

_COLUMNS = dict.fromkeys(("field", "value", "meaning"), ())
_NOT_THE_USERS = (MEANINGS.name, "plan", "routes", "legs", "visits", "unserved")
"""A plan's own layers are in our words already."""


def with_meanings(layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """Return layers that are read as their table of meanings says, if they have one. No cell is changed."""
    if MEANINGS.name not in layers:
        return dict(layers)
    meanings = _read(layers[MEANINGS.name], SILENT)
    return {role: layer if role in _NOT_THE_USERS else _applied(meanings, layer) for role, layer in layers.items()}


def warn_of_idle_meanings(layers: Mapping[str, Layer], progress: Progress) -> None:
    """Name the rows that apply to nothing. A job without roads gets a plan's table, and has few of its fields."""
    if (table := layers.get(MEANINGS.name)) is None:
        return
    others = [layer for role, layer in layers.items() if role not in _NOT_THE_USERS]
    idle = []
    for field, meanings in _read(table, progress).items():
        holders = [layer for layer in others if layer.find(field)]
        values = {text for layer in holders for text in (*layer.shown(field).unique(), *layer.stored(field).unique())}
        if field.casefold() == COLUMN_NAMES:
            values |= {str(column) for layer in others for column in layer.attributes}
        if holders or "depots" in layers:
            idle += [
                tr('"{value}" in {field}', value=value, field=field)
                for value in meanings.keys() - set(map(folded, values))
            ]
    if idle:
        progress.warn(
            tr(
                'Table "{table}" gives meanings to values that no layer has: {listed}. Check their spelling, or '
                "delete those rows.",
                table=table.name,
                listed=some_of(sorted(idle)),
            )
        )


def _read(table: Layer, progress: Progress) -> ValueMaps:
    """Return the meanings by field, and by value in lower case."""
    if not len(table):
        return {}
    columns = read_columns(table, _COLUMNS, progress, needed=_COLUMNS)
    meanings: ValueMaps = {}
    spellings: dict[str, str] = {}
    for row, field, value, meaning in zip(table.attributes.index, *map(table.stored, columns.values()), strict=True):
        if not field:
            raise InputError(
                tr(
                    'Table "{table}", row {row}, names no field. Enter one, or delete the row.',
                    table=table.name,
                    row=row,
                )
            )
        of_field = meanings.setdefault(spellings.setdefault(plain_name(field), field), {})
        if of_field.setdefault(folded(value), meaning) != meaning:
            raise InputError(
                tr(
                    'Table "{table}" gives "{value}" in {field} the meanings "{of_field}" and "{meaning}". Delete one '
                    "of the two rows.",
                    table=table.name,
                    value=value,
                    field=field,
                    of_field=of_field[folded(value)],
                    meaning=meaning,
                )
            )
    return meanings


def _applied(meanings: ValueMaps, layer: Layer) -> Layer:
    """A meaning counts under a column's own name, and under the one that the table gives it."""
    names = next((of_field for field, of_field in meanings.items() if field.casefold() == COLUMN_NAMES), {})
    renamed = {str(column): names[key] for column in layer.attributes if (key := folded(str(column))) in names}
    if taken := [name for column, name in renamed.items() if name and layer.find(name) not in ("", column)]:
        raise InputError(
            tr(
                'Layer "{layer}" has a column "{taken}" already. Give the other another meaning.',
                layer=layer.name,
                taken=taken[0],
            )
        )
    by_column = {column: of_field for field, of_field in meanings.items() if (column := layer.find(field))}
    attributes = layer.attributes.drop(columns=[column for column, name in renamed.items() if not name])
    layer = replace(layer, attributes=attributes.rename(columns=renamed))
    by_column |= {column: of_field for field, of_field in meanings.items() if (column := layer.find(field))}
    return replace(
        layer,
        meanings={renamed.get(column, column): of_field for column, of_field in by_column.items()} | layer.meanings,
        value_maps={renamed.get(column, column): shown for column, shown in layer.value_maps.items()},
    )
