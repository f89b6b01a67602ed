"""Read tracks, lifts and tickets as they are exported. A row that cannot be used is listed with its reason."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from ...tables.inputs.columns import read_columns
from ...tables.inputs.coordinates import find_columns
from ...tables.inputs.layer import Layer
from ...tables.inputs.log_times import log_times
from ...tables.inputs.values import narrow, one_spelling, quantities
from .specs import ROW_REASONS, TrackSettings

DOUBTFUL_M_PER_S, NOISE_M = (38.0, 55.0), 100.0
RUNS_LOOKED_BACK, JUMP_FIXES = 12, 60
"""Keeping an impossible jump is as bad as leaving out so many fixes."""
HEAVIEST = 3.0
"""Times the weight that nine loads in ten of the stream stay under."""
_TRUCK_NAMES = ("vehicle", "truck_name", "truck_id", "vehicle_id", "vehicle_name", "unit", "plate", "asset", "device")
_TIME_NAMES = ("timestamp", "datetime", "date_time", "gps_time", "message_time", "load_time", "time_in", "time_utc")
_WEIGHTS = {
    "weight": ("net", "net_weight", "net_kg", "weight_kg", "kg", "load_weight", "amount"),
    "gross": ("gross_kg", "gross_weight"),
    "tare": ("tare_kg", "tare_weight"),
}
_NUMBER = r"[+-]?[\d.,\s'\u2019]*\d(e[+-]?\d+)?\s*(kgs?|t|lbs?|tons?|tonnes?)?\.?"
_EVENTS = {"truck": _TRUCK_NAMES, "date": ("day",), "time": _TIME_NAMES, **_WEIGHTS}
_EVENTS |= {"stream": ("load_type", "material", "waste_type", "fraction"), "bin": ("bin_id", "stop_id", "rfid", "tag")}


@dataclass
class Unused:
    """The rows that are left out."""

    parts: list[pd.DataFrame] = field(default_factory=list)

    def add(self, table: str, rows: Sequence[int], reason: str, detail: object = None) -> None:
        if len(rows):
            words = tr(ROW_REASONS[reason]) if detail is None else detail
            self.parts.append(
                pd.DataFrame({"table": table, "row": np.asarray(rows), "reason": reason, "detail": words})
            )

    def without(self, table: str, rows: pd.DataFrame, is_bad: np.ndarray | pd.Series, reason: str) -> pd.DataFrame:
        is_bad = np.asarray(is_bad, dtype=bool)
        self.add(table, rows.index[is_bad], reason)
        return rows[~is_bad]

    @property
    def rows(self) -> pd.DataFrame:
        empty = pd.DataFrame(columns=["table", "row", "reason", "detail"])
        return pd.concat(self.parts).sort_values(["table", "row"], kind="stable") if self.parts else empty

    def warn(self, progress: Progress) -> None:
        rows = self.rows
        for table, reasons in rows[rows["reason"] != "gap"].groupby("table")["reason"]:
            listed = ", ".join(
                f"{count:,} {tr(ROW_REASONS[reason])}" for reason, count in reasons.value_counts().items()
            )
            progress.warn(
                tr_plural(
                    len(reasons),
                    '{count:,} row of "{table}" is not used: {listed}. The table "Rows not used" lists it.',
                    '{count:,} rows of "{table}" are not used: {listed}. The table "Rows not used" lists them.',
                    table=table,
                    listed=listed,
                )
            )


def read_fixes(layer: Layer, settings: TrackSettings, unused: Unused, progress: Progress) -> pd.DataFrame:
    """Return `truck`, `time_s`, `offset_s`, `x` and `y`, by truck and time. The index is the log's."""
    if not (shapely.get_type_id(layer.shapes) == shapely.GeometryType.POINT).any():
        raise InputError(
            tr(
                '"{layer}" has no positions. Give it the columns longitude and latitude, or choose a point layer. Of a '
                "GPX file, that is track_points.",
                layer=layer.name,
            )
        )
    time_field = settings.time_field or _time_fields(layer, layer.find("date"), layer.find("time", *_TIME_NAMES))
    if not time_field:
        raise InputError(
            tr(
                '"{layer}" has no field with a name such as time, but only {listed}. Choose {setting}.',
                layer=layer.name,
                listed=some_of(layer.attributes) or tr("none"),
                setting=settings.title("time_field"),
            )
        )
    truck_field = settings.truck_field or layer.find("truck", *_TRUCK_NAMES, "track_fid")
    points = np.where(shapely.get_type_id(layer.shapes) == shapely.GeometryType.POINT, layer.shapes, None)
    fixes = _timed(
        layer, time_field, truck_field, settings, unused, progress, x=shapely.get_x(points), y=shapely.get_y(points)
    )
    fixes = unused.without(layer.name, fixes, fixes["x"].isna(), "no_position")
    fixes = unused.without(layer.name, fixes, fixes.duplicated(["truck", "time_s", "x", "y"]), "doubled")
    is_wild = np.concatenate([_wild(rows) for _, rows in fixes.groupby("truck", sort=False)] or [[]])
    if not truck_field and is_wild.mean() > 0.25:
        raise InputError(
            tr(
                'The positions of "{layer}" jump to and fro, as if they were of several trucks. Choose {setting}.',
                layer=layer.name,
                setting=settings.title("truck_field"),
            )
        )
    fixes = unused.without(layer.name, fixes, is_wild, "wild")
    return unused.without(layer.name, fixes, fixes.duplicated(["truck", "time_s"]), "doubled")


