"""Work out what a run will really write, and refuse before it starts what would fail or do harm."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal, ogr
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

from ...engine.base.declarations.outputs import FileOutput, Output
from ...engine.base.errors import InputError
from ...engine.base.translating import tr
from ...engine.jobs.spec import JobSpec
from ...engine.tables.inputs.cells import SHAPEFILE_NAME_LENGTH
from ...engine.tables.storage.atomic_write import draft_folder, made_folder
from ...engine.tables.storage.guard import IsOwn, Place, check_not_taken, check_replaceable, is_never_own
from ...engine.tables.storage.output_checks import check_file_output, check_table_outputs
from ...engine.tables.storage.own_files import is_own_file
from ...engine.tables.storage.stored_tables import STYLE_TABLE, tables_in
from .layer_writer import open_writer

GEOPACKAGE = "GPKG"
_HEADER_OPTIONS = ("OGR_XLSX_HEADERS", "OGR_ODS_HEADERS")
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
    is_own: IsOwn = is_never_own


class Destinations(NamedTuple):
    by_parameter: dict[str, Destination]
    inputs: list[Place]


def checked_destinations(
    algorithm: QgsProcessingAlgorithm,
    job: JobSpec,
    layers_read: list[Place],
    parameters: Mapping[str, Any],
    context: QgsProcessingContext,
) -> Destinations:
    """Return each destination that a run gives. Every one must be declared, as a layer or as a file."""
    declared: dict[str, Output | FileOutput] = {output.name.upper(): output for output in job.outputs}
    declared |= {file.name.upper(): file for file in job.all_files}
    inputs = layers_read + [
        Place(Path(algorithm.parameterAsFile(parameters, parameter.name(), context)), "", tr("the input"))
        for parameter in algorithm.parameterDefinitions()
        if parameter.type() == "file" and parameters.get(parameter.name())
    ]
    taken = inputs.copy()
    destinations = {}
    for parameter in algorithm.destinationParameterDefinitions():
        key = parameter.name()
        label = parameter.description()
        if not parameters.get(key):
            continue
        if isinstance(output := declared[key], Output):
            destination = _sink(label, parameters[key], context)
        else:
            name = algorithm.parameterAsFileOutput(parameters, key, context)
            path = made_folder(Path(name)) / output.main_file if output.main_file else Path(name)
            destination = Destination(label, name, path, is_own=partial(is_own_file, output))
        if destination.path is not None:
            place = Place(destination.path, destination.table if destination.is_named else "", f'"{label}"')
            check_not_taken(place, taken)
            destination, companions = _checked(destination, destination.path, output, job.name)
            for companion in companions:
                check_not_taken(place._replace(path=companion), taken)
            taken += [place._replace(path=file) for file in (place.path, *companions)]
        destinations[key] = destination
    return Destinations(destinations, inputs)


def _sink(label: str, value: Any, context: QgsProcessingContext) -> Destination:
    """Read a sink's text as QGIS does.

    A temporary layer, a database, or a table that is appended to is left to QGIS, and gets no driver. Any other is a
    file that we write ourselves. Without a known ending it is a GeoPackage, whose table is named after the file unless
    the text names one, as in `plan.gpkg|layername=routes` or `ogr:dbname='plan.gpkg' table="routes"`.
    """
    definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
    value = value if definition is None else definition.sink
    text = value.valueAsString(context.expressionContext())[0] if isinstance(value, QgsProperty) else str(value)
    destination = Destination(label, text, definition=definition)
    provider, address = match.groups() if (match := _PROVIDER.fullmatch(text)) else ("ogr", text)
    if provider not in (*QgsProviderRegistry.instance().providerList(), "postgis"):
        raise InputError(
            tr(
                '"{label}" is to go to "{text}", which is neither a file nor a database. Choose a file.',
                label=label,
                text=text,
            )
        )
    if text == QgsProcessing.TEMPORARY_OUTPUT or provider not in ("ogr", "spatialite"):
        return destination
    name, _, table = address.partition("|layername=")
    if address.startswith("dbname="):
        uri = QgsDataSourceUri(address)
        name = uri.database()
        table = uri.table()
    driver = QgsVectorFileWriter.driverForExtension(Path(name).suffix[1:]) if Path(name).suffix else ""
    is_appended = definition is not None and definition.useRemapping()
    if is_appended or provider != "ogr" or (match and driver not in (GEOPACKAGE, "")):
        return replace(destination, path=Path(name), table=table, is_named=bool(table))
    if not driver:
        name = f"{name}.gpkg"
        driver = GEOPACKAGE
    path = Path(name)
    if driver != GEOPACKAGE:
        return replace(destination, source=name, path=path, driver=driver)
    is_named = bool(table)
    table = table or path.stem
    if table.lower().startswith(("gpkg", "rtree_", "sqlite_")) or table.lower() == STYLE_TABLE:
        raise InputError(
            tr(
                '"{label}" cannot be named "{table}", which a GeoPackage keeps for itself. Choose another.',
                label=label,
                table=table,
            )
        )
    is_alone = not is_named and {other.lower() for other in tables_in(path)} <= {table.lower()}
    source = name if is_alone else f"{name}|layername={table}"
    return replace(destination, source=source, path=path, driver=driver, table=table, is_named=is_named)


def _checked(
    destination: Destination, path: Path, output: Output | FileOutput, algorithm: str
) -> tuple[Destination, list[Path]]:
    """Refuse a destination that cannot be written. Return it with what it may replace, and the files of its format."""
    if isinstance(output, FileOutput):
        check_file_output(path, destination.is_own)
        return destination, []
    if destination.driver == GEOPACKAGE:
        check_table_outputs(path, [destination.table], algorithm)
        return destination, []
    if not destination.driver:
        is_appended = destination.definition is not None and destination.definition.useRemapping()
        if not path.parent.is_dir():
            check_file_output(path, is_never_own)
        if not is_appended:
            check_replaceable(path, partial(_may_take_table, destination.table or path.stem, output))
        return destination, []
    check_file_output(path, lambda _path: True)
    # An empty layer shows which files the format makes, and whether it can hold this output at all.
    with draft_folder(path) as folder:
        open_writer(folder / path.name, destination.driver, "", output, QgsCoordinateReferenceSystem())
        files = [path.with_name(file.name) for file in folder.iterdir()]
        empty_has_fields = any((_fields_by_layer(_with_fields(folder / path.name)) or {}).values())
    is_earlier = _is_earlier_layer(_with_fields(path), output, empty_has_fields)
    destination = replace(destination, is_own=lambda _path: is_earlier)
    for file in (path, *files):
        check_file_output(file, destination.is_own)
    return destination, files


def _fields_by_layer(path: Path) -> dict[str, list[str]] | None:
    """Return None if GDAL cannot open a file."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    # GDAL would take a header above no numbers for a row of text.
    for option in _HEADER_OPTIONS:
        gdal.SetThreadLocalConfigOption(option, "FORCE")
    try:
        if (layers := ogr.Open(str(path))) is None:
            return None
        return {layer.GetName(): [field.GetName() for field in layer.schema] for layer in layers}
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()
        for option in _HEADER_OPTIONS:
            gdal.SetThreadLocalConfigOption(option, None)


