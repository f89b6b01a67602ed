"""Layers and tables as they pass between the two processes, and as QGIS keeps them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from types import SimpleNamespace
from typing import Any, NamedTuple, Optional

from ..tables.inputs.cells import ValueMaps

ROWS_PER_BATCH = 5000
"""Few enough that Cancel is heard between two batches."""
ID, SHAPE, FIRST_FIELD = 0, 1, 2
"""The places of a batch's lines."""

Row = tuple[int, Optional[bytes], Sequence[Any]]
"""A feature's ID, its shape as WKB, and its cells."""


@dataclass(frozen=True)
class PackedTable:
    """Each batch of rows is one line of JSON for each column, which takes a fifth of the memory of Python's values.

    It answers `len`, `table[field]` and `itertuples` as a DataFrame does, so that some functions can take either.
    """

    name: str
    crs: str
    fields: Sequence[str]
    count: int
    batches: Sequence[Sequence[bytes]] = field(repr=False)
    value_maps: ValueMaps = field(default_factory=dict)

    @classmethod
    def of_rows(cls, name: str, crs: str, fields: Sequence[str], rows: Iterable[Row]) -> PackedTable:
        remaining = iter(rows)
        count = 0
        batches = []
        while batch := list(islice(remaining, ROWS_PER_BATCH)):
            ids, shapes, cells = zip(*batch)
            batches.append(packed([ids, [wkb and wkb.hex() for wkb in shapes], *zip(*cells)]))
            count += len(batch)
        return cls(name, crs, fields, count, batches)

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, name: str) -> list[Any]:
        return self.column(FIRST_FIELD + self.fields.index(name))

    def column(self, place: int) -> list[Any]:
        return [cell for batch in self.batches for cell in json.loads(batch[place])]

    def rows(self) -> Iterator[Row]:
        for batch in self.batches:
            for feature_id, shape, *cells in zip(*map(json.loads, batch)):
                yield feature_id, shape and bytes.fromhex(shape), cells

    def itertuples(self) -> Iterator[Any]:
        for batch in self.batches:
            for cells in zip(*map(json.loads, batch[FIRST_FIELD:])):
                yield SimpleNamespace(**dict(zip(self.fields, cells)))

    def where(self, name: str, value: object) -> PackedTable:
        """Return the rows that have a value in a field."""
        place = self.fields.index(name)
        return PackedTable.of_rows(
            self.name, self.crs, self.fields, (row for row in self.rows() if row[2][place] == value)
        )

    def without_lines(self) -> dict[str, Any]:
        return vars(replace(self, batches=())) | {"batches": len(self.batches)}


class TableFile(NamedTuple):
    """A CSV file or a workbook, which the engine reads itself."""

    path: str
    name: str = ""
    """The layer's, if it is one in the project."""
    encoding: str = ""
    sheet: str = ""


def packed(columns: Iterable[Sequence[Any]]) -> list[bytes]:
    """Return a batch: the IDs, the shapes in hexadecimal, and the cells of each field."""
    return [as_line(column) for column in columns]


def as_line(value: object, default: Any = None) -> bytes:
    return json.dumps(value, default=default or plain, separators=(",", ":")).encode("ascii") + b"\n"


def plain(value: Any) -> Any:
    """Return what JSON has no form for as one of Python's numbers, or else as text."""
    return value.item() if hasattr(value, "item") else str(value)
