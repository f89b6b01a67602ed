"""Bring layers into one CRS in true metres, and catch those whose CRS is missing or wrong."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.translating import marked, tr
from .crs_names import LONLAT
from .layer import Layer

Projector = Callable[[str, str, np.ndarray], np.ndarray]
"""Transforms an array of x and y from one CRS to another. Points that cannot be transformed become infinite."""

SCALE_TOLERANCE = 0.0035
FAR_M = 100_000
EARTH_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 0.00669438
SET_CRS = marked(
    "Set the CRS that its coordinates are really in (Layer Properties > Source, or the Assign Projection tool)."
)


@dataclass(frozen=True)
class Workspace:
    """The CRS that the engine works in, and the way back to the user's."""

    crs: str
    user_crs: str
    projector: Projector

    def take_in(self, layer: Layer) -> Layer:
        """Return a layer in the working CRS, in two dimensions. Shapes that cannot be transformed become None."""
        shapes = self._transform(shapely.force_2d(layer.shapes), layer.crs, self.crs)
        xy, owner = shapely.get_coordinates(shapes, return_index=True)
        shapes[owner[~np.isfinite(xy).all(axis=1)]] = None
        shapes[shapely.is_empty(shapes)] = None
        is_in_feet = layer.is_drawn_in_feet or _is_in_feet(layer.crs)
        to_lonlat = partial(self.projector, self.crs, LONLAT)
        return replace(layer, shapes=shapes, crs=self.crs, is_drawn_in_feet=is_in_feet, to_lonlat=to_lonlat)

    def hand_back(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return a result table in the user's CRS."""
        if not isinstance(table, gpd.GeoDataFrame):
            return table
        shapes = self._transform(np.asarray(table.geometry.values, dtype=object), self.crs, self.user_crs)
        return table.set_geometry(gpd.GeoSeries(shapes, index=table.index))

    def hand_back_layer(self, layer: Layer) -> Layer:
        return replace(layer, shapes=self._transform(layer.shapes, self.crs, self.user_crs), crs=self.user_crs)

    def _transform(self, shapes: np.ndarray, source: str, target: str) -> np.ndarray:
        if source == target:
            return shapes.copy()
        with np.errstate(invalid="ignore"):
            return shapely.transform(shapes, lambda xy: self.projector(source, target, xy) if len(xy) else xy)


def into_metres(layers: Mapping[str, Layer], base: str, projector: Projector) -> tuple[dict[str, Layer], Workspace]:
    """Return the layers in a CRS that suits the base layer. Tables without shapes pass unchanged."""
    workspace = _workspace(layers[base], projector)
    taken = {base: workspace.take_in(layers[base])}
    extent = shapely.box(*shapely.total_bounds(taken[base].shapes))
    # Rails come first: a plant may lie far down the line from the town.
    for key, layer in sorted(layers.items(), key=lambda item: item[0] != "rails"):
        if key == base:
            continue
        if not _has_shapes(layer):
            taken[key] = layer
            continue
        _require_crs(layer)
        taken[key] = workspace.take_in(layer)
        if not _is_near(taken[key], extent):
            swapped = replace(layer, shapes=shapely.transform(layer.shapes, lambda xy: xy[:, ::-1]))
            cure = tr(SET_CRS)
            if _is_near(workspace.take_in(swapped), extent):
                cure = tr("It would fit with X and Y swapped: run the Swap X and Y Coordinates tool on one of the two.")
            raise InputError(
                tr(
                    'Layer "{layer}" lies more than {far_m} km from layer "{layers}". {cure}',
                    layer=layer.name,
                    far_m=FAR_M // 1000,
                    layers=layers[base].name,
                    cure=cure,
                )
            )
        if key == "rails":
            extent = shapely.box(*shapely.total_bounds([extent, *taken[key].shapes]))
    return taken, workspace


def _is_in_feet(crs: str) -> bool:
    """Heights in feet say nothing of it."""
    return bool(re.search(r'UNIT\["[^"]*f(oo|ee)t', re.split(r"VERT_?C", crs)[0], re.IGNORECASE))


def _has_shapes(layer: Layer) -> bool:
    return bool(shapely.get_num_coordinates(layer.shapes).any())


def _is_near(layer: Layer, extent: shapely.Geometry) -> bool:
    return bool(shapely.dwithin(layer.shapes, extent, FAR_M).any())


def _require_crs(layer: Layer) -> None:
    if not layer.crs:
        raise InputError(
            tr('Layer "{layer}" has no coordinate reference system. {set_crs}', layer=layer.name, set_crs=tr(SET_CRS))
        )


def _workspace(layer: Layer, projector: Projector) -> Workspace:
    """Keep the layer's CRS if its unit is a true metre where the layer lies; else use the UTM zone there."""
    if not _has_shapes(layer):
        raise InputError(
            tr('Layer "{layer}" has no features with a geometry. Check its filter and selection.', layer=layer.name)
        )
    _require_crs(layer)
    centre = np.nanmedian(shapely.get_coordinates(layer.shapes), axis=0)
    with np.errstate(invalid="ignore"):
        lonlat = projector(layer.crs, LONLAT, centre + np.array([[0, 0], [1, 0], [0, 1]]))
        lon, lat = lonlat[0]
        if not (abs(lon) <= 360 and abs(lat) <= 90):
            raise InputError(
                tr(
                    'The coordinates of layer "{layer}" are impossible in its CRS. {set_crs}',
                    layer=layer.name,
                    set_crs=tr(SET_CRS),
                )
            )
        curvature = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(lat)) ** 2
        east_m = EARTH_RADIUS_M * np.cos(np.radians(lat)) / curvature**0.5
        north_m = EARTH_RADIUS_M * (1 - ECCENTRICITY_SQUARED) / curvature**1.5
        unit_m = np.hypot(*(np.radians(lonlat[1:] - lonlat[0]) * [east_m, north_m]).T)
    if (np.abs(unit_m - 1) <= SCALE_TOLERANCE).all():
        return Workspace(layer.crs, layer.crs, projector)
    zone = int((lon + 180) // 6) % 60 + 1
    return Workspace(f"EPSG:{(32600 if lat >= 0 else 32700) + zone}", layer.crs, projector)
