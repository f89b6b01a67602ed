"""Read single fields of a road layer, and keep track of the values that are not understood."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.display_settings import DisplaySettings, Units
from ...base.declarations.street_settings import RoadUnits, StreetSettings
from ...base.declarations.table_settings import say_what_it_means
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...base.wording import all_of, some_of
from ...tables.inputs.layer import Layer
from ...tables.inputs.readings import show_reading
from ...tables.inputs.values import SPEED_UNITS
from .osm_layers import PICKED
from .sizes import named_unit, us_unit

_UNIT_NAMES = {
    "ft": marked("feet"),
    "in": marked("inches"),
    "st": marked("short tons"),
    "lt": marked("long tons"),
    "lb": marked("pounds"),
    "lbs": marked("pounds"),
}


class UnknownCodes(NamedTuple):
    field: str
    codes: pd.Series
    """By feature ID."""
    taken_as: str
    cure: str


class FieldReader:
    def __init__(self, layer: Layer, settings: StreetSettings, progress: Progress) -> None:
        self.layer = layer
        self.progress = progress
        self._settings = settings
        self.unknown: list[UnknownCodes] = []

    def where(self, field: str) -> str:
        return tr('Field "{field}" of layer "{layer}"', field=field.removeprefix(PICKED), layer=self.layer.name)

    def codes(self, field: str, is_known: Callable[[str], bool], given: Collection[str] = ()) -> pd.Series:
        """Return a field in lower case, as QGIS shows it. `given` are the stored codes that the settings name.

        Where the text that is shown means nothing to us and the stored code does, that is read, with a warning.
        """
        unclear: dict[str, str] = {}

        def keeps_stored(stored: str, shown: str) -> bool:
            if stored in given or shown in given or is_known(shown) or not is_known(stored):
                return stored in given and shown not in given
            unclear[stored] = shown
            return True

        codes = self.layer.texts(field, keeps_stored).str.lower()
        if listed := some_of(
            tr('"{shown}" as {stored}', shown=shown, stored=stored)
            for stored, shown in unclear.items()
            if stored in set(codes)
        ):
            self.progress.warn(
                tr(
                    "{where} shows texts that are not understood, so the stored codes are read: {listed}. Check that "
                    "this is right. {or_say}",
                    where=self.where(field),
                    listed=listed,
                    or_say=say_what_it_means(),
                )
            )
        return codes

    def read(
        self,
        field: str,
        meaning: Callable[[str], Any],
        taken_as: str,
        cure: str,
        in_words: Callable[[Any], str] | None = None,
        given: Collection[str] = (),
    ) -> np.ndarray:
        """Return the meaning of each value in lower case. One that has none, None, is read like an empty one.

        A field of codes has `in_words`, which returns marked texts, and its reading is shown.
        """
        texts = self.codes(field, lambda text: meaning(text) is not None, given)
        rows, values = pd.factorize(texts)
        meanings = [meaning(value) for value in values]
        self.doubt(field, texts[np.array([meant is None for meant in meanings], dtype=bool)[rows]], taken_as, cure)
        if in_words is not None:
            words = ["" if meant is None else tr(in_words(meant)) for meant in meanings]
            self.show(field, np.array(words, dtype=object)[rows])
        return pd.Series([meaning("") if meant is None else meant for meant in meanings]).to_numpy()[rows]

    def show(self, field: str, taken_for: np.ndarray) -> None:
        """The fields that were worked out from OpenStreetMap's tags are not the user's to settle."""
        if not field.startswith(PICKED):
            show_reading(self.layer, field, taken_for, self.progress)

    def doubt(self, field: str, codes: pd.Series, taken_as: str, cure: str) -> None:
        if len(codes):
            listed = some_of(
                tr_plural(count, '"{code}" on {count:,} line', '"{code}" on {count:,} lines', code=code)
                for code, count in codes.value_counts().items()
            )
            self.progress.warn(
                tr(
                    "{where} has unknown codes, taken as {taken_as}: {listed}. {cure} {or_say}",
                    where=self.where(field),
                    taken_as=taken_as,
                    listed=listed,
                    cure=cure,
                    or_say=say_what_it_means(),
                )
            )
            self.unknown.append(UnknownCodes(field.removeprefix(PICKED), codes, taken_as, cure))

    def unit(self, field: str, units: dict[str, float]) -> float:
        """Return the worth of a bare number in a field, and say so if it is not metric."""
        choice = RoadUnits.METRIC if field.startswith(PICKED) or not field else self._settings.road_units
        if choice == RoadUnits.BY_NAME and not (name := named_unit(field, units)):
            return self._unit_by_signs(field, units)
        if choice != RoadUnits.BY_NAME:
            name = us_unit(units) if choice == RoadUnits.US else ""
        if (worth := units.get(name, 1.0)) != 1:
            self.progress.note(
                tr("{where} is read in {name}.", where=self.where(field), name=tr(_UNIT_NAMES.get(name, name)))
            )
        return worth

    def _unit_by_signs(self, field: str, units: dict[str, float]) -> float:
        """Two signs of a country that counts in miles settle the unit, and one raises the question."""
        shown_in = DisplaySettings.taken_from(self._settings).units
        is_in_miles = shown_in == Units.US or (shown_in == Units.UK and units is SPEED_UNITS)
        signs = [tr("the streets are drawn in feet")] if self.layer.is_drawn_in_feet else []
        signs += [tr("the plan is in miles")] if is_in_miles else []
        if not (signs and self.layer.texts(field).str.fullmatch(r"[\d.,]*[1-9][\d.,]*").any()):
            return 1.0
        name = us_unit(units)
        title = self._settings.title("road_units")
        unit = tr(_UNIT_NAMES.get(name, name))
        because = all_of(signs)
        if len(signs) > 1:
            self.progress.warn(
                tr(
                    "{where} is read in {unit}, since {because}. To settle that, set {title}.",
                    where=self.where(field),
                    unit=unit,
                    because=because,
                    title=title,
                )
            )
            return units[name]
        self.progress.warn(
            tr(
                "{where} is read as metric, but {because}. Is it in {unit}? Set {title}.",
                where=self.where(field),
                because=because,
                unit=unit,
                title=title,
            )
        )
        return 1.0
