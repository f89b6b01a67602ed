"""A user's layer as the engine receives it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.translating import tr
from ...base.wording import some_of
from .cells import SHAPEFILE_NAME_LENGTH, ValueMaps, cell_text, folded


@dataclass(frozen=True)
class GraphNodes:
    ends: np.ndarray
    """The numbers of each row's two nodes."""
    tags: pd.DataFrame
    """By node number, for those that have any."""


@dataclass(frozen=True)
class Layer:
    """Attributes and shapes. The CRS is only text, because inside QGIS it is QGIS that transforms."""

    name: str
    attributes: pd.DataFrame
    """Indexed by feature ID."""
    shapes: np.ndarray
    """A shapely geometry, or None, for each row."""
    crs: str
    """Text that the caller's projector understands; empty if the layer has no CRS."""
    graph: GraphNodes | None = None
    """For the edges of a graph, which need no joining."""
    value_maps: ValueMaps = field(default_factory=dict)
    """What QGIS shows in place of stored values."""
    meanings: ValueMaps = field(default_factory=dict)
    """What the user says that values mean. They are in lower case, as shown or as stored."""
    is_drawn_in_feet: bool = False
    """Of the CRS in which the user has it."""
    to_lonlat: Callable[[np.ndarray], np.ndarray] | None = field(default=None, compare=False)
    """Once it is in the working CRS: what transforms x and y, for as long as the job's function runs."""

    def __len__(self) -> int:
        return len(self.shapes)

    def find(self, *names: str) -> str:
        """Return the field that answers to the first of these names that any does, or an empty string.

        Case, spaces and underscores do not count, and a shapefile may have cut the name short.
        """
        fields = [str(column) for column in self.attributes.columns]
        for name in filter(None, names):
            if name in fields:
                return name
            for wanted in (name, name[:SHAPEFILE_NAME_LENGTH]):
                if matches := [known for known in fields if plain_name(known) == plain_name(wanted)]:
                    return matches[0]
        return ""

    def column(self, name: str) -> pd.Series:
        """Return a field that the user asked for, or empty values if the name is empty."""
        if not name:
            return pd.Series(None, index=self.attributes.index, dtype=object)
        if found := self.find(name):
            return self.attributes[found]
        known = some_of(self.attributes.columns) or tr("none")
        raise InputError(
            tr(
                'Layer "{name}" has no field "{other_name}". Choose one of its fields: {known}.',
                name=self.name,
                other_name=name,
                known=known,
            )
        )

    def texts(self, name: str, keeps_stored: Callable[[str, str], bool] = lambda _stored, _shown: False) -> pd.Series:
        """Return a field as it is meant: what the user says of each value, or else what QGIS shows for it.

        `keeps_stored` is asked, with both in lower case, whether a stored value says more than the text that is shown.
        """
        stored = self.stored(name)
        found = self.find(name)
        labels = self.value_maps.get(found, {})
        meanings = self.meanings.get(found, {})

        def meant(text: str) -> str:
            shown = labels.get(text, text)
            usual = text if shown != text and keeps_stored(text.casefold(), shown.casefold()) else shown
            return meanings.get(folded(shown), meanings.get(folded(text), usual))

        return _mapped(stored, meant) if labels or meanings else stored

    def joined(self, names: str) -> pd.Series:
        """Return the texts of some fields, whose names have commas between them, joined by spaces."""
        fields = [names] if self.find(names) else [name.strip() for name in re.split("[,;]", names)]
        rows = zip(*(self.texts(name) for name in fields), strict=True)
        return pd.Series([" ".join(" ".join(parts).split()) for parts in rows], self.attributes.index, object)

    def shown(self, name: str) -> pd.Series:
        """Return a field as the attribute table shows it."""
        labels = self.value_maps.get(self.find(name), {})
        return _mapped(self.stored(name), lambda text: labels.get(text, text)) if labels else self.stored(name)

    def is_coded(self, name: str) -> bool:
        """Tell whether any value of a field stands for something else."""
        return self.find(name) in self.value_maps.keys() | self.meanings.keys()

    def without_codes(self, names: Iterable[str]) -> Layer:
        """Return a layer in which some fields, whose values have been worked out anew, stand for nothing else."""
        plain = set(map(self.find, names))
        value_maps = {name: labels for name, labels in self.value_maps.items() if name not in plain}
        meanings = {name: meant for name, meant in self.meanings.items() if name not in plain}
        return replace(self, value_maps=value_maps, meanings=meanings)

    def stored(self, name: str) -> pd.Series:
        """Return a field as trimmed text, empty where it is NULL."""
        if not name:
            return pd.Series("", index=self.attributes.index, dtype=object)
        cells = self.column(name).astype(object)
        try:
            codes, values = pd.factorize(cells)
        except TypeError:
            # Lists and maps cannot be told apart by hashing.
            codes = np.arange(len(cells))
            values = cells
        texts = np.array([*map(as_text, values), ""], dtype=object)
        return pd.Series(texts[codes], cells.index, object, cells.name)


def _mapped(texts: pd.Series, change: Callable[[str], str]) -> pd.Series:
    return texts.map({text: change(text) for text in texts.unique()}).astype(object)


def as_text(value: object) -> str:
    """Return `cell_text`, also of the numbers and the empty values of numpy and pandas."""
    if not isinstance(value, str) and pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return cell_text(int(value) if isinstance(value, np.floating) and value.is_integer() else value)


def plain_name(name: str) -> str:
    """Return a field's name without what does not count in it."""
    return folded(re.sub(r"[\s_-]+", "", name))
