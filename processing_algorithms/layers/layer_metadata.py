"""Keep a run's record with its layers, and put it into GeoPackages together with their styles."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from osgeo import ogr
from qgis.core import (
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...engine.base.declarations.outputs import Output
from ...engine.base.errors import InputError
from ...engine.base.translating import tr
from ...engine.jobs.answers import Answer
from ...engine.tables.run_record import PROPERTY, Record, read_metadata
from ...engine.tables.storage.stored_tables import STYLE_TABLE, style_row

COPY_PROPERTY = "waste_router/copy"


def file_and_table(layer: QgsVectorLayer) -> tuple[Path, str]:
    """Return a layer's file, and its table there. In a GeoPackage it has one even if its source names none."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or layer.id())
    table = parts.get("layerName") or ""
    if not table and (package := _opened(path)) is not None:
        found = package.GetLayer(int(parts.get("layerId") or 0))
        table = "" if found is None else found.GetName()
    return path, table


def is_temporary(layer: QgsMapLayer) -> bool:
    """Tell whether a layer's data ends with QGIS. QGIS's own test also takes any file under /tmp for such data."""
    return layer.providerType() == "memory" or layer.source().startswith(QgsProcessingUtils.tempFolder())


def _opened(path: Path) -> ogr.DataSource | None:
    return ogr.Open(str(path)) if path.suffix.lower() == ".gpkg" and path.is_file() else None


def attach_record(layer: QgsVectorLayer, record: Record, output: str) -> None:
    """Keep a record with a layer in the project, whatever its source."""
    layer.setCustomProperty(PROPERTY, json.dumps(record.metadata(output)))


def attached_run(layer: QgsMapLayer) -> tuple[str, str]:
    """Return the run and the output that a layer of the project was given, without opening its file; or two blanks."""
    try:
        record, output = read_metadata(json.loads(layer.customProperty(PROPERTY) or "{}"), "") or (None, "")
    except (InputError, ValueError):
        return "", ""
    return record.run if record else "", output


def mark_as_copy(layer: QgsVectorLayer) -> None:
    """Keep a layer that only shows a plan's data again from being taken for part of the plan."""
    layer.setCustomProperty(COPY_PROPERTY, "yes")


def stored_metadata(layer: QgsVectorLayer) -> dict[str, str]:
    """Return the metadata items of a layer in a GeoPackage."""
    path, table = file_and_table(layer)
    stored = None if (package := _opened(path)) is None else package.GetLayerByName(table)
    return {} if stored is None else stored.GetMetadata()


def record_of(layer: QgsVectorLayer) -> tuple[Record, str] | None:
    """Return the record of a layer that a run wrote, and the name of its output."""
    # The file comes first, as another run may have written it since the layer was added.
    if found := read_metadata(stored_metadata(layer), layer.name()):
        return found
    text = layer.customProperty(PROPERTY)
    return read_metadata(json.loads(text), layer.name()) if text else None


def style_text(layer: QgsVectorLayer) -> str:
    document = QDomDocument()
    kinds = QgsMapLayer.StyleCategory
    wanted = kinds.Symbology | kinds.Labeling | kinds.Rendering | kinds.Temporal
    layer.exportNamedStyle(document, QgsReadWriteContext(), wanted)
    return document.toString()


def stamp_output(path: Path, table: str, output: Output, result: Answer) -> None:
    """Give a table that a run wrote into a GeoPackage its style and the run's record."""
    from ..styles.catalogue import STYLES

    qml = ""
    if output.geometry and output.label in STYLES:
        fields = "&".join(f"field={field.name}" for field in output.fields if field.name.isidentifier())
        stand_in = QgsVectorLayer(f"{output.geometry}?{fields}", output.name, "memory")
        STYLES[output.label](stand_in, result)
        qml = style_text(stand_in)
    stamp(path, table, result.record.metadata(output.name), qml)


@contextmanager
def written_table(draft: Path, table: str) -> Iterator[tuple[ogr.DataSource, ogr.Layer]]:
    """Give a draft and one of its tables. GDAL's writer may have said nothing of a disk that filled meanwhile."""
    package = ogr.Open(str(draft), update=1)
    if package is None or (layer := package.GetLayerByName(table)) is None:
        raise OSError(tr("it was cut short"))
    yield package, layer


def stamp(path: Path, table: str, metadata: Mapping[str, str], qml: str) -> None:
    """Set the metadata and any default style of a table in a draft.

    QGIS's own way to save a style asks the user before it replaces one, which a running algorithm cannot.
    """
    with written_table(path, table) as (package, layer):
        for key, value in metadata.items():
            layer.SetMetadataItem(key, value)
        if qml:
            _add_style(package, style_row(layer.GetName(), layer.GetGeometryColumn(), qml))


def _add_style(package: ogr.DataSource, row: dict[str, str | bool]) -> None:
    if (styles := package.GetLayerByName(STYLE_TABLE)) is None:
        if (styles := package.CreateLayer(STYLE_TABLE, geom_type=ogr.wkbNone, options=["FID=id"])) is None:
            raise OSError(tr("it takes no further layer"))
        for name, cell in row.items():
            definition = ogr.FieldDefn(name, ogr.OFTString if isinstance(cell, str) else ogr.OFTInteger)
            definition.SetSubType(ogr.OFSTNone if isinstance(cell, str) else ogr.OFSTBoolean)
            styles.CreateField(definition)
    feature = ogr.Feature(styles.GetLayerDefn())
    for name, cell in row.items():
        feature.SetField(name, cell if isinstance(cell, str) else int(cell))
    if styles.CreateFeature(feature):
        raise OSError(tr("it takes no style"))
