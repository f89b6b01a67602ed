"""Read collection points, depots and disposal sites."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.outputs import LIST_REJECTED_FIELD, REJECTION_FIELD
from ...base.declarations.route_settings import RouteSettings
from ...base.declarations.service_settings import TimetableSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import any_of, figure, some_of
from .clock_times import period_s, time_texts, times_of_day
from .layer import Layer
from .readings import show_reading
from .timetable import check_kept_times, stays_s, with_kept_times
from .values import DAY_S, quantities, word_list

OSM_STREET_FIELDS = ("addr:street", "addr_street")


def stop_ids(layer: Layer, id_field: str, progress: Progress) -> np.ndarray:
    """Return each stop's ID as typed. The feature ID stands in for a missing one."""
    _require_features(layer)
    feature_ids = layer.attributes.index.astype(str).to_numpy(dtype=object)
    if not id_field:
        return feature_ids
    ids = layer.stored(id_field).to_numpy(dtype=object)
    where = tr('Field "{id_field}" of layer "{layer}"', id_field=id_field, layer=layer.name)
    if (is_empty := ids == "").any():
        ids = np.where(is_empty, "feature " + feature_ids, ids)
        progress.warn(
            tr_plural(
                is_empty.sum(),
                "{where} is empty for {count:,} stop, which is named by feature ID.",
                "{where} is empty for {count:,} stops, which are named by feature ID.",
                where=where,
            )
        )
    if len(repeated := pd.unique(ids[pd.Series(ids).duplicated()])):
        progress.warn(
            tr(
                "{where} repeats these IDs: {listed}. Each feature is still a stop of its own.",
                where=where,
                listed=some_of(repeated),
            )
        )
    return ids


def stop_names(stops: pd.DataFrame) -> list[str]:
    """Return what messages call each row."""
    pattern = tr("stop {stop_id}", stop_id="{stop_id}")
    return [pattern.replace("{stop_id}", stop_id) for stop_id in stops["stop_id"]]


def addresses_or_ids(stops: pd.DataFrame) -> pd.Series:
    return stops["address"].where(stops["address"].fillna("") != "", stops["stop_id"])


def read_stops(layer: Layer, settings: RouteSettings, progress: Progress) -> pd.DataFrame:
    """Return one row for each feature, with its loads, service time, window, and the vehicles and shifts it names."""
    ids = stop_ids(layer, settings.id_field, progress)
    stops = pd.DataFrame({"stop_id": ids, "geometry": layer.shapes})
    names = stop_names(stops)
    for column, field, default in (
        ("amount", settings.amount_field, settings.default_amount),
        ("volume", settings.volume_field, 0.0),
        ("second", settings.second_field, 0.0),
        ("service_s", settings.service_field, settings.service_seconds),
    ):
        values = quantities(layer, field, names) if field else np.full(len(ids), float(default))
        if missing := int(np.isnan(values).sum()):
            progress.warn(
                tr_plural(
                    missing,
                    'Field "{field}" of layer "{layer}" is empty for {count:,} stop; {default} is used there.',
                    'Field "{field}" of layer "{layer}" is empty for {count:,} stops; {default} is used there.',
                    field=field,
                    layer=layer.name,
                    default=figure(default),
                )
            )
        stops[column] = np.nan_to_num(values, nan=default)
    if (timetable := TimetableSettings.taken_from(settings)).departure_field:
        stops["service_s"] = pd.Series(stays_s(layer, timetable, names)).fillna(stops["service_s"])
    for column, field in (
        ("vehicles", settings.vehicle_field),
        ("shifts", settings.shift_field),
        ("district", settings.district_field),
        ("rejection", layer.find(REJECTION_FIELD)),
        ("note", settings.note_field),
        (
            "address_street",
            settings.address_street_field or layer.find(*OSM_STREET_FIELDS if settings.pick_fields else ()),
        ),
    ):
        stops[column] = layer.texts(field).to_numpy()
    for column, field, usual in (
        ("vehicles", settings.vehicle_field, tr("any vehicle")),
        ("shifts", settings.shift_field, tr("any shift")),
    ):
        words = {text: any_of(sorted(word_list(text))) or usual for text in stops[column].unique()}
        show_reading(layer, field, stops[column].map(words), progress)
    if settings.district_field and (missing := int((stops["district"] == "").sum())):
        progress.warn(
            tr_plural(
                missing,
                'Field "{district_field}" of layer "{layer}" is empty for {count:,} stop, which may go on any route.',
                'Field "{district_field}" of layer "{layer}" is empty for {count:,} stops, which may go on any route.',
                district_field=settings.district_field,
                layer=layer.name,
            )
        )
    rejected_rows = np.nan_to_num(quantities(layer, layer.find(LIST_REJECTED_FIELD), names))
    stops = stops.assign(
        address=layer.joined(settings.address_field).to_numpy(), point_key="", rejected_rows=rejected_rows
    )
    stops = stops.assign(
        length_m=0.0, work_s=0.0, kerb=0, lane=0, is_stray=False, urgency=1.0, published_s=np.nan, earlier_s=np.nan
    )
    return stops.join(_windows(layer, settings.open_field, settings.close_field, names))


