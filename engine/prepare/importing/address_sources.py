"""Place the rows of a stop list by their addresses, from the layers that the town has."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import all_of, any_of
from ...tables.inputs.address_fields import address_fields
from ...tables.inputs.layer import Layer, plain_name
from ...tables.inputs.projection import Projector, into_metres
from ..amounts.house_numbers import end_numbers
from .address_matching import Gazetteer, Side
from .settings import StopListSettings

_ENDS = {"from": "f|from|first|start|low", "to": "t|to|last|end|high"}
_NUMBERS = "(?:addr?(?:ess)?|num|no|hn)?"


def placed_by_address(
    rows: Layer,
    layers: Mapping[str, Layer],
    settings: StopListSettings,
    crs: str,
    projector: Projector,
    progress: Progress,
) -> pd.DataFrame:
    """Return each row's `address`, its `geometry` in a CRS, and its `doubt`. Without a geometry, that says why."""
    if not (fields := settings.address_field or address_fields(rows)):
        raise InputError(
            tr(
                "{input} has no columns whose names say that they hold addresses. Enter one or more of {listed} under "
                "{setting}.",
                input=settings.input,
                listed=", ".join(rows.attributes.columns),
                setting=settings.title("address_field"),
            )
        )
    sources, workspace = into_metres(layers, next(iter(layers)), projector)
    gazetteer = Gazetteer()
    used = []
    if "address_points" in sources:
        used += _add_points(gazetteer, sources["address_points"], settings, progress)
    if "roads" in sources:
        used += _add_streets(gazetteer, sources["roads"], settings, progress)
    if not used:
        raise InputError(
            tr(
                "No fields of addresses or house numbers were found in {layers}. Choose the town's address points and "
                "their {points}, or the roads' {roads} and the three fields after it.",
                layers=any_of(f'"{layer.name}"' for layer in layers.values()),
                points=settings.title("address_points_field"),
                roads=settings.title("left_from_field"),
            )
        )
    progress.note(tr('The addresses in "{fields}" are looked up in {sources}.', fields=fields, sources=all_of(used)))
    addresses = rows.joined(fields).to_numpy()
    matches = {}
    for address in dict.fromkeys(addresses):
        progress.check()
        matches[address] = gazetteer.match(address)
    xy = np.array([(np.nan, np.nan) if matches[address].xy is None else matches[address].xy for address in addresses])
    is_placed = np.isfinite(xy).all(axis=1)
    points = np.full(len(xy), None, dtype=object)
    if is_placed.any():
        points[is_placed] = shapely.points(projector(workspace.crs, crs, xy[is_placed]))
    return pd.DataFrame(
        {"address": addresses, "geometry": points, "doubt": [matches[each].doubt for each in addresses]}
    )


def _add_points(gazetteer: Gazetteer, layer: Layer, settings: StopListSettings, progress: Progress) -> list[str]:
    """Return what was used, in words."""
    if not (fields := settings.address_points_field or address_fields(layer)):
        return []
    points = shapely.point_on_surface(layer.shapes)
    for address, x, y in zip(layer.joined(fields), shapely.get_x(points), shapely.get_y(points), strict=True):
        progress.check()
        if np.isfinite(x):
            gazetteer.add_house(address, np.array([x, y]))
    return [tr('"{fields}" of layer "{layer}"', fields=fields, layer=layer.name)]


def _add_streets(gazetteer: Gazetteer, layer: Layer, settings: StopListSettings, progress: Progress) -> list[str]:
    """Return what was used, in words. A side that has only one number has that house."""
    name_field = settings.name_field or layer.find("street", "full_name", "street_name", "name")
    lines = shapely.line_merge(layer.shapes, directed=True)
    used = []
    for side, leftward in (("left", 1), ("right", -1)):
        fields = [getattr(settings, f"{side}_{end}_field") or _number_field(layer, side, end) for end in _ENDS]
        if not (name_field and all(fields)):
            continue
        used += fields
        for name, line, *ends in zip(
            layer.texts(name_field), lines, *end_numbers(layer, fields, progress), strict=True
        ):
            if name and line is not None and (known := [int(end) for end in ends if end > 0]):
                gazetteer.add_side(name, Side(line, known[0], known[-1], leftward))
    return [tr('"{fields}" of layer "{layer}"', fields=",".join([name_field, *used]), layer=layer.name)] if used else []


def _number_field(layer: Layer, side: str, end: str) -> str:
    """Find a field such as L_From, LFROMADD, FromLeft or L_F_ADD."""
    parts = f"(?:{side[0]}|{side})", f"(?:{_ENDS[end]})"
    pattern = "|".join(_NUMBERS.join(["", *order, ""]) for order in (parts, parts[::-1]))
    return next((str(field) for field in layer.attributes.columns if re.fullmatch(pattern, plain_name(str(field)))), "")
