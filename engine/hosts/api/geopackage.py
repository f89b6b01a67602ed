"""Write a result as a GeoPackage, without QGIS."""

from __future__ import annotations

import os
from pathlib import Path

from ...jobs.results import Result
from ...publish.routes.plan_files import draft_tables
from ...tables.storage.atomic_write import all_or_nothing
from .layer_files import WRITE_ERRORS


def write_geopackage(result: Result, path: str | os.PathLike[str]) -> None:
    """Write each table of a result as a layer, with its style and the record of the run.

    The file's other layers stay. An earlier result in it is replaced, and only by a complete one. What the run
    has read is never replaced.
    """
    with all_or_nothing(result.sources, *WRITE_ERRORS) as drafts:
        draft_tables(result, drafts.tables(Path(path), is_whole=True))
