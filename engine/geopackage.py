"""Write a result as a GeoPackage, without QGIS."""

from __future__ import annotations

import os
from pathlib import Path

import pyogrio

from .files import replacing
from .results import Result


def write_geopackage(result: Result, path: str | os.PathLike[str]) -> None:
    """Write each table of a result as a layer. An earlier file is replaced whole, and only by a complete one."""
    with replacing(Path(path)) as draft:
        for name, table in result.tables.items():
            geometry = result.outputs[name].geometry or None
            # Version 1.2 opens without a warning in the GDAL of every supported QGIS.
            pyogrio.write_dataframe(table, draft, layer=name, driver="GPKG", geometry_type=geometry, VERSION="1.2")
