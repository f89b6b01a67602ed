"""What each point asks of the week: its streams, how often, and on which days.

A *demand* is one stream at one point. The table of demands has the columns of the table of stops, with that stream's
amount, and `stop_row`, `stream` (an index), `visits` (a week) and `allowed` (a day mask).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.code_words import shown_name
from ...base.declarations.measured import MEASURED_FIELD, stream_field
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import figure, sentences, some_of
from ...tables.inputs.day_fields import read_allowed_days
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import stop_names
from ...tables.inputs.values import quantities
from ...tables.inputs.weekdays import EVERY_DAY, days_shown, read_days
from .settings import DaySettings
from .streams import Stream
from .today import day_language, of_stream, warn_of_unknown_weeks


def nothing_to_collect() -> tuple[str, str]:
    """Return the reason and the detail for a point that has no demand."""
    return "nothing_to_collect", tr("Its amount in every stream, or its visits a week, is 0. Enter more to serve it.")


def working_days(settings: DaySettings) -> int:
    text = settings.days.strip() or DaySettings.days
    return read_days({text: settings.title("days")}, *day_language(settings))[text]


def demands_of(
    stops: pd.DataFrame,
    layer: Layer,
    streams: Sequence[Stream],
    worked: int,
    settings: DaySettings,
    progress: Progress,
) -> pd.DataFrame:
    """Return the demands of stops that have today's days."""
    allowed = _allowed(stops, layer, worked, settings, progress)
    own_visits = _frequencies(stops, layer, settings)
    is_said = settings.frequency_field or any(stream.visits_per_week for stream in streams)
    if len(streams) == 1 and not is_said and streams[0].every_weeks == 1:
        own_visits = stops["today"].map(int.bit_count).replace(0, math.nan).to_numpy(dtype=float)
        if count := int((own_visits > 1).sum()):
            progress.note(
                tr_plural(
                    count,
                    "{count:,} point keeps the several visits a week of today.",
                    "{count:,} points keep the several visits a week of today.",
                )
            )
    tables = []
    for index, stream in enumerate(streams):
        if stream.visits_per_week > worked.bit_count():
            raise InputError(
                tr(
                    "{where} is {visits_per_week}, more than the working days, {days}, can hold. Lower it, or add to "
                    "{setting}.",
                    where=stream.where("visits_per_week"),
                    visits_per_week=stream.visits_per_week,
                    days=days_shown(worked),
                    setting=settings.title("days"),
                )
            )
        visits = np.nan_to_num(own_visits, nan=stream.visits_per_week or 1).astype(int)
        visits = visits if stream.every_weeks == 1 else np.minimum(visits, 1)
        amounts = _amounts(stops, layer, stream, progress)
        table = of_stream(stops, layer, stream, settings, progress)
        table = table.assign(stop_row=stops.index, stream=index, visits=visits, allowed=allowed, amount=amounts)
        tables.append(table[(visits > 0) & ((amounts > 0) | (not stream.amount_field))])
    demands = pd.concat(tables, ignore_index=True)
    if len(crowded := demands[demands["visits"] > demands["allowed"].map(int.bit_count)].drop_duplicates("stop_row")):
        first = crowded.iloc[0]
        stop = first["stop_id"]
        days = days_shown(first["allowed"])
        fault = tr(
            'Stop {stop} of layer "{layer}" needs {visits} visits a week, more than its days, {days}, can hold.',
            stop=stop,
            layer=layer.name,
            visits=first["visits"],
            days=days,
        )
        if first["allowed"] == worked:
            cure = tr("Lower its visits, or add to {setting}.", setting=settings.title("days"))
        else:
            cure = tr('Lower its visits, or add to its days in field "{days_field}".', days_field=settings.days_field)
        others = tr("The same goes for {listed}.", listed=some_of(crowded["stop_id"][1:])) if len(crowded) > 1 else ""
        raise InputError(sentences(fault, cure, others))
    warn_of_unknown_weeks(demands, streams, settings, progress)
    return demands


def as_measured(streams: Sequence[Stream], layer: Layer, amount_field: str) -> list[Stream]:
    """Where a plan is made with the measured amounts, each stream that was weighed takes its own."""
    fields = [layer.find(stream_field(stream.name)) if amount_field == MEASURED_FIELD else "" for stream in streams]
    return [
        replace(stream, amount_field=field or stream.amount_field)
        for stream, field in zip(streams, fields, strict=True)
    ]


