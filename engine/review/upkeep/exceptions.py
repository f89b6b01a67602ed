"""Read the exceptions that hold on a date."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import RouteSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import any_of
from ...planners.week.streams import Stream
from ...tables.inputs.columns import read_columns
from ...tables.inputs.dates import read_dates
from ...tables.inputs.layer import Layer, plain_name
from ...tables.inputs.points import read_stops
from ...tables.inputs.values import quantities
from ...tables.inputs.weekdays import EVERY_DAY
from .specs import EXCEPTION_KINDS, DatedSettings

JOBS = ("missed", "extra")
_TEXTS = ("name", "kind", "first_day", "last_day", "truck", "stream", "address")

_COLUMNS = dict.fromkeys((*_TEXTS, "amount"), ()) | {"first_day": ("date",), "last_day": ("end_date",)}


def exceptions_on(layer: Layer | None, day: date, settings: DatedSettings, progress: Progress) -> pd.DataFrame:
    """Return their texts, `amount` and `geometry`. Every row is checked, whatever its dates."""
    if layer is None:
        return pd.DataFrame(columns=[*_TEXTS, "amount", "geometry"])
    columns = read_columns(layer, _COLUMNS, progress, needed=["kind", "first_day"])
    rows = pd.DataFrame({name: layer.texts(columns[name]).to_numpy() for name in _TEXTS}).assign(geometry=layer.shapes)
    features = [tr("feature {feature}", feature=feature) for feature in layer.attributes.index]
    rows["name"] = rows["name"].where(rows["name"] != "", features)
    rows["amount"] = quantities(layer, columns["amount"], rows["name"].tolist())
    places = [tr('Exception "{name}" of layer "{layer}"', name=name, layer=layer.name) for name in rows["name"]]
    kinds = {plain_name(word): kind for kind, words in EXCEPTION_KINDS.items() for word in (kind, words, tr(words))}
    rows["last_day"] = rows["last_day"].where(rows["last_day"] != "", rows["first_day"])
    texts = {text: place for name in ("first_day", "last_day") for text, place in zip(rows[name], places, strict=True)}
    dates = read_dates(
        {text: tr("A date of {place}", place=place) for text, place in texts.items()},
        settings,
        tr('Layer "{layer}"', layer=layer.name),
    )
    for row, place in zip(rows.itertuples(), places, strict=True):
        if (kind := kinds.get(plain_name(row.kind))) is None:
            raise InputError(
                tr(
                    '{place} has the kind "{kind}". Write {kinds}.',
                    place=place,
                    kind=row.kind,
                    kinds=any_of(EXCEPTION_KINDS),
                )
            )
        if dates[row.last_day] < dates[row.first_day]:
            raise InputError(tr("{place} ends before it begins. Correct its last day.", place=place))
        if kind == "truck_out" and not row.truck:
            raise InputError(tr('{place} names no truck. Enter one, or a route number, under "truck".', place=place))
        if kind != "truck_out" and (row.geometry is None or row.geometry.is_empty):
            raise InputError(tr("{place} has no position. Put it on the map.", place=place))
    holds = [
        dates[first] <= day <= dates[last] for first, last in zip(rows["first_day"], rows["last_day"], strict=True)
    ]
    return rows.assign(kind=[kinds[plain_name(kind)] for kind in rows["kind"]])[np.array(holds, dtype=bool)]


def job_stops(
    jobs: pd.DataFrame, due: pd.DataFrame, streams: Sequence[Stream], settings: DatedSettings, progress: Progress
) -> pd.DataFrame:
    """Return a stop for each missed bin and extra job, like those that are due on the date."""
    notes = [tr(EXCEPTION_KINDS[kind]) for kind in jobs["kind"]]
    cells = jobs[["name", "address"]].assign(note=notes).reset_index(drop=True)
    layer = Layer(tr("Exceptions"), cells, jobs["geometry"].to_numpy(), "")
    plain = RouteSettings(
        id_field="name", address_field="address", note_field="note", service_seconds=settings.service_seconds
    )
    stops = read_stops(layer, plain, replace(progress, warn=lambda _: None)).assign(left_share=1.0)
    usual = pd.Series(due["amount"].median(), stops.index)
    if streams:
        names = {stream.name.casefold(): index for index, stream in enumerate(streams)}
        for job in jobs[(jobs["stream"] != "") & ~jobs["stream"].str.casefold().isin(names)].itertuples():
            raise InputError(
                tr(
                    'Exception "{name}" has the stream "{stream}". Write {streams}.',
                    name=job.name,
                    stream=job.stream,
                    streams=any_of(stream.name for stream in streams),
                )
            )
        first = due.iloc[due["stream"].argmin()]
        stream = jobs["stream"].str.casefold().map(names).fillna(first["stream"]).astype(int).to_numpy()
        stops = stops.assign(
            stream=stream, week=first["week"], day=first["day"], visits=1, scale=1.0, allowed=EVERY_DAY, today=0
        )
        usual = stops["stream"].map(due.groupby("stream")["amount"].median()).fillna(usual)
    return stops.assign(amount=pd.Series(jobs["amount"].to_numpy(dtype=float)).fillna(usual))
