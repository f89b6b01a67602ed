"""Work out what a run will really write, and refuse before it starts what would fail or do harm."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ..engine.declarations.outputs import Output
from ..engine.errors import InputError
from ..engine.jobs import JobSpec
from ..engine.storage.atomic_write import draft_folder
from ..engine.storage.output_checks import check_file_output, check_table_outputs, is_same_file, overlaps
from ..engine.storage.stored_tables import STYLE_TABLE, tables_in
from .layer_metadata import file_and_table
from .layer_writer import open_writer
from .reading import input_layer
from .table_parameter import table_file

GEOPACKAGE = "GPKG"
_PROVIDER = re.compile(r"(\w{3,}):(?://)?(.*)", re.DOTALL)


@dataclass(frozen=True)
class Destination:
    label: str
    source: str
    """What the caller is told, and loads."""
    path: Path | None = None
    driver: str = ""
    """GDAL's, for a layer that is drafted. QGIS itself writes those in memory or in a database, and appends."""
    table: str = ""
    is_named: bool = False
    """The user named the table, and so knows that the file may hold others."""
    definition: QgsProcessingOutputLayerDefinition | None = None


class _Taken(NamedTuple):
    path: Path
    table: str
    """Empty if the whole file is."""
    owner: str


def checked_destinations(
    algorithm: QgsProcessingAlgorithm, job: JobSpec, parameters: Mapping[str, Any], context: QgsProcessingContext
) -> dict[str, Destination]:
    """Return each destination that a run gives, by parameter."""
    outputs = {output.name.upper(): output for output in job.outputs}
    taken, destinations = list(_inputs(algorithm, parameters, context)), {}
    for parameter in algorithm.destinationParameterDefinitions():
        key, label = parameter.name(), parameter.description()
        if not parameters.get(key):
            continue
        if parameter.type() == "sink":
            destination = _sink(label, parameters[key], context)
        else:
            name = algorithm.parameterAsFileOutput(parameters, key, context)
            main_file = next((file.main_file for file in job.files if file.name.upper() == key), "")
            destination = Destination(label, name, _folder(Path(name)) / main_file if main_file else Path(name))
        if destination.path is not None:
            _check_overlap(destination, [destination.path], taken)
            files = _check_place(destination, destination.path, outputs.get(key), job.name)
            _check_overlap(destination, files, taken)
            taken += [_Taken(file, destination.table if destination.is_named else "", f'"{label}"') for file in files]
        destinations[key] = destination
    return destinations


def _folder(path: Path) -> Path:
    """Return a folder to write into, which is made if only its own last part is missing."""
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {path} cannot be made: {error.strerror}. Choose another.") from None
    return path


def _sink(label: str, value: Any, context: QgsProcessingContext) -> Destination:
    """Read a sink's text as QGIS does."""
    definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
    value = value if definition is None else definition.sink
    text = value.valueAsString(context.expressionContext())[0] if isinstance(value, QgsProperty) else str(value)
    destination = Destination(label, text, definition=definition)
    provider, address = match.groups() if (match := _PROVIDER.fullmatch(text)) else ("ogr", text)
    if provider not in (*QgsProviderRegistry.instance().providerList(), "postgis"):
        raise InputError(f'"{label}" is to go to "{text}", which is neither a file nor a database. Choose a file.')
    if text == QgsProcessing.TEMPORARY_OUTPUT or provider not in ("ogr", "spatialite"):
        return destination
    name, _, table = address.partition("|layername=")
    if address.startswith("dbname="):
        uri = QgsDataSourceUri(address)
        name, table = uri.database(), uri.table()
    driver = QgsVectorFileWriter.driverForExtension(Path(name).suffix[1:]) if Path(name).suffix else ""
    is_appended = definition is not None and definition.useRemapping()
    if is_appended or provider != "ogr" or (match and driver not in (GEOPACKAGE, "")):
        return replace(destination, path=Path(name), table=table, is_named=bool(table))
    if not driver:
        name, driver = f"{name}.gpkg", GEOPACKAGE
    path = Path(name)
    if driver != GEOPACKAGE:
        return replace(destination, source=name, path=path, driver=driver)
    is_named, table = bool(table), table or path.stem
    if table.lower().startswith(("gpkg", "rtree_", "sqlite_")) or table.lower() == STYLE_TABLE:
        raise InputError(f'"{label}" cannot be named "{table}", which a GeoPackage keeps for itself. Choose another.')
    is_alone = not is_named and {other.lower() for other in tables_in(path)} <= {table.lower()}
    source = name if is_alone else f"{name}|layername={table}"
    return replace(destination, source=source, path=path, driver=driver, table=table, is_named=is_named)


def _inputs(
    algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any], context: QgsProcessingContext
) -> Iterator[_Taken]:
    for parameter in algorithm.parameterDefinitions():
        key = parameter.name()
        if not parameters.get(key):
            continue
        if parameter.type() == "file":
            yield _Taken(Path(algorithm.parameterAsFile(parameters, key, context)), "", "the input")
        elif parameter.type() == "multilayer":
            # A plan's other layers are read from the same file.
            paths = [file_and_table(layer)[0] for layer in algorithm.parameterAsLayerList(parameters, key, context)]
            yield from (_Taken(path, "", "the input") for path in paths if path.exists())
        elif parameter.type() == "source" and (file := table_file(parameters[key])):
            yield _Taken(file, "", "the input")
        elif parameter.type() == "source" and (layer := input_layer(algorithm, parameters, key, context)) is not None:
            path, table = file_and_table(layer)
            if path.exists():
                yield _Taken(path, table, f'the input layer "{layer.name()}"')


def _check_overlap(destination: Destination, files: list[Path], taken: list[_Taken]) -> None:
    for file in files:
        for other in taken:
            are_tables = destination.is_named and other.table and is_same_file(file, other.path)
            if overlaps(file, other.path) and not (are_tables and destination.table.lower() != other.table.lower()):
                raise InputError(
                    f'"{destination.label}" would overwrite {other.owner} in {file.resolve()}. Choose another file, or '
                    'a new table through "Save to GeoPackage".'
                )


def _check_place(destination: Destination, path: Path, output: Output | None, algorithm: str) -> list[Path]:
    """Refuse a destination that cannot be written, and return the files that it consists of."""
    if destination.driver == GEOPACKAGE:
        check_table_outputs(path, [destination.table], algorithm)
        return [path]
    if output is not None and not destination.driver:
        if not path.parent.is_dir():
            check_file_output(path)
        return [path]
    check_file_output(path)
    if output is None:
        return [path]
    # An empty layer shows which files the format makes, and whether it can hold this output at all.
    with draft_folder(path) as folder:
        open_writer(folder / path.name, destination.driver, "", output, QgsCoordinateReferenceSystem())
        files = [path.with_name(file.name) for file in folder.iterdir()]
    for file in files:
        check_file_output(file)
    if path.suffix.lower() in (".xlsx", ".ods", ".gdb") and path.exists():
        earlier = ogr.Open(str(path))
        if earlier is not None and earlier.GetLayerCount() > 1:
            raise InputError(f"{path} holds several sheets or layers, which would be lost. Choose another file.")
    return [path, *files]