def with_todays_times(stops: pd.DataFrame, layer: Layer, given: RouteSettings) -> pd.DataFrame:
    """Return the stops of a plan with one shift, each with today's time and any window that keeps it."""
    settings = TimetableSettings.taken_from(given)
    check_kept_times(settings)
    times_s = times_of_day(layer, settings.today_time_field, stop_names(stops))
    return with_kept_times(stops.assign(earlier_s=times_s), settings)


def _windows(layer: Layer, open_field: str, close_field: str, names: list[str]) -> pd.DataFrame:
    """Return `open_s` and `close_s`, both NaN where any time will do. One end alone runs from or until midnight."""
    texts = list(zip(*time_texts(layer, open_field, close_field), strict=True))
    fields = ", ".join(f'"{field}"' for field in (open_field, close_field) if field)
    read: dict[tuple[str, str], tuple[float, float]] = {}
    for (opens, closes), name in zip(texts, names, strict=True):
        if (opens, closes) not in read:
            where = tr('The window of {name} in layer "{layer}" ({fields})', name=name, layer=layer.name, fields=fields)
            open_s, close_s = period_s(opens or "00:00", closes or "24:00", where)
            read[opens, closes] = (open_s, close_s) if close_s - open_s < DAY_S else (np.nan, np.nan)
    return pd.DataFrame([read[pair] for pair in texts], columns=["open_s", "close_s"])


def centres(shapes: np.ndarray) -> np.ndarray:
    """Return one point on each shape, or None. On a line it is the middle."""
    is_line = shapely.get_dimensions(shapes) == 1
    middles = shapely.line_interpolate_point(np.where(is_line, shapes, None), 0.5, normalized=True)
    return np.where(is_line, middles, shapely.point_on_surface(shapes))


def read_facilities(layer: Layer, kind: str, open_field: str = "", close_field: str = "") -> pd.DataFrame:
    """Return one row for each depot or disposal site: name, geometry, hours, and the title that messages call it by."""
    _require_features(layer)
    names = layer.texts(layer.find("name", "id")).to_numpy(dtype=object)
    names = np.where(names == "", [f"{kind} {number + 1}" for number in range(len(layer))], names)
    titles = [tr('"{name}" in layer "{layer}"', name=name, layer=layer.name) for name in names]
    if len(nowhere := np.flatnonzero(shapely.is_missing(layer.shapes))):
        raise InputError(
            tr("{titles} has no usable geometry. Give it a position or delete it.", titles=titles[nowhere[0]])
        )
    facilities = pd.DataFrame({"name": names, "geometry": layer.shapes, "title": titles})
    return facilities.join(_windows(layer, open_field, close_field, [f'"{name}"' for name in names]))


def _require_features(layer: Layer) -> None:
    if not len(layer):
        raise InputError(
            tr('Layer "{layer}" has no features. Add some, or check its filter and selection.', layer=layer.name)
        )
