"""Keep a run's record with its layers, and put it into GeoPackages together with their styles."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from osgeo import ogr
from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProviderRegistry,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ..engine.errors import InputError
from ..engine.record import Record, read_metadata
from .table_parameter import table_file

if TYPE_CHECKING:
    from ..engine.results import Result

PROPERTY = "waste_router/record"
COPY_PROPERTY = "waste_router/copy"


def with_sources(
    record: Record, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> Record:
    """Return a record that says where each input layer is, without any password."""
    inputs, layer_ids, project = dict(record.inputs), {}, context.project()
    for key in inputs:
        if (path := table_file(parameters.get(key))) is not None:
            inputs[key] = str(path)
        elif (layer := algorithm.parameterAsVectorLayer(parameters, key, context)) is not None:
            inputs[key] = _source(layer)
            if project is not None and project.mapLayer(layer.id()):
                layer_ids[key] = layer.id()
    return replace(record, inputs=inputs, layer_ids=layer_ids)


def _source(layer: QgsVectorLayer) -> str:
    """Return a layer's file, or else its name in the project: the address of a service may hold a key."""
    is_file = layer.providerType() == "ogr" and file_and_table(layer)[0].exists()
    return QgsDataSourceUri.removePassword(layer.source()) if is_file else layer.name()


def file_and_table(layer: QgsVectorLayer) -> tuple[Path, str]:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts.get("path") or layer.id()), parts.get("layerName") or ""


def attach_record(layer: QgsVectorLayer, record: Record, output: str) -> None:
    """Keep a record with a layer in the project, whatever its source."""
    layer.setCustomProperty(PROPERTY, json.dumps(record.metadata(output)))


def mark_as_copy(layer: QgsVectorLayer) -> None:
    """Keep a layer that only shows a plan's data again from being taken for part of the plan."""
    layer.setCustomProperty(COPY_PROPERTY, "yes")


def record_of(layer: QgsVectorLayer) -> tuple[Record, str] | None:
    """Return the record of a layer that a run wrote, and the name of its output."""
    if text := layer.customProperty(PROPERTY):
        return read_metadata(json.loads(text), layer.name())
    path, table = file_and_table(layer)
    if path.suffix.lower() != ".gpkg" or not path.is_file() or (package := ogr.Open(str(path))) is None:
        return None
    found = package.GetLayerByName(table) if table else package.GetLayer(0)
    return None if found is None else read_metadata(found.GetMetadata(), layer.name())


def style_text(layer: QgsVectorLayer) -> str:
    document, kinds = QDomDocument(), QgsMapLayer.StyleCategory
    wanted = kinds.Symbology | kinds.Labeling | kinds.Rendering | kinds.Temporal
    layer.exportNamedStyle(document, QgsReadWriteContext(), wanted)
    return document.toString()


def stamp_outputs(written: Mapping[str, str], result: Result) -> None:
    """Give each table that a run wrote into a GeoPackage its style and the run's record."""
    from .styles.catalogue import STYLES

    for name, output in result.outputs.items():
        path, _, table = written.get(name.upper(), "").partition("|layername=")
        if path.lower().endswith(".gpkg") and result.record is not None:
            qml = ""
            if output.geometry and output.label in STYLES:
                fields = "&".join(f"field={field.name}" for field in output.fields if field.name.isidentifier())
                stand_in = QgsVectorLayer(f"{output.geometry}?{fields}", name, "memory")
                STYLES[output.label](stand_in, result)
                qml = style_text(stand_in)
            stamp(Path(path), table, result.record.metadata(name), qml)


def stamp(path: Path, table: str, metadata: Mapping[str, str], qml: str) -> None:
    """Set the metadata and any default style of a table, or of a file's first.

    QGIS's own way to save a style asks the user before it replaces one, which a running algorithm cannot.
    """
    from ..engine.publishing.styling import STYLE_NAME, STYLE_TABLE, style_row

    if (package := ogr.Open(str(path), update=1)) is None:
        raise InputError(f"{path} cannot be written. Check that it is not open in another program.")
    layer = package.GetLayerByName(table) if table else package.GetLayer(0)
    for key, value in metadata.items():
        layer.SetMetadataItem(key, value)
    if not qml:
        return
    row = style_row(layer.GetName(), layer.GetGeometryColumn(), qml)
    if (styles := package.GetLayerByName(STYLE_TABLE)) is None:
        styles = package.CreateLayer(STYLE_TABLE, geom_type=ogr.wkbNone, options=["FID=id"])
        for name, cell in row.items():
            definition = ogr.FieldDefn(name, ogr.OFTString if isinstance(cell, str) else ogr.OFTInteger)
            definition.SetSubType(ogr.OFSTNone if isinstance(cell, str) else ogr.OFSTBoolean)
            styles.CreateField(definition)
    for old in [own for own in styles if own["f_table_name"] == layer.GetName()]:
        if old["styleName"] == STYLE_NAME:
            styles.DeleteFeature(old.GetFID())
        else:
            old["useAsDefault"] = 0
            styles.SetFeature(old)
    feature = ogr.Feature(styles.GetLayerDefn())
    for name, cell in row.items():
        feature[name] = cell if isinstance(cell, str) else int(cell)
    styles.CreateFeature(feature)
