"""Import a table of collection points."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...base.wording import all_of, figure, sentences, some_of
from ...jobs.results import Result, Rows, carrying
from ...tables.inputs.coordinates import Columns, find_columns, looks_like_degrees, shapes_of
from ...tables.inputs.crs_names import LONLAT
from ...tables.inputs.layer import Layer, as_text
from ...tables.inputs.projection import EARTH_RADIUS_M, FAR_M, Projector
from ...tables.inputs.sum_rows import speaks_of_sums
from ...tables.inputs.tables import open_table
from .outputs import IMPORTED, REJECTED, REJECTION
from .settings import StopListSettings

BODY_RADII = 3
"""The main body of a list lies within this many times the median distance from its middle."""
VILLAGE_POINTS = 20
"""So many different positions near each other are a village, and no slips of the hand."""
_REASONS = {
    "no_coordinates": marked("without coordinates"),
    "bad_coordinates": marked("with impossible coordinates"),
    "far_off": marked("far from the others"),
    "extra_cells": marked("with too many cells"),
}
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})")


def import_stops(settings: StopListSettings, projector: Projector, progress: Progress) -> tuple[Result, str]:
    form = {name: getattr(settings, name) for name in ("encoding", "separator", "header_row", "sheet")}
    table = open_table(Path(settings.input), progress, role="stops", **form)
    layer = table.layer
    if not len(layer):
        raise InputError(
            tr(
                "{input} has no rows below its header. Check {setting}.",
                input=settings.input,
                setting=settings.title("header_row"),
            )
        )
    columns = _columns(layer, settings)
    progress.reach(0.4)
    points = shapely.point_on_surface(shapes_of(layer, columns))
    points[layer.attributes.index.isin(table.overlong)] = None
    crs = _crs(points, settings)
    named = all_of(f'"{name}"' for name in columns if name)
    if settings.crs:
        progress.note(tr("The positions are in {named}, as given.", named=named))
    else:
        progress.note(tr("The positions are in {named}, as degrees of WGS 84.", named=named))

    rows = _verdicts(layer, columns, points, _on_the_globe(points, crs, projector), settings, crs, projector)
    rows.loc[layer.attributes.index.isin(table.overlong), ["reason", "detail"]] = (
        "extra_cells",
        tr("The row has more cells than the header. Put quotes around values that hold the separator."),
    )
    rows = rows.assign(row=layer.attributes.index + table.header_row, geometry=points)
    is_total = _is_total(layer, rows)
    rows.loc[is_total, ["reason", "detail"]] = "total_row", tr("The row holds the list's totals, and is no point.")
    totals = rows[is_total]
    rows = rows[~is_total]
    if len(totals):
        progress.warn(
            tr(
                "{layer} ends with its totals, which are no point: row {listed}.",
                layer=layer.name,
                listed=some_of(totals["row"]),
            )
        )
    good = rows[rows["reason"] == ""]
    bad = rows[rows["reason"] != ""]
    if good.empty:
        raise InputError(
            tr(
                "No row of {input} has a position. Row {row}: {detail}",
                input=settings.input,
                row=bad["row"].iloc[0],
                detail=bad["detail"].iloc[0],
            )
        )
    if len(bad):
        reasons = ", ".join(
            f"{count:,} {tr(_REASONS[reason])}" for reason, count in bad["reason"].value_counts().items()
        )
        numbers = some_of(bad["row"])
        if settings.keep_rejected:
            progress.warn(
                tr_plural(
                    len(bad),
                    "{count:,} row of {layer} got no position, and will count as unserved ({reasons}): row {numbers}.",
                    "{count:,} rows of {layer} got no position, and will count as unserved ({reasons}): row {numbers}.",
                    layer=layer.name,
                    reasons=reasons,
                    numbers=numbers,
                )
            )
        else:
            progress.warn(
                tr_plural(
                    len(bad),
                    '{count:,} row of {layer} went to "{rejected}" ({reasons}): row {numbers}.',
                    '{count:,} rows of {layer} went to "{rejected}" ({reasons}): row {numbers}.',
                    layer=layer.name,
                    rejected=tr(REJECTED.label),
                    reasons=reasons,
                    numbers=numbers,
                )
            )
    layer = replace(layer, attributes=layer.attributes.apply(_typed))
    points_table = _with_rejected(rows, layer) if settings.keep_rejected else carrying(IMPORTED, good, layer)
    progress.reach(1)
    result = Result.of(
        [points_table, carrying(REJECTED, pd.concat([bad, totals]), layer)],
        {"STOP_COUNT": len(good), "REJECTED_COUNT": len(bad) + len(totals)},
        [
            tr_plural(
                len(rows),
                "Imported {number:,} of {count:,} row.",
                "Imported {number:,} of {count:,} rows.",
                number=len(good),
            )
        ],
    )
    return result, crs


def _is_total(layer: Layer, rows: pd.DataFrame) -> np.ndarray:
    """Tell for each row whether it stands below the last that has coordinates, and begins with a word such as Total."""
    is_total = np.zeros(len(rows), dtype=bool)
    located = np.flatnonzero(rows["reason"] != "no_coordinates")
    for row in range(located[-1] + 1, len(rows)) if len(located) else ():
        is_total[row] = speaks_of_sums(next(filter(None, map(as_text, layer.attributes.iloc[row])), ""))
    return is_total


def _with_rejected(rows: pd.DataFrame, layer: Layer) -> Rows:
    """Return all rows as points. One whose cells may have slipped keeps only its first, so that none is misread."""
    is_rejected = rows["reason"] != ""
    why = pd.Series(
        [
            tr('Row {row} of "{layer}" was rejected. {detail}', row=row.row, layer=layer.name, detail=row.detail)
            for row in rows.itertuples()
        ],
        rows.index,
    )
    cells = layer.attributes.copy()
    cells.iloc[rows.index[rows["reason"] == "extra_cells"], 1:] = None
    rows = rows.assign(
        geometry=np.where(is_rejected, None, rows["geometry"]), **{REJECTION.name: why.where(is_rejected, None)}
    )
    return carrying(replace(IMPORTED, fields=(*IMPORTED.fields, REJECTION)), rows, replace(layer, attributes=cells))


def _columns(layer: Layer, settings: StopListSettings) -> Columns:
    if settings.wkt_column:
        return Columns(wkt=str(layer.column(settings.wkt_column).name))
    found = find_columns(layer)
    x, y = (str(layer.column(name).name) if name else "" for name in (settings.x_column, settings.y_column))
    columns = Columns(x or found.x, y or found.y) if x or y else found
    if not (columns.wkt or (columns.x and columns.y and columns.x != columns.y)):
        raise InputError(
            tr(
                "{input} has no columns whose names say that they hold coordinates. Enter two of {listed} under "
                "{x_column} and {y_column}.",
                input=settings.input,
                listed=", ".join(layer.attributes.columns),
                x_column=settings.title("x_column"),
                y_column=settings.title("y_column"),
            )
        )
    return columns


def _crs(points: np.ndarray, settings: StopListSettings) -> str:
    if settings.crs or looks_like_degrees(points):
        return settings.crs or LONLAT
    x, y = np.median(shapely.get_coordinates(points), axis=0)
    raise InputError(
        tr(
            "The coordinates in {input}, such as {x:.0f} and {y:.0f}, are no degrees. Choose {setting}.",
            input=settings.input,
            x=x,
            y=y,
            setting=settings.title("crs"),
        )
    )


def _on_the_globe(points: np.ndarray, crs: str, projector: Projector, *, swapped: bool = False) -> np.ndarray:
    """Return positions in space, in metres; NaN for what is impossible in the CRS, and for 0, 0."""
    xy = np.column_stack([shapely.get_x(points), shapely.get_y(points)])[:, :: -1 if swapped else 1]
    xy[(xy == 0).any(axis=1) & ((xy == 0).all(axis=1) | (crs != LONLAT))] = np.nan
    if crs != LONLAT and (is_given := np.isfinite(xy).all(axis=1)).any():
        xy[is_given] = projector(crs, LONLAT, xy[is_given])
    lon, lat = np.radians(np.where((np.abs(xy) <= [180, 90]).all(axis=1)[:, None], xy, np.nan)).T
    return EARTH_RADIUS_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _verdicts(
    layer: Layer,
    columns: Columns,
    points: np.ndarray,
    places: np.ndarray,
    settings: StopListSettings,
    crs: str,
    projector: Projector,
) -> pd.DataFrame:
    """Return each row's `reason` and `detail`, both empty for a good one."""
    cells = list(zip(*(layer.texts(name) for name in columns if name), strict=True))
    far_m = 1000 * settings.far_km or np.inf
    gaps_m, body = _gaps_to_the_body(places, far_m)
    swapped = _on_the_globe(points, crs, projector, swapped=True)
    verdicts = [("", "")] * len(cells)
    for row in np.flatnonzero(~(gaps_m <= far_m)):
        given = all_of(f'"{cell[:40]}"' for cell in cells[row])
        fits_swapped = np.isfinite(swapped[row]).all() and (body is None or body.query(swapped[row])[0] <= FAR_M)
        cure = tr("It would fit with X and Y swapped.") if fits_swapped else tr("Correct it.")
        if not any(cells[row]):
            verdicts[row] = "no_coordinates", tr("The row has no coordinates. Enter them.")
        elif np.isnan(gaps_m[row]):
            verdicts[row] = "bad_coordinates", tr("{given} is no possible position. {cure}", given=given, cure=cure)
        else:
            far = tr(
                "{given} lies {gaps_m} km from the other points.", given=given, gaps_m=figure(round(gaps_m[row] / 1000))
            )
            keeping = "" if fits_swapped else tr("To keep it, raise {setting}.", setting=settings.title("far_km"))
            verdicts[row] = "far_off", sentences(far, cure, keeping)
    return pd.DataFrame(verdicts, columns=["reason", "detail"])


