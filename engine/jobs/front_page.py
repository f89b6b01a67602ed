"""What the first pages of a report hold."""

from __future__ import annotations

from typing import NamedTuple


class Tile(NamedTuple):
    figure: str
    label: str
    beside: str = ""
    """What it is compared with."""


class Grid(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""


class Front(NamedTuple):
    tiles: list[Tile]
    lines: list[str]
    """The first page's few sentences."""
    caution: str
    grids: list[Grid]
    assumptions: list[str]
