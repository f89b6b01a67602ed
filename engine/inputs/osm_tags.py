"""What OpenStreetMap's tags mean for a collection vehicle, and the fields that hold them in a layer."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ..declarations.street_settings import StreetSettings
from ..progress import Progress
from .layer import Layer

_LINKED = ("motorway", "trunk", "primary", "secondary", "tertiary")
_LESSER = ("residential", "unclassified", "living_street", "service", "road", "busway", "unknown")
ROADS = {*_LINKED, *(f"{name}_link" for name in _LINKED), *_LESSER}
SHARED = {"pedestrian", "track", *(f"track_grade{grade}" for grade in range(1, 6))}
"""Collection vehicles use these where they are streets with a name, or are let in by a sign."""
FOOTPATHS = {"footway", "path", "steps", "cycleway", "bridleway"}
HIGHWAYS = ROADS | SHARED | FOOTPATHS
ACCESS_KEYS = ("hgv", "motor_vehicle", "vehicle", "access")
"""The first that is set decides."""
_KEPT_OUT = {"no", "private", "agricultural", "forestry", "agricultural;forestry", "military", "emergency"}
_LET_IN = {"yes", "designated", "destination", "delivery", "permissive"}
_FIELDS = {
    "direction_field": ("oneway",),
    "speed_field": ("speed_kph", "maxspeed"),
    "level_field": ("layer", "level"),
    "footpath_field": ("footpath",),
    "width_field": ("width_m", "maxwidth", "width"),
    "weight_field": ("weight_t", "maxweight"),
    "height_field": ("height_m", "maxheight"),
    "ban_field": ("truck_ban",),
}
PICKED_SETTINGS = tuple(_FIELDS)
_PACKED_KEYS = ("oneway", "maxspeed", "layer", "maxwidth", "maxweight", "maxheight", "junction", "tunnel", *ACCESS_KEYS)

Own = TypeVar("Own", bound=StreetSettings)


def road_classes(layer: Layer) -> pd.Series:
    codes = _codes(layer, "highway", "fclass")
    return codes.map({code: code.partition(";")[0] for code in set(codes)}).astype(object)


def is_from_osm(layer: Layer, settings: StreetSettings) -> bool:
    """Tell whether a layer is to be read by its tags. A town's own field `highway` holds other words."""
    if not (settings.pick_fields and layer.find("highway", "fclass")):
        return False
    classes = road_classes(layer)
    return bool(2 * classes.isin(HIGHWAYS).sum() > (classes != "").sum())


def is_highway(layer: Layer) -> np.ndarray:
    """Tell which lines can be driven or walked. One without a class was drawn by hand, unless its other tags say."""
    classes = road_classes(layer)
    has_tags = _codes(layer, "osm_id") != ""
    return (classes.isin(HIGHWAYS) | ((classes == "") & ~has_tags)).to_numpy()


def is_footpath(layer: Layer) -> np.ndarray:
    classes = road_classes(layer)
    is_street = (_codes(layer, "name") != "") | _access(layer, ACCESS_KEYS[:3]).isin(_LET_IN)
    return (classes.isin(FOOTPATHS) | (classes.isin(SHARED) & ~is_street)).to_numpy()


def bans_trucks(layer: Layer) -> np.ndarray:
    access = _access(layer, ACCESS_KEYS)
    return (access.isin(_KEPT_OUT) | ((road_classes(layer) == "busway") & ~access.isin(_LET_IN))).to_numpy()


def is_one_way_untagged(layer: Layer, is_osm: bool) -> np.ndarray:
    """Tell which lines are one-way if nothing says otherwise."""
    is_roundabout = _codes(layer, "junction").isin({"roundabout", "circular"})
    return (is_roundabout | (is_osm and road_classes(layer) == "motorway")).to_numpy()


def with_picked_fields(layer: Layer, settings: Own, progress: Progress) -> tuple[Layer, Own]:
    """For a layer from OpenStreetMap, return it and settings that name each field that the user left open."""
    if not is_from_osm(layer, settings):
        return layer, settings
    layer = _unpacked(layer)
    picked = {name: layer.find(*fields) for name, fields in _FIELDS.items() if getattr(settings, name, None) == ""}
    derived = {}
    for name, keys, rule in (
        ("footpath_field", ("highway", "fclass"), is_footpath),
        ("ban_field", ACCESS_KEYS, bans_trucks),
    ):
        if picked.get(name) == "" and (found := list(filter(None, map(layer.find, keys)))):
            picked[name] = f"worked out from {' and '.join(found)}"
            derived[picked[name]] = np.where(rule(layer), "yes", "no")
    picked = {name: field for name, field in picked.items() if field}
    if picked:
        listed = "; ".join(f"{name.upper()}: {field}" for name, field in picked.items())
        progress.note(f'Layer "{layer.name}" comes from OpenStreetMap, so these fields were picked. {listed}.')
    return replace(layer, attributes=layer.attributes.assign(**derived)), replace(settings, **picked)  # type: ignore[arg-type]


def _unpacked(layer: Layer) -> Layer:
    """Give the tags that GDAL packs into `other_tags` fields of their own."""
    if not layer.find("other_tags"):
        return layer
    packed = layer.texts("other_tags")
    tags = {
        key: packed.str.extract(rf'"{re.escape(key)}"=>"([^"]*)"')[0] for key in _PACKED_KEYS if not layer.find(key)
    }
    return replace(layer, attributes=layer.attributes.assign(**{k: v for k, v in tags.items() if v.notna().any()}))


def _codes(layer: Layer, *names: str) -> pd.Series:
    return layer.texts(field).str.lower() if (field := layer.find(*names)) else layer.texts("")


def _access(layer: Layer, keys: tuple[str, ...]) -> pd.Series:
    access = layer.texts("")
    for key in keys:
        access = access.where(access != "", _codes(layer, key))
    return access
