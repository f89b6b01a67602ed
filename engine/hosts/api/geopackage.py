"""Write a result as a GeoPackage, without QGIS."""

from __future__ import annotations

import os
from pathlib import Path

import pandas as pd
import pyogrio

from ...jobs.results import Result
from ...publish.routes.geopackage_styles import plain_styles
from ...tables.storage.atomic_write import all_or_nothing
from ...tables.storage.stored_tables import STYLE_TABLE, style_row
from .layer_files import WRITE_ERRORS


def write_geopackage(result: Result, path: str | os.PathLike[str]) -> None:
    """Write each table of a result as a layer, with its style and the record of the run.

    The file's other layers stay. An earlier result in it is replaced, and only by a complete one. What the run
    has read is never replaced.
    """
    with all_or_nothing(result.sources, *WRITE_ERRORS) as drafts:
        draft_tables(result, drafts.tables(Path(path), is_whole=True))


def draft_tables(result: Result, draft: Path) -> None:
    for name, table in result.tables.items():
        pyogrio.write_dataframe(
            table,
            draft,
            layer=name,
            driver="GPKG",
            geometry_type=result.outputs[name].geometry or None,
            layer_metadata=result.record.metadata(name) if result.record else None,
            # Version 1.2 opens without a warning in the GDAL of every supported QGIS.
            VERSION="1.2",
        )
    if styles := [style_row(name, "geom", qml) for name, qml in plain_styles(result).items()]:
        pyogrio.write_dataframe(pd.DataFrame(styles), draft, layer=STYLE_TABLE, driver="GPKG", FID="id")
