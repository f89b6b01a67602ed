"""What the printed day and night map shows. The print layout that shows it is QGIS's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.declarations.outputs import VISITS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import for_readers, tr, tr_plural
from ...base.wording import WEEKDAYS, capitalised, days_in_full, short_clock
from ...jobs.results import Result
from ...streets.roads.reading import name_field_of
from ...tables.inputs.layer import Layer
from .credit import map_credit
from .older_plans import with_keys
from .plan_layers import read_output, told_times_s
from .sheet_contents import ShiftPage
from .specs import PublicMapSettings, ShiftMapSettings

ROUNDING_S = 900


def street_name_field(layers: Mapping[str, Layer], settings: PublicMapSettings) -> str:
    return name_field_of(layers["roads"], settings.name_field) if "roads" in layers else ""


def compose_shift_map(layers: Mapping[str, Layer], settings: ShiftMapSettings, progress: Progress) -> Result:
    """Its contents are the pages, the streets' name field, the credit, the bounds and their CRS."""
    layer = layers["visits"]
    visits = progress.wait_for(lambda: with_keys(read_output(layer, VISITS)))
    stops = visits.assign(time_s=told_times_s(visits))[visits["kind"] == "collect"].sort_values("time_s")
    if len(shifts := stops["shift"].unique().tolist()) < 2:
        raise InputError(
            tr('Layer "{layer}" has collections in one shift at most. Choose a day and night plan.', layer=layer.name)
        )
    with for_readers():
        pages = list(_pages(stops, shifts))
    bounds = shapely.total_bounds(stops["geometry"].to_numpy()).tolist()
    summary = tr_plural(
        len(pages), "{shifts} shifts on {count:,} page.", "{shifts} shifts on {count:,} pages.", shifts=len(shifts)
    )
    contents = pages, street_name_field(layers, settings), map_credit(layers, settings.credit), bounds, layer.crs
    return Result({}, {"SHIFT_COUNT": len(shifts)}, (summary,), {}, contents=contents)


def _pages(stops: pd.DataFrame, shifts: list[str]) -> Iterator[ShiftPage]:
    """A page has one stream, and one weekday if a point's shifts differ by day. Otherwise marks would seem to meet."""
    has_streams = stops["stream"].nunique() > 1
    for stream, of_stream in stops.groupby("stream", sort=False):
        by_day = of_stream.groupby(["point_key", "day"])["shift"].agg(frozenset)
        is_by_day = (by_day.groupby("point_key").nunique() > 1).any()
        for day in [day for day in WEEKDAYS if day in set(of_stream["day"])] if is_by_day else [""]:
            rows = of_stream[of_stream["day"] == day] if day else of_stream
            chosen = {
                field: value for field, value in (("stream", stream if has_streams else ""), ("day", day)) if value
            }
            yield ShiftPage(
                ", ".join(filter(None, (shown_name(chosen.get("stream", "")), day and days_in_full(day)))),
                chosen,
                [(name, _legend_entry(name, rows["time_s"][rows["shift"] == name])) for name in shifts],
                int(rows["point_key"].nunique()),
                bool((rows.groupby("point_key")["shift"].nunique() > 1).any()),
            )


def _legend_entry(name: str, times_s: pd.Series) -> str:
    if times_s.empty:
        return ""
    start, end = (
        short_clock(steps * ROUNDING_S) for steps in (times_s.min() // ROUNDING_S, -(-times_s.max() // ROUNDING_S))
    )
    return tr(
        "{shift}: the truck comes here from {start} to {end}", shift=capitalised(shown_name(name)), start=start, end=end
    )