def _gaps_to_the_body(places: np.ndarray, far_m: float) -> tuple[np.ndarray, cKDTree | None]:
    """Return how far each place lies from the main body of all, and that body."""
    gaps_m = np.full(len(places), np.nan)
    is_known = np.isfinite(places).all(axis=1)
    if not is_known.any():
        return gaps_m, None
    known = places[is_known]
    from_middle_m = np.linalg.norm(known - np.median(known, axis=0), axis=1)
    body = known[from_middle_m <= BODY_RADII * np.median(from_middle_m)]
    others = np.unique(known[(from_middle_m > BODY_RADII * np.median(from_middle_m)) & (from_middle_m < FAR_M)], axis=0)
    in_village = cKDTree(others).query(others, [VILLAGE_POINTS])[0][:, 0] <= far_m
    tree = cKDTree(np.unique(np.concatenate([body, others[in_village]]), axis=0))
    gaps_m[is_known] = tree.query(known)[0]
    return gaps_m, tree


def _typed(cells: pd.Series) -> pd.Series:
    """Make a column whole numbers if that changes none of its cells. Other text stays as it was typed."""
    texts = cells.dropna().map(as_text)
    if len(texts) and all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return pd.Series([None if pd.isna(cell) else int(as_text(cell)) for cell in cells], cells.index, dtype=object)
    return cells.map(lambda cell: cell.strip() if isinstance(cell, str) else cell).astype(object)
