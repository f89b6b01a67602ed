"""A user's layer as the engine receives it."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..wording import some_of
from .cells import cell_text

SHAPEFILE_NAME_LENGTH = 10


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
                if matches := [field for field in fields if plain_name(field) == plain_name(wanted)]:
                    return matches[0]
        return ""

    def column(self, name: str) -> pd.Series:
        """Return a field that the user asked for, or empty values if the name is empty."""
        if not name:
            return pd.Series(None, index=self.attributes.index, dtype=object)
        if field := self.find(name):
            return self.attributes[field]
        known = some_of(self.attributes.columns) or "none"
        raise InputError(f'Layer "{self.name}" has no field "{name}". Choose one of its fields: {known}.')

    def texts(self, name: str) -> pd.Series:
        """Return a field as trimmed text, empty where it is NULL."""
        if not name:
            return pd.Series("", index=self.attributes.index, dtype=object)
        cells = self.column(name).astype(object)
        try:
            codes, values = pd.factorize(cells)
        except TypeError:
            # Lists and maps cannot be told apart by hashing.
            codes, values = np.arange(len(cells)), cells
        texts = np.array([*map(as_text, values), ""], dtype=object)
        return pd.Series(texts[codes], cells.index, object, cells.name)


def as_text(value: object) -> str:
    """Return `cell_text`, also of the numbers and the empty values of numpy and pandas."""
    if not isinstance(value, str) and pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return cell_text(int(value) if isinstance(value, np.floating) and value.is_integer() else value)


def plain_name(name: str) -> str:
    """Return a field's name without what does not count in it."""
    return re.sub(r"[\s_-]+", "", name).casefold()
