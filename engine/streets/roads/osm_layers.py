"""Recognise a road layer from OpenStreetMap, and pick or work out the fields that the user has left open."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ...base.declarations.street_settings import StreetSettings
from ...base.progress import Progress
from ...base.translating import tr
from ...tables.inputs.layer import Layer
from .osm_fields import fields_table
from .osm_tags import HIGHWAY_CLASSES, is_read
from .sizes import SIZES

FIELDS = {
    "direction_field": "oneway",
    "level_field": "level",
    "footpath_field": "footpath",
    "class_field": "road_class",
    **{size.setting: size.column for size in SIZES.values()},
    "ban_field": "truck_ban",
    "closed_hours_field": "shut_hours",
    "conditions_field": "conditions",
}
"""What the import calls the field of each setting. The names are short enough for a shapefile."""
_OWN_FIELDS = {"speed_field": ("speed_kph", "maxspeed"), "sides_field": ("sides",), "dead_end_field": ("dead_end",)}
PICKED_SETTINGS = tuple(dict.fromkeys(("direction_field", "speed_field", *FIELDS, *_OWN_FIELDS)))
PICKED = "picked: "
"""Begins the name of a field that was picked. Its units are metric, whatever the settings say."""
_PACKED_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_SUFFIX = re.compile(r"_(?=hgv|goods|motorcar|motor_vehicle|forward|backward|conditional|physical|destination)")
_CUT_SHORT = {"motor_vehi": "motor_vehicle", "maxaxleloa": "maxaxleload", "fclass": "highway"}

Own = TypeVar("Own", bound=StreetSettings)


def highways(layer: Layer) -> pd.Series:
    codes = layer.texts(layer.find("highway", "fclass"), lambda stored, _: stored in HIGHWAY_CLASSES).str.lower()
    return codes.map({code: code.partition(";")[0] for code in set(codes)}).astype(object)


def is_from_osm(layer: Layer, settings: StreetSettings) -> bool:
    """Tell whether a layer is to be read by its tags. A town's own field `highway` holds other words."""
    if not (settings.pick_fields and layer.find("highway", "fclass")):
        return False
    classes = highways(layer)
    return bool(2 * classes.isin(HIGHWAY_CLASSES).sum() > (classes != "").sum())


def is_imported(layer: Layer) -> bool:
    """Tell a layer of the import, which has plain fields that its user may have changed, from one with tags."""
    return bool(layer.find("truck_ban"))


def is_highway(layer: Layer) -> np.ndarray:
    """Tell which lines can be driven or walked. One without a class was drawn by hand, unless its other tags say."""
    classes = highways(layer)
    has_tags = layer.texts(layer.find("osm_id")) != ""
    return (classes.isin(HIGHWAY_CLASSES) | ((classes == "") & ~has_tags)).to_numpy()


def tags_of(layer: Layer) -> list[dict[str, str]]:
    """Return each feature's tags: its fields, whatever a format has made of their names, and GDAL's `other_tags`."""
    tags: list[dict[str, str]] = [{} for _ in range(len(layer))]
    if field := layer.find("other_tags"):
        for line_tags, packed in zip(tags, layer.texts(field), strict=True):
            line_tags |= {key: value.replace('\\"', '"') for key, value in _PACKED_TAG.findall(packed) if is_read(key)}
    for field in map(str, layer.attributes.columns):
        key = _CUT_SHORT.get(field.lower()) or _SUFFIX.sub(":", field.lower()).replace(
            "oneway_vehicle", "oneway:vehicle"
        )
        if is_read(key):
            texts = layer.texts(field, lambda _stored, _shown: True).to_numpy()
            for row in np.flatnonzero(texts != ""):
                tags[row][key] = texts[row]
    return tags


def with_picked_fields(layer: Layer, settings: Own, progress: Progress) -> tuple[Layer, Own]:
    """For a layer from OpenStreetMap, return it and settings that name each field that the user left open."""
    if not is_from_osm(layer, settings) or any(str(field).startswith(PICKED) for field in layer.attributes.columns):
        return layer, settings
    found = {name: layer.find(*fields) for name, fields in _OWN_FIELDS.items()}
    tags_named = () if is_imported(layer) else ("oneway", "level") if layer.find("layer", "other_tags") else ("oneway",)
    found |= {name: layer.find(field) for name, field in FIELDS.items() if field not in tags_named}
    columns = {name: layer.attributes[field] for name, field in found.items() if field}
    sources = {name: found[name] for name in columns}
    if not (is_imported(layer) and found["class_field"]):
        tags = [
            line_tags if is_kept else {} for line_tags, is_kept in zip(tags_of(layer), is_highway(layer), strict=True)
        ]
        worked_out = fields_table(((line_tags, {}) for line_tags in tags), progress).set_axis(layer.attributes.index)
        columns = {name: worked_out[field] for name, field in FIELDS.items()} | columns
        columns.setdefault(
            "speed_field", pd.Series([line_tags.get("maxspeed") for line_tags in tags], layer.attributes.index)
        )
        unpacked = {field: worked_out[field] for field in ("tunnel", "junction") if not layer.find(field)}
        layer = replace(layer, attributes=layer.attributes.assign(**unpacked))
    columns = {
        name: values
        for name, values in columns.items()
        if getattr(settings, name, None) == "" and (values.notna() & (values != "")).any()
    }
    listed = "; ".join(
        f"{name.upper()}: {sources.get(name) or tr('from the tags')}" for name in PICKED_SETTINGS if name in columns
    )
    if listed:
        progress.note(
            tr(
                'Layer "{layer}" comes from OpenStreetMap, so these fields were picked. {listed}.',
                layer=layer.name,
                listed=listed,
            )
        )
    names = {name: PICKED + sources.get(name, FIELDS.get(name, "maxspeed")) for name in columns}
    attributes = layer.attributes.assign(**{names[name]: values for name, values in columns.items()})
    meanings = {names[name]: layer.meanings[sources[name]] for name in columns if sources.get(name) in layer.meanings}
    return replace(layer, attributes=attributes, meanings=layer.meanings | meanings), replace(settings, **names)  # type: ignore[arg-type]
