"""The colours that maps, reports and sheets share. Needs no third-party package."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from colorsys import hsv_to_rgb
from functools import cache
from itertools import cycle

INK = "#222222"
WALK_COLOURS = ("#a9cbe8", "#f6c35c", "#c8560a")
"""From a short walk to a long one."""
ALARM = "#e00000"
GREY, GREEN, VIOLET = "#9a9a9a", "#1b9e5a", "#5b21a6"
"""Kept for what needs attention; no route is red."""
PALETTE = ("#1f6fc4", "#f08a00", "#1b9e5a", "#9a4fc9", "#00b4c8", "#7a4a21", "#e05fa8", "#a8a800", "#16265c", "#5f6b73")
SHIFT_PALETTES = (
    ("#f59b00", "#c2187a", "#6b4226", "#8f9a00", "#ff8fa8", "#c8501e"),
    ("#1f4fb4", "#00a69b", "#b06fe8", "#12284a", "#5cb4f0", "#1b7a2e"),
    ("#1b9e5a", "#3d4a1c", "#9ccb1e", "#7a8a99"),
    ("#d0479b", "#4a1a5c", "#b89a7a"),
)
"""Warm by day and cool by night. A shift's first colour stands for the shift."""
LIGHT_PALETTE = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#bbcc33", "#99ddff", "#ee8866")
"""For areas and calendars, after Tol's light scheme, whose colours most colour-blind readers can tell apart."""
GOLDEN_ANGLE = 137.5
CLEARLY_DIFFERENT = 50.0
_TO_XYZ = ((0.4339, 0.3762, 0.1899), (0.2126, 0.7152, 0.0722), (0.0177, 0.1095, 0.8728))
"""From linear sRGB, each row as a share of white."""


def is_colour(value: object) -> bool:
    """Tell a colour from whatever else a user may have typed into a plan's field."""
    return isinstance(value, str) and bool(re.fullmatch("#[0-9a-fA-F]{6}", value))


def nth_colour(index: int) -> str:
    """Return a colour that differs from those of the indices near it."""
    if 0 <= index < len(PALETTE):
        return PALETTE[index]
    return _of_hsv((20 + index * GOLDEN_ANGLE % 360 * 0.85) / 360, 0.84, (0.84, 0.59, 0.73)[index % 3])


def light_colour(index: int) -> str:
    """Return a colour that black text and lines show on."""
    return LIGHT_PALETTE[index] if index < len(LIGHT_PALETTE) else _of_hsv(index * GOLDEN_ANGLE % 360 / 360, 0.4, 0.9)


def difference(one: str, other: str) -> float:
    """Return how unlike two colours look, as their distance in CIELAB. Thin lines need about 30 to be told apart."""
    return math.dist(_lab(one), _lab(other))


def _of_hsv(hue: float, saturation: float, value: float) -> str:
    return "#" + "".join(f"{round(255 * part):02x}" for part in hsv_to_rgb(hue, saturation, value))


@cache
def _lab(colour: str) -> tuple[float, float, float]:
    parts = [byte / 255 for byte in bytes.fromhex(colour[1:])]
    linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts]
    shares = [sum(weight * part for weight, part in zip(row, linear)) for row in _TO_XYZ]
    x, y, z = (share ** (1 / 3) if share > 0.008856 else 7.787 * share + 16 / 116 for share in shares)
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)


def distinct_colours(
    groups: Iterable[tuple[Sequence[int], Sequence[str]]],
    neighbours: Iterable[tuple[int, int]],
    kept: Mapping[int, str],
) -> dict[int, str]:
    """Give each route a colour that its neighbours lack.

    A group has the routes that are seen together, and their palette. While that lasts, each has a colour to itself.
    In a crowd, the most hemmed in choose first. `kept` has the colours of an earlier plan.
    """
    beside = defaultdict(list)
    for one, other in neighbours:
        beside[one].append(other)
    colours: dict[int, str] = {}
    for route_ids, palette in groups:
        colours |= {route_id: kept[route_id] for route_id in route_ids if route_id in kept and route_id not in colours}
        uses = Counter(colours[route_id] for route_id in route_ids if route_id in colours)
        is_crowded = len(route_ids) > len(palette)
        waiting = sorted(set(route_ids) - colours.keys())
        if is_crowded:
            waiting.sort(key=lambda route_id: -len(beside[route_id]))
        for route_id in waiting:
            near = [colours[neighbour] for neighbour in beside[route_id] if neighbour in colours]
            free = palette if is_crowded else [colour for colour in palette if not uses[colour]]
            colours[route_id] = max(free, key=lambda colour: (_contrast(colour, near), -uses[colour]))
            uses[colours[route_id]] += 1
    return colours


def palettes_by_shift(shifts: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """Several shifts have a palette each."""
    return dict(zip(shifts, cycle(SHIFT_PALETTES))) if len(shifts) > 1 else {}


def _contrast(colour: str, others: list[str]) -> float:
    return min([CLEARLY_DIFFERENT, *(difference(colour, other) for other in others)])