def _with_fields(path: Path) -> Path:
    """Return the file that holds a layer's fields. A table without geometry is only that part of a shapefile."""
    return path.with_suffix(".dbf") if path.suffix.lower() == ".shp" and not path.exists() else path


def _is_earlier_layer(path: Path, output: Output, empty_has_fields: bool) -> bool:
    """Tell whether a file holds one layer, with an output's fields. Such formats have no room for a run's record."""
    if (layers := _fields_by_layer(path)) is None or len(layers) > 1:
        return False
    stored = [name for fields in layers.values() for name in fields]
    if stored or empty_has_fields:
        return _has_fields_of(output, stored)
    # Some formats keep the fields with the features, so that an empty result has none.
    package = ogr.Open(str(path))
    return not any(layer.GetFeatureCount() for layer in package)


def _has_fields_of(output: Output, stored: list[str]) -> bool:
    """An earlier release wrote fewer fields, and some outputs have those of an input too."""
    found = {name.casefold() for name in stored}
    needed = [field.name.casefold() for field in output.fields if not field.is_optional]
    return all(name in found or name[:SHAPEFILE_NAME_LENGTH] in found for name in needed)


def _may_take_table(table: str, output: Output, path: Path) -> bool:
    """Tell whether a database has no such table, or an earlier result in it."""
    layers = {name.lower(): fields for name, fields in (_fields_by_layer(path) or {}).items()}
    return _has_fields_of(output, layers[table.lower()]) if table.lower() in layers else bool(tables_in(path))
