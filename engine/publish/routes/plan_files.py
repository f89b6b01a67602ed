"""Write results into GeoPackages without QGIS."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from ...jobs.results import Result, typed_column
from ...tables.inputs.layer import Layer
from ...tables.run_record import COPY_PREFIX, VALUE_MAPS_KEY
from ...tables.storage.stored_tables import STYLE_TABLE, style_row
from .geopackage_styles import plain_styles

GEOPACKAGE_VERSION = "1.2"
"""It opens without a warning in the GDAL of every supported QGIS."""


def draft_tables(result: Result, draft: Path) -> None:
    for name, table in result.tables.items():
        pyogrio.write_dataframe(
            table,
            draft,
            layer=name,
            driver="GPKG",
            geometry_type=result.outputs[name].geometry or None,
            layer_metadata=result.record.metadata(name) if result.record else None,
            VERSION=GEOPACKAGE_VERSION,
        )
    if styles := [style_row(name, "geom", qml) for name, qml in plain_styles(result).items()]:
        pyogrio.write_dataframe(pd.DataFrame(styles), draft, layer=STYLE_TABLE, driver="GPKG", FID="id")


def draft_plan_files(plans: Mapping[str, Result], crs: str, first: Path) -> None:
    """Write each plan under its name beside the first, with a copy of its layers. All are in the CRS."""
    for name, plan in plans.items():
        if plan.record is None:
            continue
        inputs = {role.upper(): f"{name}|layername={COPY_PREFIX}{role}" for role in plan.layers}
        record = replace(plan.record, inputs=inputs, has_copies=True)
        tables = {key: rows.set_crs(crs) if "geometry" in rows else rows for key, rows in plan.tables.items()}
        draft_tables(replace(plan, tables=tables, record=record), first.with_name(name))
        for role, layer in plan.layers.items():
            _draft_copy(layer, crs, first.with_name(name), COPY_PREFIX + role, record.metadata(COPY_PREFIX + role))


def _draft_copy(layer: Layer, crs: str, draft: Path, table: str, metadata: dict[str, str]) -> None:
    """The features keep their IDs, which name the stops and the roads that have no ID field."""
    rows = pd.DataFrame(
        {str(name): typed_column(cells) for name, cells in layer.attributes.items()}, layer.attributes.index
    )
    rows = rows.rename(columns={"geometry": "geometry_2"}).assign(feature_id_in_layer=layer.attributes.index)
    if shapely.get_num_coordinates(layer.shapes).any():
        rows = gpd.GeoDataFrame(rows, geometry=gpd.GeoSeries(layer.shapes, rows.index), crs=crs)
    value_maps = {VALUE_MAPS_KEY: json.dumps(layer.value_maps)} if layer.value_maps else {}
    names = {"FID": "feature_id_in_layer", "GEOMETRY_NAME": "shape_in_layer"}
    pyogrio.write_dataframe(rows, draft, table, "GPKG", layer_metadata=metadata | value_maps, layer_options=names)
