"""Turn a variant into the layers and settings that a planner takes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from ...base.code_words import USUAL_STREAM, shown_name
from ...base.declarations.table_columns import TABLE_COLUMNS
from ...base.errors import InputError
from ...base.progress import SILENT
from ...base.translating import tr
from ...base.typed_units import typed_as
from ...base.wording import some_of
from ...planners.week.streams import STREAM_NAMES, read_streams
from ...tables.inputs.cells import folded
from ...tables.inputs.columns import column_named
from ...tables.inputs.fleet_columns import OTHER_NAMES, find_fleet_columns
from ...tables.inputs.layer import Layer, plain_name
from ...tables.inputs.points import read_facilities
from ...tables.inputs.values import quantities, word_list, yes_or_no
from .specs import VARIANTS, OptionSettings
from .variants import FREQUENCIES, GROWTH, PLACE_ROLES, Change, Variant, with_setting

BEST, ALL, NONE = "best", "all", "none"
MOST_SETS = 63
MONEY_FIELDS = ("capital_cost", "yearly_cost", "gate_fee", "yearly_income")
_KINDS = dict(zip(PLACE_ROLES, ("depot", "site", "station"), strict=True))
_IN_THE_FLEET_TABLE = ("capacity", "vehicles", "night_vehicles")


@dataclass(frozen=True)
class Case:
    """One thing to plan."""

    layers: Mapping[str, Layer]
    settings: OptionSettings

    @property
    def places(self) -> list[str]:
        roles = [role for role in PLACE_ROLES if role in self.layers]
        return [shown_name(name) for role in roles for name in place_names(self.layers[role], role)]


def cases_of(variant: Variant, given: Mapping[str, Layer], settings: OptionSettings) -> list[Case]:
    """Return one case, or one for each set of places if the variant asks for the best."""
    layers = {role: _named(layer, role) for role, layer in given.items() if role != VARIANTS.name}
    layers = {role: _of_variant(layer, variant.name) for role, layer in layers.items()}
    for change in variant.changes:
        if change.of or change.setting in (GROWTH, *PLACE_ROLES, *FREQUENCIES):
            continue
        if change.setting in _IN_THE_FLEET_TABLE and "fleet" in layers:
            layers |= _with_cell(layers, change._replace(of=_only_row(layers["fleet"], "fleet", change)), settings)
        else:
            settings = with_setting(settings, change)
    before = layers.get("streams")
    for change in variant.changes:
        if change.setting in FREQUENCIES and not change.of:
            before = layers.setdefault("streams", before or _one_stream())
            change = change._replace(of=_only_row(layers["streams"], "streams", change))
        if change.of and change.setting != GROWTH:
            layers |= _with_cell(layers, change, settings)
    case = _with_amounts(Case(layers, settings), before, [c for c in variant.changes if c.setting == GROWTH])
    changes = {change.setting: change for change in variant.changes if not change.of}
    sets = list(product(*(_sets(case.layers.get(role), role, changes.get(role)) for role in PLACE_ROLES)))
    if len(sets) > MOST_SETS:
        raise InputError(
            tr(
                'Variant "{variant}" would try {count:,} sets of places, and the most is {most}. Name those that stay '
                "open beside best, or leave some out.",
                variant=variant.name,
                count=len(sets),
                most=MOST_SETS,
            )
        )
    others = {role: layer for role, layer in case.layers.items() if role not in PLACE_ROLES}
    return [
        replace(case, layers=others | {role: layer for role, layer in zip(PLACE_ROLES, places, strict=True) if layer})
        for places in sets
    ]


def check_variant_fields(layers: Mapping[str, Layer], variants: Sequence[Variant]) -> None:
    """A slip in a feature's variant would leave it out of all."""
    known = {folded(variant.name) for variant in variants}
    for layer in (layer for role, layer in layers.items() if role != VARIANTS.name):
        named = {
            name for text in layer.texts(layer.find("variant", "variants")).unique() for name in _names_in(text, known)
        }
        if unknown := named - known:
            raise InputError(
                tr(
                    'The field variant of layer "{layer}" names {listed}, which the table of variants lacks. Add a row '
                    "with that name, or correct the field.",
                    layer=layer.name,
                    listed=some_of(sorted(unknown)),
                )
            )


def place_names(layer: Layer, role: str) -> list[str]:
    return read_facilities(layer, _KINDS[role])["name"].tolist()


