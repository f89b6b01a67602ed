"""Read single fields of a road layer, and keep track of the values that are not understood."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..declarations.street_settings import RoadUnits
from ..inputs.layer import Layer
from ..progress import Progress
from ..wording import counted, some_of
from .osm_layers import PICKED
from .sizes import plain_unit

_UNIT_NAMES = {"ft": "feet", "in": "inches", "st": "short tons", "lt": "long tons", "lb": "pounds", "lbs": "pounds"}


class UnknownCodes(NamedTuple):
    field: str
    codes: pd.Series
    """By feature ID."""
    taken_as: str
    cure: str


class FieldReader:
    def __init__(self, layer: Layer, units: RoadUnits, progress: Progress) -> None:
        self.layer, self.progress, self._units = layer, progress, units
        self.unknown: list[UnknownCodes] = []

    def where(self, field: str) -> str:
        return f'Field "{field.removeprefix(PICKED)}" of layer "{self.layer.name}"'

    def read(self, field: str, meaning: Callable[[str], Any], taken_as: str, cure: str) -> np.ndarray:
        """Return the meaning of each value in lower case. One that has none, None, is read like an empty one."""
        texts = self.layer.texts(field).str.lower()
        rows, values = pd.factorize(texts)
        meanings = [meaning(value) for value in values]
        self.doubt(field, texts[np.array([own is None for own in meanings], dtype=bool)[rows]], taken_as, cure)
        return pd.Series([meaning("") if own is None else own for own in meanings]).to_numpy()[rows]

    def doubt(self, field: str, codes: pd.Series, taken_as: str, cure: str) -> None:
        if len(codes):
            listed = some_of(f'"{code}" on {counted(count, "line")}' for code, count in codes.value_counts().items())
            self.progress.warn(f"{self.where(field)} has unknown codes, taken as {taken_as}: {listed}. {cure}")
            self.unknown.append(UnknownCodes(field.removeprefix(PICKED), codes, taken_as, cure))

    def unit(self, field: str, units: dict[str, float]) -> float:
        """Return the worth of a bare number in a field, and say so if it is not metric."""
        name, worth = plain_unit(field, units, RoadUnits.METRIC if field.startswith(PICKED) else self._units)
        if field and name:
            self.progress.note(f"{self.where(field)} is read in {_UNIT_NAMES.get(name, name)}.")
        return worth
