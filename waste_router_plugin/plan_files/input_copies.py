"""Write the copy of an input into a plan file, so that it is read again as it was."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from osgeo import ogr, osr

from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.jobs.packed_tables import FIRST_FIELD, ID, PackedTable
from ...engine.tables.inputs.cells import cell_text
from ...engine.tables.run_record import VALUE_MAPS_KEY

_MULTI = {
    ogr.wkbPoint: ogr.wkbMultiPoint,
    ogr.wkbLineString: ogr.wkbMultiLineString,
    ogr.wkbPolygon: ogr.wkbMultiPolygon,
}


def write_copy(path: Path, table: str, layer: PackedTable, progress: Progress) -> None:
    """Add a layer to a GeoPackage. Its features keep their IDs, which name stops and roads that have no ID field.

    So a field `fid` that only repeats the IDs is left out, and a field whose name is taken gets a free one. Each field
    has the type that holds all its cells. Value maps go into the table's metadata.
    """
    ids = layer.column(ID)
    columns = {name: layer.column(place) for place, name in enumerate(layer.fields, start=FIRST_FIELD)}
    columns = {name: cells for name, cells in columns.items() if name.casefold() != "fid" or cells != ids}
    names = list(_free_names([*columns, "fid", "geom"]))
    shapes = [_flat(wkb) for _, wkb, _ in layer.rows()]
    kind = _geometry_type(shapes, layer.crs)
    system = osr.SpatialReference(layer.crs) if layer.crs and kind != ogr.wkbNone else None
    options = [f"FID={names[-2]}", f"GEOMETRY_NAME={names[-1]}"]
    package = ogr.Open(str(path), update=1)
    if package is None or (copy := package.CreateLayer(table, system, kind, options)) is None:
        raise OSError(tr("it takes no further layer"))
    if layer.value_maps:
        copy.SetMetadataItem(VALUE_MAPS_KEY, json.dumps(layer.value_maps))
    values = []
    for name, cells in zip(names, columns.values()):
        field_type, convert = _field_type(cells)
        copy.CreateField(ogr.FieldDefn(name, field_type))
        values.append([convert(cell) if cell_text(cell) else None for cell in cells])
    copy.StartTransaction()
    for row, (feature_id, shape, *cells) in enumerate(zip(ids, shapes, *values)):
        if row % 1000 == 0:
            progress.reach(row / len(ids))
        feature = ogr.Feature(copy.GetLayerDefn())
        feature.SetFID(feature_id)
        for index, cell in enumerate(cells):
            if cell is not None:
                feature.SetField(index, cell)
        if shape is not None:
            feature.SetGeometry(ogr.ForceTo(shape, kind))
        if copy.CreateFeature(feature):
            raise OSError(
                tr('it does not take feature {feature_id} of layer "{layer}"', feature_id=feature_id, layer=layer.name)
            )
    if copy.CommitTransaction():
        raise OSError(tr('it does not take layer "{layer}"', layer=layer.name))


def _free_names(names: list[str]) -> Iterator[str]:
    """Yield names that differ in more than their case, as a GeoPackage wants."""
    taken: set[str] = set()
    for name in names:
        spellings = (f"{name}_{number}" if number > 1 else name for number in count(1))
        yield (free := next(spelling for spelling in spellings if spelling.casefold() not in taken))
        taken.add(free.casefold())


def _flat(wkb: bytes | None) -> ogr.Geometry | None:
    if (shape := ogr.CreateGeometryFromWkb(wkb) if wkb else None) is not None:
        shape.FlattenTo2D()
    return shape


def _geometry_type(shapes: list[ogr.Geometry | None], crs: str) -> int:
    found = {shape.GetGeometryType() for shape in shapes if shape is not None}
    kinds = {kind if kind in (*_MULTI, *_MULTI.values()) else ogr.wkbUnknown for kind in found}
    if len(kinds) > 1:
        kinds = {_MULTI.get(kind, kind) for kind in kinds}
    if not kinds:
        return ogr.wkbUnknown if crs else ogr.wkbNone
    return kinds.pop() if len(kinds) == 1 else ogr.wkbUnknown


def _field_type(cells: list[Any]) -> tuple[int, Callable[[Any], Any]]:
    filled = [cell for cell in cells if cell_text(cell)]
    if filled and all(type(cell) is int and abs(cell) < 2**63 for cell in filled):
        return ogr.OFTInteger64, int
    if filled and all(type(cell) in (int, float) for cell in filled):
        return ogr.OFTReal, float
    return ogr.OFTString, _text


def _text(cell: Any) -> str:
    """Among text, a number with three decimals gets a fourth, or its point might be a thousands separator."""
    text = cell if isinstance(cell, str) else cell_text(cell)
    return f"{text}0" if isinstance(cell, float) and re.fullmatch(r"[1-9]\d*\.\d{3}", text) else text
