"""Check where a run is to write before it starts."""

from __future__ import annotations

import os
import re
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..engine.errors import InputError

LOCK_WAIT_S = 0.5
_TABLE_IN_FILE = re.compile(r"""ogr:dbname=['"](.+?)['"] table="(.+?)".*""")


def destination_of(value: Any, context: QgsProcessingContext) -> tuple[Path | None, str]:
    """Return the file that a sink writes to, if any, and its table if the rest of the file is kept."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink.valueAsString(context.expressionContext())[0]
    if not isinstance(value, str):
        return None, ""
    if match := _TABLE_IN_FILE.fullmatch(value):
        return Path(match[1]).resolve(), match[2]
    is_file = Path(value).suffix and not re.match(r"\w{2,}:", value)
    return (Path(value).resolve() if is_file else None), ""


def sinks_of(algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return what a run gives for each destination, by its label."""
    return {sink.description(): parameters.get(sink.name()) for sink in algorithm.destinationParameterDefinitions()}


def check_destinations(
    sinks: Mapping[str, Any], inputs: Iterable[QgsVectorLayer | Path], context: QgsProcessingContext
) -> None:
    """Refuse sinks, given by label, that would overwrite an input or each other, are locked, or lack their folder."""
    taken = []
    for layer in inputs:
        if isinstance(layer, Path):
            taken.append((layer.resolve(), "", "the input"))
            continue
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        if parts.get("path"):
            path = Path(parts["path"]).resolve()
            taken.append((path, parts.get("layerName") or path.stem, f'the input layer "{layer.name()}"'))
    for label, value in sinks.items():
        file, table = destination_of(value, context)
        if file is None:
            continue
        if not file.parent.is_dir():
            raise InputError(f'There is no folder {file.parent} for "{label}". Create it, or choose another.')
        for other_file, other_table, owner in taken:
            if file == other_file and (table.casefold() == other_table.casefold() or not (table and other_table)):
                raise InputError(
                    f'"{label}" would overwrite {owner} in {file}. Choose another file, or a new table through '
                    '"Save to GeoPackage".'
                )
        if file.is_file() and _is_locked(file, is_database=bool(table)):
            raise InputError(f'"{label}" cannot be written to {file}, which is locked. Close it in other programs.')
        taken.append((file, table, f'"{label}"'))


def _is_locked(file: Path, *, is_database: bool) -> bool:
    try:
        if is_database:
            with closing(sqlite3.connect(file, timeout=LOCK_WAIT_S)) as database:
                database.execute("BEGIN IMMEDIATE")
        elif os.name == "nt":
            # Elsewhere, closing a file would drop the locks that QGIS holds on it.
            file.open("r+b").close()
    except (sqlite3.Error, OSError) as error:
        return isinstance(error, PermissionError) or "locked" in str(error)
    return False
