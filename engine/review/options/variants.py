"""Read the table of variants."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.options import Choice
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr
from ...base.typed_units import typed_as
from ...base.wording import any_of, sentences
from ...tables.inputs.cells import folded
from ...tables.inputs.columns import read_columns
from ...tables.inputs.layer import Layer, plain_name
from ...tables.inputs.values import quantities, yes_or_no
from .specs import VARIANTS, OptionSettings

GROWTH = "growth"
PLACE_ROLES = ("depots", "disposal", "stations")
FREQUENCIES = ("every_weeks", "visits_per_week")
_COLUMNS = {"variant": ("name", "option", "scenario"), "setting": ("parameter", "change"), "value": (), "of": ("row",)}
_SHARED = {"seeds", "units", "currency", "amount_unit", "language", "paper", "encoding", "plan_name"}
"""All variants must have these alike."""
_LABELS = {
    GROWTH: marked("Growth"),
    "depots": marked("Depots"),
    "disposal": marked("Disposal sites"),
    "stations": marked("Transfer stations"),
}
_OTHER_NAMES = {"depot": "depots", "disposalsites": "disposal", "station": "stations", "transferstations": "stations"}


class Change(NamedTuple):
    setting: str
    value: str
    of: str
    where: str
    """What messages call its row."""

    def number(self, *, is_signed: bool = False) -> float:
        cell = Layer(self.where, pd.DataFrame({"value": [self.value]}, dtype=object), np.full(1, None), "")
        try:
            number = quantities(cell, "value", [""], is_signed=is_signed)[0]
        except InputError:
            number = np.nan
        if np.isnan(number):
            raise InputError(
                tr(
                    '{where}: the value "{value}" is no plain number. Type one such as 9000 or 2.5, without a unit.',
                    where=self.where,
                    value=self.value,
                )
            )
        return float(number)

    @property
    def text(self) -> str:
        labels = {name: option.label for name, _, option in OptionSettings.declared()} | _LABELS
        setting = self.setting.replace("_", " ") if self.of else tr(labels.get(self.setting, "")) or self.setting
        value = f"{self.value}%" if self.setting == GROWTH else self.value
        return f"{setting} ({self.of}): {value}" if self.of else f"{setting}: {value}"


class Variant(NamedTuple):
    name: str
    changes: tuple[Change, ...] = ()


def read_variants(layers: Mapping[str, Layer], progress: Progress) -> list[Variant]:
    """Return the plan as given, and then the variants. A row without a name goes on with the variant above it."""
    table = layers[VARIANTS.name]
    columns = read_columns(table, _COLUMNS, progress, needed=["variant", "setting", "value"])
    cells = zip(table.attributes.index, *(table.texts(columns[name]) for name in _COLUMNS), strict=True)
    found = {folded(tr("As given")): Variant(tr("As given"))}
    key = ""
    for row, name, setting, value, of in cells:
        where = tr('Table "{table}", row {row}', table=table.name, row=row)
        if not (name or setting or value or of):
            continue
        if not (key := folded(" ".join(name.split())) or key):
            raise InputError(tr("{where} has no variant. Give it a name.", where=where))
        variant = found.setdefault(key, Variant(name))
        if setting or value or of:
            change = _change(Change(setting, value, of, where))
            if any(
                (earlier.setting, folded(earlier.of)) == (change.setting, folded(of)) for earlier in variant.changes
            ):
                raise InputError(
                    tr(
                        '{where}: variant "{variant}" changes {setting} twice. Delete one row, or give it '
                        "another name.",
                        where=where,
                        variant=variant.name,
                        setting=setting,
                    )
                )
            found[key] = variant._replace(changes=(*variant.changes, change))
    given, *others = found.values()
    if not others and not given.changes:
        raise InputError(
            tr('Table "{table}" has no variant. Add a row such as: More waste, growth, 10.', table=table.name)
        )
    if given.changes:
        raise InputError(
            tr(
                '{where}: "{name}" is the plan without any change. Choose another name.',
                where=given.changes[0].where,
                name=given.name,
            )
        )
    return [given, *others]


def _change(typed: Change) -> Change:
    """Find the setting by its name or its label. That of a row of another table is found there."""
    if not typed.setting or (not typed.value and not typed.of):
        raise InputError(
            tr("{where} needs both a setting and a value. Fill them in, or delete the row.", where=typed.where)
        )
    names = {plain_name(name): name for name in (GROWTH, *PLACE_ROLES, *FREQUENCIES)} | _OTHER_NAMES
    if plain_name(typed.setting) == GROWTH:
        return typed._replace(setting=GROWTH, value=typed.value.removesuffix("%").strip())
    if typed.of:
        return typed
    for name, _, option in OptionSettings.declared():
        for spelling in (name, option.label, tr(option.label)):
            names.setdefault(plain_name(spelling), name)
    if (setting := names.get(plain_name(typed.setting))) is None:
        near = dict.fromkeys(names[name] for name in difflib.get_close_matches(plain_name(typed.setting), names))
        fault = tr('{where}: there is no setting "{setting}".', where=typed.where, setting=typed.setting)
        guess = tr("Perhaps it is {listed}.", listed=any_of(near)) if near else ""
        cure = tr("For a column of a stream, a vehicle or a place, put its name under of.")
        raise InputError(sentences(fault, guess, cure))
    if setting in _SHARED:
        raise InputError(
            tr(
                "{where}: all variants share {setting}. Delete the row.",
                where=typed.where,
                setting=OptionSettings.title(setting),
            )
        )
    return typed._replace(setting=setting)


def with_setting(settings: OptionSettings, change: Change) -> OptionSettings:
    """A number is in the units that the user types in."""
    default, option = next((default, option) for name, default, option in settings.declared() if name == change.setting)
    value: Any = change.value
    if isinstance(default, Choice):
        labelled = {folded(tr(choice.label)): choice for choice in type(default)}
        try:
            value = labelled[folded(value)] if folded(value) in labelled else type(default).named(value)
        except ValueError as error:
            raise InputError(f"{change.where}: {error}.") from None
    elif isinstance(default, bool):
        value = yes_or_no(value, change.where)
    elif isinstance(default, int | float):
        is_share = "%" in option.label
        value = change._replace(value=value.removesuffix("%").strip() if is_share else value).number()
        value = typed_as(change.setting, option.label, settings.units).metric(value)
        if isinstance(default, int) and value % 1:
            raise InputError(tr("{where}: the value must be a whole number.", where=change.where))
        value = type(default)(value)
    try:
        return replace(settings, **{change.setting: value})
    except InputError as error:
        raise InputError(f"{change.where}: {error}") from None