def _names_in(text: str, known: set[str]) -> set[str]:
    """A name may itself hold a comma."""
    return {folded(text)} if folded(text) in known else set(map(folded, word_list(text)))


def _rows(layer: Layer, is_kept: np.ndarray) -> Layer:
    return (
        layer if is_kept.all() else replace(layer, attributes=layer.attributes[is_kept], shapes=layer.shapes[is_kept])
    )


def _with_field(layer: Layer, field: str, cells: Sequence[object] | np.ndarray) -> Layer:
    column = pd.Series(list(cells), layer.attributes.index, object)
    return replace(layer, attributes=layer.attributes.assign(**{field: column})).without_codes([field])


def _named(layer: Layer, role: str) -> Layer:
    """A place that is called by its number keeps that name when others are closed."""
    return _with_field(layer, layer.find("name") or "name", place_names(layer, role)) if role in PLACE_ROLES else layer


def _of_variant(layer: Layer, name: str) -> Layer:
    if not (field := layer.find("variant", "variants")):
        return layer
    is_kept = layer.texts(field).map(lambda text: not text or folded(name) in _names_in(text, {folded(name)}))
    return _rows(replace(layer, attributes=layer.attributes.drop(columns=field)), is_kept.to_numpy(dtype=bool))


def _one_stream() -> Layer:
    return Layer(tr("Streams table"), pd.DataFrame({"name": [USUAL_STREAM]}, [1], dtype=object), np.full(1, None), "")


def _row_names(layer: Layer, role: str) -> list[str]:
    if role in PLACE_ROLES:
        return place_names(layer, role)
    return layer.texts(column_named(layer, "name", (OTHER_NAMES if role == "fleet" else STREAM_NAMES)["name"])).tolist()


def _only_row(table: Layer, role: str, change: Change) -> str:
    names = list(dict.fromkeys(_row_names(table, role)))
    if len(names) > 1 or not all(names):
        raise InputError(
            tr(
                '{where}: say under of which row of table "{table}" is meant, by its name: {listed}.',
                where=change.where,
                table=table.name,
                listed=some_of(names),
            )
        )
    return names[0]


def _with_cell(layers: Mapping[str, Layer], change: Change, settings: OptionSettings) -> dict[str, Layer]:
    """Return the table that has the row which a change names, with that cell changed."""
    names = {role: _row_names(layers[role], role) for role in ("streams", "fleet", *PLACE_ROLES) if role in layers}
    having = [role for role in names if folded(change.of) in map(folded, names[role])]
    if not having:
        raise InputError(
            tr(
                '{where}: no stream, vehicle or place is called "{name}". There are: {listed}.',
                where=change.where,
                name=change.of,
                listed=", ".join(name for of_role in names.values() for name in of_role),
            )
        )
    changed = {}
    for role in having:
        if found := _column(layers[role], role, change, settings):
            field, value = found
            cells = layers[role].texts(layers[role].find(field)).to_numpy()
            is_named = np.array([folded(name) == folded(change.of) for name in names[role]])
            changed[role] = _with_field(layers[role], field, np.where(is_named, value, cells))
    if not changed:
        known = [column.name for column in TABLE_COLUMNS[having[0]]] if having[0] in TABLE_COLUMNS else MONEY_FIELDS
        raise InputError(
            tr(
                '{where}: "{name}" has no column "{setting}". Choose from {listed}.',
                where=change.where,
                name=change.of,
                setting=change.setting,
                listed=", ".join(known),
            )
        )
    return changed


def _column(table: Layer, role: str, change: Change, settings: OptionSettings) -> tuple[str, str] | None:
    """Return the field that a change sets, which may be new, and the text of its cell."""
    wanted = plain_name(change.setting)
    if role in PLACE_ROLES:
        field = table.find(change.setting) or next((name for name in MONEY_FIELDS if plain_name(name) == wanted), "")
        return (field, change.value) if field else None
    other_names = OTHER_NAMES if role == "fleet" else STREAM_NAMES
    for column in TABLE_COLUMNS[role]:
        others = other_names.get(column.name, ())
        if wanted in map(plain_name, (column.name, column.label, tr(column.label), *others)):
            if role == "fleet" and (field := find_fleet_columns(table, ["name", column.name])[column.name].field):
                return field, change.value
            typed = typed_as(column.name, column.label, settings.units)
            return column_named(table, column.name, others) or column.name, typed.metric_cell(change.value)
    return (field, change.value) if (field := table.find(change.setting)) else None