def _allowed(stops: pd.DataFrame, layer: Layer, worked: int, settings: DaySettings, progress: Progress) -> np.ndarray:
    field = settings.days_field
    ids = stops["stop_id"].to_numpy()
    named = np.array(read_allowed_days(layer, field, stop_names(stops), day_language(settings), progress))
    allowed = np.where(named > 0, named, EVERY_DAY) & worked
    if len(barred := np.flatnonzero(allowed == 0)):
        raise InputError(
            tr(
                'Field "{field}" of layer "{layer}" allows only days that are not worked at stop {listed}. Allow one '
                "of {days}, or add to {setting}.",
                field=field,
                layer=layer.name,
                listed=some_of(f"{ids[row]} ({days_shown(named[row])})" for row in barred),
                days=days_shown(worked),
                setting=settings.title("days"),
            )
        )
    # Whoever names most days, or all but some, has not asked for the weekend.
    if idle := [row for row in np.flatnonzero(named & ~worked) if int(named[row]).bit_count() < 5]:
        progress.warn(
            tr(
                'Field "{field}" of layer "{layer}" names a day that is not worked at stop {listed}. Their other days '
                "are used.",
                field=field,
                layer=layer.name,
                listed=some_of(f"{ids[row]} ({days_shown(named[row] & ~worked)})" for row in idle),
            )
        )
    if len(moved := np.flatnonzero(stops["today"] & ~worked)):
        progress.warn(
            tr_plural(
                len(moved),
                "{count:,} point is served today on a day that is not worked, and must change: {listed}. To keep "
                "their days, add to {setting}.",
                "{count:,} points are served today on a day that is not worked, and must change: {listed}. To keep "
                "their days, add to {setting}.",
                listed=some_of(f"{ids[row]} ({days_shown(stops.today[row] & ~worked)})" for row in moved),
                setting=settings.title("days"),
            )
        )
    return allowed


def _frequencies(stops: pd.DataFrame, layer: Layer, settings: DaySettings) -> np.ndarray:
    if not settings.frequency_field:
        return np.full(len(stops), math.nan)
    visits = quantities(layer, settings.frequency_field, names := stop_names(stops))
    if len(wrong := np.flatnonzero(visits % 1 > 0)):
        raise InputError(
            tr(
                'Field "{frequency_field}" of layer "{layer}" must hold whole visits a week, but {listed}. For less '
                "than once a week, use a stream with every_weeks.",
                frequency_field=settings.frequency_field,
                layer=layer.name,
                listed=some_of(tr("{names} has {visits:g}", names=names[row], visits=visits[row]) for row in wrong),
            )
        )
    return np.minimum(visits, 1e6)


def _amounts(stops: pd.DataFrame, layer: Layer, stream: Stream, progress: Progress) -> np.ndarray:
    """A stream's own amount is for each point, and for each km of a pass along a street."""
    units = np.where(stops["length_m"] > 0, stops["length_m"] / 1000, 1.0)
    usual = stops["amount"].to_numpy() if math.isnan(stream.amount) else stream.amount * units
    if not stream.amount_field:
        return usual
    if not layer.find(stream.amount_field):
        raise InputError(
            tr(
                '{where} is "{amount_field}", which is no field of layer "{layer}". Use one of {listed}, or leave it '
                "empty.",
                where=stream.where("amount_field"),
                amount_field=stream.amount_field,
                layer=layer.name,
                listed=some_of(layer.attributes.columns) or tr("its fields"),
            )
        )
    amounts = quantities(layer, stream.amount_field, stop_names(stops))
    if (is_empty := np.isnan(amounts)).any():
        progress.warn(
            tr_plural(
                is_empty.sum(),
                'Field "{amount_field}" of layer "{layer}" is empty for {count:,} stop; {usual} is used there. Enter '
                "0 where there is no {stream}.",
                'Field "{amount_field}" of layer "{layer}" is empty for {count:,} stops; {usual} is used there. Enter '
                "0 where there is no {stream}.",
                amount_field=stream.amount_field,
                layer=layer.name,
                usual=figure((usual / units)[is_empty][0]),
                stream=shown_name(stream.name),
            )
        )
    return np.where(is_empty, usual, amounts)