def read_events(layer: Layer | None, settings: TrackSettings, unused: Unused, progress: Progress) -> pd.DataFrame:
    """Return lifts or tickets: `truck`, the local `time_s`, `stream`, `bin`, `x`, `y`, `weight` and `gross`."""
    if layer is None:
        numbers = dict.fromkeys(("time_s", "x", "y", "weight", "gross"), np.empty(0))
        return pd.DataFrame(numbers | dict.fromkeys(("truck", "stream", "bin"), np.empty(0, dtype=object)))
    places = dict(zip(("x", "y", "wkt"), find_columns(layer), strict=True))
    columns = read_columns(layer, _EVENTS | dict.fromkeys(places, ()), progress, needed=["time"], found=places)
    weight, gross, tare = (_weights(layer, columns[name]) for name in _WEIGHTS)
    centres = shapely.centroid(layer.shapes)
    cells = {"weight": np.where(np.isnan(weight), gross - tare, weight), "gross": gross}
    cells |= {"stream": one_spelling(layer.texts(columns["stream"])), "bin": layer.stored(columns["bin"]).to_numpy()}
    time_field = _time_fields(layer, columns["date"], columns["time"])
    rows = _timed(
        layer,
        time_field,
        columns["truck"],
        settings,
        unused,
        progress,
        x=shapely.get_x(centres),
        y=shapely.get_y(centres),
        **cells,
    )
    rows = rows.assign(time_s=rows["time_s"] + rows.pop("offset_s"), truck=rows["truck"] if columns["truck"] else "")
    return unused.without(layer.name, rows, rows.duplicated(), "doubled")


def read_tickets(layer: Layer | None, settings: TrackSettings, unused: Unused, progress: Progress) -> pd.DataFrame:
    tickets = read_events(layer, settings, unused, progress)
    if layer is None:
        return tickets
    if tickets["weight"].isna().all():
        raise InputError(
            tr(
                'Table "{table}" has no weights. Give it a column weight, or the two columns gross and tare.',
                table=layer.name,
            )
        )
    tickets = unused.without(layer.name, tickets, ~(tickets["weight"] > 0), "no_weight")
    usual = tickets["stream"].map(tickets.groupby("stream")["weight"].quantile(0.9, interpolation="lower"))
    return unused.without(layer.name, tickets, tickets["weight"] > HEAVIEST * usual, "too_heavy")


def _time_fields(layer: Layer, date: str, time: str) -> str:
    """A column of dates is needed beside a column of times of day, and would spoil one that has its own dates."""
    first = next(filter(None, layer.texts(time).head(100)), "") if time else ""
    has_date = bool(first) and not re.match(r"\d\d?[:.]\d\d(?![./-]\d{4})", first)
    return ",".join(filter(None, ("" if has_date else date, time)))


