"""List what is new, gone, moved or changed in the points and the streets, before any route is touched."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr
from ...base.units import length_text
from ...base.wording import sentences
from ...planners.week.streams import read_streams
from ...planners.whole_streets.demand import read_demand
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from ...tables.inputs.same_points import GONE
from ..plans.drafts import stacked
from .matching import UNMOVED_M, matched_rows
from .specs import DIFFERENCE_KINDS, EARLIER_ROADS, EARLIER_STOPS, UpdateSettings

SAME_LINE_M = 1.0


def differences_of(
    layers: Mapping[str, Layer],
    planned: pd.DataFrame,
    demand: Layer,
    stops: pd.DataFrame,
    settings: UpdateSettings,
    progress: Progress,
) -> pd.DataFrame:
    """`planned` are the plan's own points, which stand in for an earlier list that is not given."""
    values = planned[[name for name in ("address", "note") if getattr(settings, f"{name}_field")]]
    values_now = stops[list(values)]
    if (earlier := layers.get(EARLIER_STOPS.name)) is not None:
        streams = read_streams(layers.get("streams"), progress)
        earlier, planned = read_demand({**layers, "stops": earlier}, _as_far_as_known(settings, earlier), progress)
        fields = [*_fields_of("stops", settings), *(stream.amount_field for stream in streams)]
        values, values_now = _shared_values(earlier, demand, fields)
    rows = matched_rows(planned, stops, has_id_field=bool(settings.id_field))
    kept = planned[rows != GONE]
    found = stops.iloc[rows[rows != GONE]]
    moves_m = shapely.distance(*(centres(table["geometry"].to_numpy(dtype=object)) for table in (kept, found)))
    is_moved = (moves_m > UNMOVED_M) & (found["length_m"] == 0).to_numpy()
    details = _changed_values(values[rows != GONE], values_now.iloc[rows[rows != GONE]])
    is_new = ~np.isin(np.arange(len(stops)), rows)
    # The passes along a street share its line.
    is_new &= (stops["length_m"] == 0) | ~stops["stop_id"].isin(found["stop_id"])
    tables = [
        stops[is_new].assign(kind="new"),
        planned[rows == GONE].assign(kind="gone"),
        found[is_moved].assign(kind="moved", detail=[length_text(move_m) for move_m in moves_m[is_moved]]),
        found.assign(kind="changed", detail=details)[~is_moved & (details != "")],
    ]
    if (roads := layers.get(EARLIER_ROADS.name)) is not None:
        tables += _of_streets(roads, layers["roads"], settings)
    table = stacked(rows.reindex(columns=["kind", "stop_id", "address", "detail", "geometry"]) for rows in tables)
    return table.assign(geometry=centres(table["geometry"].to_numpy(dtype=object)))


def describe_differences(kinds: pd.Series) -> str:
    counts = kinds.value_counts()
    said = [f"{tr(words)}: {counts[kind]:,}." for kind, words in DIFFERENCE_KINDS.items() if kind in counts]
    return " ".join(said) or tr("The points and the streets are as they were.")


def _fields_of(role: str, settings: UpdateSettings) -> list[str]:
    """Return the fields of a layer that the plan reads. IDs may change freely."""
    names = [name for name, _, option in settings.declared() if option.field_of == role and "id" not in name.split("_")]
    return [field.strip() for name in names for field in re.split("[,;]", getattr(settings, name))]


def _as_far_as_known(settings: UpdateSettings, earlier: Layer) -> UpdateSettings:
    """This month's list may have other columns than the earlier one."""
    lacking: dict[str, Any] = {
        name: ""
        for name, _, option in settings.declared()
        if option.field_of == "stops" and not all(map(earlier.find, re.split("[,;] *", getattr(settings, name))))
    }
    return replace(settings, **lacking)


def _shared_values(old: Layer, new: Layer, fields: Iterable[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    shared = [field for field in dict.fromkeys(fields) if old.find(field) and new.find(field)]
    before, after = (
        pd.DataFrame({field: layer.texts(field).to_numpy() for field in shared}, range(len(layer)))
        for layer in (old, new)
    )
    return before, after


def _changed_values(old: pd.DataFrame, new: pd.DataFrame) -> np.ndarray:
    """Say for each pair of rows which values differ."""
    details = np.full(len(old), "", dtype=object)
    for row, column in np.argwhere(old.to_numpy() != new.to_numpy()):
        change = tr(
            '{field}: "{before}" is now "{after}".',
            field=old.columns[column],
            before=old.iat[row, column],
            after=new.iat[row, column],
        )
        details[row] = sentences(details[row], change)
    return details


def _of_streets(old: Layer, new: Layer, settings: UpdateSettings) -> list[pd.DataFrame]:
    """A line that was only redrawn is both gone and new."""
    before, after = shapely.STRtree(new.shapes).query(old.shapes, "dwithin", SAME_LINE_M)
    is_same = shapely.hausdorff_distance(old.shapes[before], new.shapes[after]) <= SAME_LINE_M
    pairs = pd.DataFrame({"old": before[is_same], "new": after[is_same]})
    values, values_now = _shared_values(old, new, _fields_of("roads", settings))
    pairs["detail"] = _changed_values(values.iloc[pairs["old"]], values_now.iloc[pairs["new"]])
    changed = pairs.sort_values("detail").drop_duplicates("new").query("detail != ''")

    def listed(layer: Layer, rows: np.ndarray, kind: str) -> pd.DataFrame:
        rows = rows[~shapely.is_missing(layer.shapes[rows])]
        names = layer.texts(layer.find(settings.name_field, "name", "street")).to_numpy()[rows]
        middles = shapely.point_on_surface(layer.shapes[rows])
        return pd.DataFrame({"kind": kind, "address": names, "geometry": middles})

    return [
        listed(new, np.setdiff1d(np.arange(len(new)), pairs["new"]), "new_street"),
        listed(old, np.setdiff1d(np.arange(len(old)), pairs["old"]), "gone_street"),
        listed(new, changed["new"].to_numpy(), "changed_street").assign(detail=changed["detail"].to_numpy()),
    ]
