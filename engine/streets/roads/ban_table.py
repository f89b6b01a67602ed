"""Read the table of turn bans."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...tables.inputs.columns import read_columns
from ...tables.inputs.layer import Layer
from .directions import SIGNS, Flow

_COLUMNS = dict.fromkeys(("from_road", "via_roads", "to_road", "kind", "from_direction", "to_direction"), ())


class Ban(NamedTuple):
    roads: tuple[str, ...]
    """The IDs of the road that the turn starts on, of any that it runs along, and of the one that it ends on."""
    is_only: bool
    """It is the one way on, and all others are banned."""
    from_sign: int
    to_sign: int
    """1 as the line is drawn, -1 against it, 0 for either."""
    row: int


def read_bans(table: Layer, progress: Progress) -> list[Ban]:
    if not len(table):
        return []
    columns = read_columns(table, _COLUMNS, progress, needed=("from_road", "to_road"))
    bans = []
    for row, start, via, end, kind, *directions in zip(
        table.attributes.index, *map(table.texts, columns.values()), strict=True
    ):
        where = tr('Table "{table}", row {row}', table=table.name, row=row)
        if not (start and end):
            raise InputError(
                tr("{where} lacks from_road or to_road. Enter both roads' IDs, or delete the row.", where=where)
            )
        if (word := kind.lower().partition("_")[0]) not in ("", "no", "only"):
            raise InputError(
                tr(
                    '{where} has the kind "{kind}". Write no for a banned turn, or only for the one allowed.',
                    where=where,
                    kind=kind,
                )
            )
        if unknown := [text for text in directions if SIGNS.get(text.lower(), Flow.CLOSED) >= Flow.CLOSED]:
            raise InputError(
                tr(
                    '{where} has the direction "{unknown}". Write forward or backward, or leave it empty.',
                    where=where,
                    unknown=unknown[0],
                )
            )
        roads = tuple(_plain(road) for road in (start, *re.split("[,;]", via), end) if road.strip())
        bans.append(Ban(roads, word == "only", SIGNS[directions[0].lower()], SIGNS[directions[1].lower()], row))
    return bans


def _plain(road_id: str) -> str:
    """Spell an ID alike whether or not a spreadsheet has made a real number of it."""
    return road_id.strip().removesuffix(".0")


def road_ids(roads: Layer, id_field: str) -> np.ndarray:
    """Return what the bans call each feature of a road layer."""
    if field := id_field or roads.find("road_id"):
        return roads.stored(field).map(_plain).to_numpy(dtype=object)
    return roads.attributes.index.astype(str).to_numpy(dtype=object)