def _timed(
    layer: Layer,
    time_field: str,
    truck_field: str,
    settings: TrackSettings,
    unused: Unused,
    progress: Progress,
    **columns: np.ndarray,
) -> pd.DataFrame:
    where = tr('Field "{field}" of layer "{layer}"', field=time_field, layer=layer.name)
    texts = progress.wait_for(lambda: layer.texts(time_field) if layer.find(time_field) else layer.joined(time_field))
    rows = progress.wait_for(lambda: log_times(texts, settings, where)).assign(**columns)
    has_clock = (rows["time_s"] % 86_400 != 0).any() or texts.str.contains(":").any()
    if rows["time_s"].isna().all() or not has_clock:
        raise InputError(
            tr(
                '{where} holds no dates with a time of day, but such as "{text}". Write them like 2027-03-01 07:15:30, '
                "or give the date and the time in two columns.",
                where=where,
                text=next(filter(None, texts), ""),
            )
        )
    names = layer.texts(truck_field)
    spelt = dict(zip(distinct := names.unique(), one_spelling(pd.Series(distinct)), strict=True))
    rows["truck"] = names.map(spelt) if truck_field else layer.name
    rows = unused.without(layer.name, rows, rows["time_s"].isna(), "no_time")
    rows = unused.without(layer.name, rows, rows["truck"] == "", "no_truck")
    return rows.sort_values(["truck", "time_s", "x", "y"], kind="stable")


def _weights(layer: Layer, column: str) -> np.ndarray:
    """A cell that holds no number spoils its row, and not the whole log."""
    if not column:
        return np.full(len(layer), np.nan)
    is_number = layer.texts(column).map(narrow).str.fullmatch(_NUMBER, case=False).to_numpy(dtype=bool)
    numbers = replace(layer, attributes=layer.attributes.assign(**{column: layer.attributes[column].where(is_number)}))
    return quantities(numbers, column, [tr("row {at}", at=row) for row in layer.attributes.index], is_signed=True)


def _wild(fixes: pd.DataFrame) -> np.ndarray:
    """Tell which fixes of one truck to leave out, so that as many as can be are kept and none lies out of reach.

    The track is cut into runs at each doubtful jump. A log that mixes in the positions of a second receiver has a run
    for each fix, so the best chain of runs is sought, and not just the lone strays.
    """
    times_s, spots = fixes["time_s"].to_numpy(), fixes[["x", "y"]].to_numpy() @ [1, 1j]

    def doubt(one: object, other: object, most_s: float = np.inf) -> np.ndarray:
        """From 0 for a step that any truck could make, to 1 for one that none could."""
        speeds = (np.abs(spots[other] - spots[one]) - NOISE_M) / np.clip(times_s[other] - times_s[one], 1e-3, most_s)
        return np.interp(speeds, DOUBTFUL_M_PER_S, (0.0, 1.0))

    starts = np.r_[0, 1 + np.flatnonzero(doubt(slice(0, -1), slice(1, None)))]
    ends = np.r_[starts[1:], len(fixes)]
    kept = (ends - starts).astype(float)
    before = np.full(len(starts), -1)
    step_s = max(np.median(np.diff(times_s)), 5.0) if len(starts) > 1 else 0.0
    for run in range(1, len(starts)):
        earlier = np.arange(max(run - RUNS_LOOKED_BACK, 0), run)
        # Leaving fixes out must not buy the time to reach the other receiver.
        offers = kept[earlier] - JUMP_FIXES * doubt(ends[earlier] - 1, starts[run], 2 * step_s)
        if offers.max() > 0:
            before[run] = earlier[offers.argmax()]
            kept[run] += offers.max()
    is_wild = np.ones(len(fixes), dtype=bool)
    run = int(kept.argmax())
    while run >= 0:
        is_wild[starts[run] : ends[run]] = False
        run = before[run]
    return is_wild