def _with_amounts(case: Case, streams_before: Layer | None, growths: Sequence[Change]) -> Case:
    """Let the amounts grow. They are for one visit, so a stream that is collected half as often has twice as much."""
    layers = dict(case.layers)
    settings = case.settings
    shares = {folded(growth.of): _share(growth) for growth in growths}
    overall = shares.pop("", 1.0)

    def scaled_field(field: str, share: float) -> str:
        if not field or share == 1:
            return field
        stops = layers["stops"]
        names = [tr("feature {number}", number=number) for number in stops.attributes.index]
        new_field = f"{stops.find(field)}_times_{share:.4g}".replace(".", "_")
        layers["stops"] = _with_field(stops, new_field, quantities(stops, field, names) * share)
        return new_field

    table = layers.get("streams")
    streams = read_streams(table, SILENT) if table else ()
    for growth in growths:
        if growth.of and folded(growth.of) not in (folded(stream.name) for stream in streams):
            raise InputError(tr('{where}: no stream is called "{name}".', where=growth.where, name=growth.of))
    earlier = {stream.name: stream for stream in read_streams(streams_before, SILENT)}
    amounts = []
    fields = []
    factors = []
    for stream in streams:
        was = earlier.get(stream.name, stream)
        factor = overall * shares.get(folded(stream.name), 1.0) * stream.every_weeks / was.every_weeks
        # Where the points have their own number of visits, that of the stream says nothing of them.
        if was.visits_per_week or not (settings.frequency_field or settings.today_days_field):
            factor *= (was.visits_per_week or 1) / (stream.visits_per_week or 1)
        has_none = math.isnan(stream.amount)
        fields.append(scaled_field(stream.amount_field or (settings.amount_field if has_none else ""), factor))
        amounts.append(factor * (settings.default_amount if has_none else stream.amount))
        factors.append(factor)
    if table and any(factor != 1 for factor in factors):
        for column, cells in (("amount", amounts), ("amount_field", fields)):
            table = layers["streams"] = _with_field(table, column_named(table, column) or column, cells)
    loads: dict[str, Any] = {
        name: scaled_field(getattr(settings, name), overall)
        for name in ("amount_field", "volume_field", "second_field")
    }
    per_unit = {name: getattr(settings, name) * overall for name in ("default_amount", "amount_per_km")}
    return Case(layers, replace(settings, **loads, **per_unit))


def _share(growth: Change) -> float:
    if (percent := growth.number(is_signed=True)) <= -100:
        raise InputError(tr("{where}: a growth must be above -100%.", where=growth.where))
    return 1 + percent / 100


def _sets(layer: Layer | None, role: str, change: Change | None) -> Iterator[Layer | None]:
    """Yield the open places of one kind. Unless a change names them, they are all but the candidates."""
    if layer is None:
        if change is not None:
            raise InputError(
                tr("{where} names {role}, but no such layer is chosen. Choose it.", where=change.where, role=role)
            )
        yield None
        return
    names = np.array([folded(name) for name in place_names(layer, role)])
    if change is None:
        where = tr('The field candidate of layer "{layer}"', layer=layer.name)
        is_open = ~np.array([bool(text) and yes_or_no(text, where) for text in layer.texts(layer.find("candidate"))])
        yield _rows(layer, is_open) if is_open.any() else layer if role == "depots" else None
        return
    words = _names_in(
        re.sub(r"\s*\+\s*", ",", change.value) if folded(change.value) not in names else change.value, set(names)
    )
    if unknown := words - {*names, BEST, ALL, *([NONE] if role != "depots" else [])}:
        raise InputError(
            tr(
                '{where}: layer "{layer}" has no place called {unknown}. Type best, all, or some of: {listed}.',
                where=change.where,
                layer=layer.name,
                unknown=some_of(sorted(unknown)),
                listed=", ".join(place_names(layer, role)),
            )
        )
    is_open = np.isin(names, list(words)) | (ALL in words)
    free = np.flatnonzero(~is_open) if BEST in words else []
    if len(free) > MOST_SETS.bit_length() + 4:
        raise InputError(
            tr(
                "{where}: best would choose among {count} places, and can among six.",
                where=change.where,
                count=len(free),
            )
        )
    for more in (more for size in range(len(free) + 1) for more in combinations(free, size)):
        tried = is_open | np.isin(np.arange(len(names)), more)
        if tried.any() or NONE in words:
            yield _rows(layer, tried) if tried.any() else None
