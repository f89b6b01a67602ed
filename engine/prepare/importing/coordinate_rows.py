"""Place the rows of a stop list by their coordinates, and find those whose coordinates cannot be right."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import all_of, figure, sentences
from ...tables.inputs.coordinates import Columns, find_columns, looks_like_degrees, shapes_of
from ...tables.inputs.crs_names import LONLAT
from ...tables.inputs.layer import Layer
from ...tables.inputs.projection import EARTH_RADIUS_M, FAR_M, Projector
from .settings import StopListSettings

BODY_RADII = 3
"""The main body of a list lies within this many times the median distance from its middle."""
VILLAGE_POINTS = 20
"""So many different positions near each other are a village, and no slips of the hand."""


def coordinate_columns(layer: Layer, settings: StopListSettings, *, is_needed: bool) -> Columns | None:
    if settings.wkt_column:
        return Columns(wkt=str(layer.column(settings.wkt_column).name))
    found = find_columns(layer)
    x, y = (str(layer.column(name).name) if name else "" for name in (settings.x_column, settings.y_column))
    columns = Columns(x or found.x, y or found.y) if x or y else found
    if not (columns.wkt or (columns.x and columns.y and columns.x != columns.y)):
        if not (is_needed or x or y):
            return None
        raise InputError(
            tr(
                "{input} has no columns whose names say that they hold coordinates. Enter two of {listed} under "
                "{x_column} and {y_column}. To place the rows by their addresses, choose address points or roads.",
                input=settings.input,
                listed=", ".join(layer.attributes.columns),
                x_column=settings.title("x_column"),
                y_column=settings.title("y_column"),
            )
        )
    return columns


def placed_by_coordinates(
    layer: Layer,
    columns: Columns,
    is_left_out: np.ndarray,
    settings: StopListSettings,
    projector: Projector,
    progress: Progress,
) -> tuple[pd.DataFrame, str]:
    """Return each row's `geometry`, and its `reason` and `detail`, which are empty for a good one. Also the CRS."""
    points = shapely.point_on_surface(shapes_of(layer, columns))
    points[is_left_out] = None
    crs = _crs(points, settings)
    named = all_of(f'"{name}"' for name in columns if name)
    if settings.crs:
        progress.note(tr("The positions are in {named}, as given.", named=named))
    else:
        progress.note(tr("The positions are in {named}, as degrees of WGS 84.", named=named))
    rows = _verdicts(layer, columns, points, _on_the_globe(points, crs, projector), settings, crs, projector)
    return rows.assign(geometry=points), crs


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
