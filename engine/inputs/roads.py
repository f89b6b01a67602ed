"""Read a road layer's lines and the fields that say how they may be driven."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..declarations.fleet_settings import StreetLimitSettings
from ..declarations.street_settings import StreetSettings
from ..errors import InputError
from ..progress import Progress
from ..wording import counted, some_of
from .layer import Layer
from .osm_tags import is_from_osm, is_highway, is_one_way_untagged, road_classes
from .values import NO, YES, measure, speed_kph, word_list

FORWARD = {"yes", "y", "true", "1", "f", "ft", "forward"}
BACKWARD = {"-1", "reverse", "t", "tf", "backward"}
BOTH = {"", "no", "n", "false", "0", "b", "both"}
SIGNS = dict.fromkeys(FORWARD, 1) | dict.fromkeys(BACKWARD, -1) | dict.fromkeys(BOTH, 0)
NO_STOPPING_CLASSES = {"motorway", "motorway_link"}
METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": 0.3048, "'": 0.3048}
TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.90718, "lbs": 0.00045359}
NO_LIMIT = {"", "0", "none", "no", "default", "below_default", "unsigned"}
NAME_FIELDS = ("name", "street", "street_name", "full_name", "road_name", "st_name")
_FEET_AND_INCHES = re.compile(r"""(\d+)'\s*(\d+)\"?""")


class UnknownCodes(NamedTuple):
    field: str
    codes: pd.Series
    """By feature ID."""
    taken_as: str
    cure: str


def read_roads(
    layer: Layer, settings: StreetSettings, progress: Progress, *, unknown: list[UnknownCodes] | None = None
) -> pd.DataFrame:
    """Return one row for each plain line: geometry, forward, backward, speed_kph, name, level, stoppable, limits.

    `feature` is its position in the layer. Codes that are not understood get a warning, and are added to `unknown`.
    """
    is_osm, doubts = is_from_osm(layer, settings), list[UnknownCodes]()
    access = settings if isinstance(settings, StreetLimitSettings) else StreetLimitSettings()
    signs = _direction_signs(layer, settings, is_osm, doubts)
    levels = layer.texts(settings.level_field)
    in_tunnel = ~layer.texts(layer.find("tunnel")).str.lower().isin(NO | {""})
    roads = pd.DataFrame(
        {
            "feature": np.arange(len(layer)),
            "forward": signs >= 0,
            "backward": signs <= 0,
            "speed_kph": _speeds(layer, settings, is_osm, progress),
            "name": layer.texts(settings.name_field or layer.find(*NAME_FIELDS)).to_numpy(),
            "level": pd.factorize(levels.where(levels != "", "0"))[0],
            "stoppable": ~(in_tunnel | road_classes(layer).isin(NO_STOPPING_CLASSES)).to_numpy(),
            "width_m": _limits(layer, access.width_field, METRES, doubts),
            "weight_t": _limits(layer, access.weight_field, TONNES, doubts),
            "height_m": _limits(layer, access.height_field, METRES, doubts),
            "is_banned": _flags(layer, access.ban_field, "no ban", doubts),
            "is_footpath": _flags(layer, settings.footpath_field, "a road", doubts),
        }
    )
    for doubt in (doubt for doubt in doubts if len(doubt.codes)):
        listed = some_of(f'"{code}" on {counted(count, "line")}' for code, count in doubt.codes.value_counts().items())
        progress.warn(
            f'Field "{doubt.field}" of layer "{layer.name}" has unknown codes, taken as {doubt.taken_as}: {listed}. '
            + doubt.cure
        )
        if unknown is not None:
            unknown.append(doubt)
    parts, feature = shapely.get_parts(layer.shapes, return_index=True)
    is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    if is_osm and not (is_kept := is_highway(layer)).all():
        progress.note(f"Left out {counted((~is_kept).sum(), 'line')} whose class is neither road nor footpath.")
        is_line &= is_kept[feature]
    if not is_line.any():
        raise InputError(f'Layer "{layer.name}" has no lines. Choose a layer of street centrelines as the roads.')
    lines = shapely.remove_repeated_points(parts[is_line])
    return roads.iloc[feature[is_line]].assign(geometry=lines).reset_index(drop=True)


def _direction_signs(layer: Layer, settings: StreetSettings, is_osm: bool, doubts: list[UnknownCodes]) -> np.ndarray:
    """Return 1 for one-way as drawn, -1 for one-way against the drawing, and 0 for two-way."""
    codes = layer.texts(settings.direction_field).str.lower()
    where = f'Field "{settings.direction_field}" of layer "{layer.name}"'
    given = dict.fromkeys(word_list(settings.forward_codes), 1) | dict.fromkeys(word_list(settings.backward_codes), -1)
    usual = dict(SIGNS)
    is_geofabrik = is_osm and layer.find("fclass")
    if set(codes) - {""} and set(codes) <= {"t", "f", ""} and not is_geofabrik:
        if not given.keys() & {"t", "f"}:
            raise InputError(
                f"{where} holds only T and F. If they mean true and false, enter T under "
                f"{settings.title('forward_codes')}. If they mean directions, enter F there, and T under "
                f"{settings.title('backward_codes')}."
            )
        usual |= {"t": 0, "f": 0}
    signs = codes.map(usual | given)
    cure = f"Enter any that mean one-way under {settings.title('forward_codes')}."
    doubts.append(UnknownCodes(settings.direction_field, codes[signs.isna()], "two-way", cure))
    return np.where(is_one_way_untagged(layer, is_osm) & (codes == ""), 1, signs.astype(float).fillna(0))


def limit_values(texts: pd.Series, units: dict[str, float]) -> pd.Series:
    """Return limits in metres or tonnes, NaN where there is none."""

    def read(text: str) -> float:
        if units is METRES and (match := _FEET_AND_INCHES.fullmatch(text)):
            return METRES["ft"] * (int(match[1]) + int(match[2]) / 12)
        return measure(text, units)

    return texts.map({text: read(text) for text in set(texts)}).astype(float)


def _limits(layer: Layer, field: str, units: dict[str, float], doubts: list[UnknownCodes]) -> np.ndarray:
    texts = layer.texts(field).str.lower()
    values = limit_values(texts, units)
    cure = f"Write a number in {'metres' if units is METRES else 'tonnes'}, or leave it empty."
    doubts.append(UnknownCodes(field, texts[values.isna() & ~texts.isin(NO_LIMIT)], "no limit", cure))
    return values.fillna(np.inf).to_numpy()


def _flags(layer: Layer, field: str, otherwise: str, doubts: list[UnknownCodes]) -> np.ndarray:
    codes = layer.texts(field).str.lower()
    doubts.append(UnknownCodes(field, codes[~codes.isin(YES | NO | {""})], otherwise, "Write yes or no."))
    return codes.isin(YES).to_numpy()


def _speeds(layer: Layer, settings: StreetSettings, is_osm: bool, progress: Progress) -> np.ndarray:
    texts = layer.texts(settings.speed_field)
    speeds = texts.map({text: speed_kph(text) for text in set(texts)}).astype(float)
    if settings.speed_field and (missing := int(speeds.isna().sum())):
        # Most streets in OpenStreetMap have no speed.
        (progress.note if is_osm else progress.warn)(
            f'Field "{settings.speed_field}" of layer "{layer.name}" gives no speed for {counted(missing, "line")}; '
            f"{settings.default_speed:g} km/h is used there."
        )
    return speeds.fillna(settings.default_speed).to_numpy()
