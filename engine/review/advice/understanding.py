"""Say in a few words what was understood of each layer and field, so that a wrong choice shows at once."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import shapely

from ...base.declarations.route_settings import RouteSettings
from ...base.progress import SILENT, Progress, Reading
from ...base.translating import marked, tr, tr_plural
from ...base.units import speed_text
from ...base.wording import counted, sentences
from ...streets.roads.classes import CLASSES
from ...streets.roads.osm_layers import is_from_osm, with_picked_fields
from ...streets.roads.reading import read_roads
from ...tables.inputs.layer import Layer

NO_MAIN_ROAD = marked("No main road is known.")


def of_any_layer(layers: Mapping[str, Layer], settings: RouteSettings) -> dict[str, str]:
    """Return a text for each layer and each chosen field, by the name of its option."""
    texts = {
        name: f"{counted(len(layer), 'place') if name in ('depots', 'disposal') else counted(len(layer), 'feature')}."
        for name, layer in layers.items()
    }
    for name, _, option in settings.declared():
        if option.field_of in layers and (field := getattr(settings, name)):
            values = (layers[option.field_of].joined if option.takes_several else layers[option.field_of].texts)(field)
            filled = values[values != ""]
            texts[name] = tr("Filled for {filled:,} of {rows:,}.", filled=len(filled), rows=len(values))
            if len(filled):
                texts[name] = tr(
                    'Filled for {filled:,} of {rows:,}, such as "{example}".',
                    filled=len(filled),
                    rows=len(values),
                    example=_shortened(filled.iloc[0]),
                )
    return texts


def _shortened(text: str) -> str:
    """A label cannot break a long ID, and would widen its page."""
    return re.sub(r"(\S{16})\S{3,}", "\\1…", text[:40])


def of_roads(layer: Layer, settings: RouteSettings, progress: Progress) -> dict[str, str]:
    lines = read_roads(*with_picked_fields(layer, settings, SILENT), replace(SILENT, on_reading=progress.on_reading))
    length = settings.distance_text(shapely.length(lines["geometry"].to_numpy()).sum())
    lines = lines.drop_duplicates("feature")
    one_way = int((lines["forward"] != lines["backward"]).sum())
    closed = int(lines["is_closed"].sum())
    slowest, fastest = map(speed_text, lines["speed_kph"].agg(["min", "max"]))
    names = lines["name"][lines["name"] != ""]
    main = sum(CLASSES[road_class].is_main for road_class in lines["road_class"])
    source = tr("It comes from OpenStreetMap, so its tags are read.") if is_from_osm(layer, settings) else ""
    directions = counted(one_way, "one-way street") if one_way else tr("Every street is two-way")
    return {
        "roads": sentences(f"{counted(len(lines), 'line')}, {length}.", source),
        "direction_field": tr("{directions}, and {closed:,} closed.", directions=directions, closed=closed)
        if closed
        else f"{directions}.",
        "speed_field": tr("{slowest} on every street.", slowest=slowest)
        if slowest == fastest
        else tr("{slowest} to {fastest}.", slowest=slowest.partition(" ")[0], fastest=fastest),
        "name_field": (
            tr_plural(
                names.nunique(),
                '{count:,} name, such as "{names}".',
                '{count:,} names, such as "{names}".',
                names=names.iloc[0],
            )
            if len(names)
            else tr("The directions will name no street.")
        ),
        "class_field": tr_plural(main, "{count:,} line of main road.", "{count:,} lines of main road.")
        if main
        else tr(NO_MAIN_ROAD),
    }


def of_stops(stops: pd.DataFrame, settings: RouteSettings, *, has_streams: bool) -> dict[str, str]:
    usual = "amount_per_km" if stops["length_m"].any() else "default_amount"
    total = tr("{amount} in all.", amount=settings.amount_text(stops["amount"].sum()))
    if has_streams:
        total = tr("It counts only for streams that have no amount of their own.")
    texts = {"amount_field" if settings.amount_field else usual: total}
    if length_m := stops["length_m"].sum():
        return texts | {"passes": tr("{distance} of passes.", distance=settings.distance_text(length_m))}
    return texts | {"stops": f"{counted(len(stops), 'point')}."}


def of_unclear_values(readings: Iterable[Reading], values: Mapping[str, Any]) -> dict[str, str]:
    """Return a text for each setting that names a field with values that were not understood."""
    counts = Counter(reading.field for reading in readings if not reading.taken_for)
    return {
        name: tr_plural(
            counts[field],
            "{count:,} value is not understood. See the last page.",
            "{count:,} values are not understood. See the last page.",
        )
        for name, field in values.items()
        if name.endswith("_field") and field in counts
    }
