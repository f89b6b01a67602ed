"""The passes along each piece of street: one in all, one for each kerb, or one for each lane."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.route_settings import StreetRouteSettings
from ...base.declarations.work_settings import Passes
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...collection.stretches import kerbs, near_side
from ...streets.network.streets import StreetNetwork
from ...streets.roads.fields import FieldReader
from ...tables.inputs.layer import Layer
from .choosing import Chosen

MOST_LANES = 20


def passes_of(
    network: StreetNetwork,
    chosen: Chosen,
    layer: Layer,
    only_kerbs: np.ndarray,
    settings: StreetRouteSettings,
    progress: Progress,
) -> pd.DataFrame:
    """Return a row for each pass, with its `piece`, its `kerb` and its `lane` as `pickups.py` declares them.

    Its `line` is the one whose fields count: that which asks for its kerb alone, if any does, and else the piece's.
    """
    pieces = chosen.pieces
    street = pieces["street"].to_numpy()
    line = pieces["line"].to_numpy()
    forward, backward = network.is_legal.reshape(-1, 2)[street].T
    near_sides = kerbs(network, settings.kerb)[street]
    is_one_sided = near_sides != 0
    near_sides = np.where(is_one_sided, near_sides, near_side(settings.kerb))
    asked = _asked_kerbs(chosen, layer, only_kerbs)
    lanes = _lanes(layer, settings, progress)[line]

    rows = []
    for piece, is_two_way in enumerate(forward & backward):
        near = int(near_sides[piece] if forward[piece] else -near_sides[piece])
        if street[piece] < 0:
            passes_here = [(0, 0)]
        elif 0 not in asked[piece]:
            sides = [side for side in (near, -near) if side in asked[piece]]
            passes_here = [(side, 0 if is_two_way else lane) for lane, side in enumerate(sides)]
        elif settings.passes == Passes.EACH_LANE:
            passes_here = _lane_passes(lanes[piece] or 1 + is_two_way, near if is_two_way else 0)
        elif settings.passes == Passes.EACH_KERB or (is_two_way and is_one_sided[piece]):
            passes_here = [(near, 0), (-near, int(not is_two_way))]
        else:
            passes_here = [(0, 0)]
        rows += [
            (piece, kerb, lane, asked.get(piece, {}).get(kerb, line[piece]) if kerb else line[piece])
            for kerb, lane in passes_here
        ]
    return pd.DataFrame(rows, columns=["piece", "kerb", "lane", "line"])


def _lane_passes(count: int, near: int) -> list[tuple[int, int]]:
    """Share out the lanes of a street whose near side is 0 if it is one-way. A middle lane goes either way."""
    if not near:
        return [(0, lane) for lane in range(count)]
    return [(side, lane) for side in (near, -near) for lane in range(count // 2)] + [(0, 0)] * (count % 2)


def _lanes(layer: Layer, settings: StreetRouteSettings, progress: Progress) -> np.ndarray:
    """Return the lanes of each line; 0 where they are not known."""
    if settings.passes != Passes.EACH_LANE:
        if settings.lanes_field:
            raise InputError(
                tr(
                    '{lanes_field} is chosen, but {passes} is not "{each_lane}". Choose that, or clear the field.',
                    lanes_field=settings.title("lanes_field"),
                    passes=settings.title("passes"),
                    each_lane=tr(Passes.EACH_LANE.label),
                )
            )
        return np.zeros(len(layer), dtype=int)

    def count(text: str) -> int | None:
        # OpenStreetMap gives several numbers where the lanes change along a way.
        numbers = [part.strip().removesuffix(".0") or "0" for part in text.split(";")]
        most = max(map(int, numbers)) if all(number.isdecimal() for number in numbers) else None
        return most if most is not None and most <= MOST_LANES else None

    cure = tr("Write a whole number up to {most_lanes}, or leave it empty.", most_lanes=MOST_LANES)
    reader = FieldReader(layer, settings, progress)
    return reader.read(settings.lanes_field or layer.find("lanes"), count, tr("empty"), cure).astype(int)


def _asked_kerbs(chosen: Chosen, layer: Layer, only_kerbs: np.ndarray) -> dict[int, dict[int, int]]:
    """Return the kerbs that are asked for along each piece, as its street is drawn, each with the first line that does.

    0 stands for the whole.
    """
    piece = chosen.sources["piece"].to_numpy()
    line = chosen.sources["line"].to_numpy()
    is_asked = only_kerbs[line] != 0
    shapes, lines = (
        np.where(is_asked, geometries, None) for geometries in (chosen.pieces["geometry"][piece], layer.shapes[line])
    )
    early, late = (
        shapely.line_locate_point(lines, shapely.line_interpolate_point(shapes, share, normalized=True))
        for share in (0.45, 0.55)
    )
    sides = np.where(late < early, -1, 1) * only_kerbs[line].astype(int)
    asked: dict[int, dict[int, int]] = {}
    for along, side, asking in zip(piece.tolist(), sides.tolist(), line.tolist(), strict=True):
        asked.setdefault(along, {}).setdefault(side, asking)
    return asked
