"""What `towns` has, as QGIS layers and through `processing.run`."""

import pandas as pd
import shapely
import towns
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTime, QVariant
from towns import CRS, EAST, NORTH

TYPES = {int: "integer", float: "double", str: "string", QTime: "time"}


def layer(kind, shapes, title="layer", crs=CRS, **fields):
    """Make a memory layer from WKT or coordinates, which are moved to the middle of a UTM zone."""
    specs = [
        f"field={field}:{TYPES[type(next((v for v in values if v is not None), ''))]}"
        for field, values in fields.items()
    ]
    made = QgsVectorLayer(f"{kind}?{'&'.join(specs)}", title, "memory")
    made.setCrs(QgsCoordinateReferenceSystem(crs))
    for shape, *values in zip(shapes, *fields.values(), strict=True):
        feature = QgsFeature(made.fields())
        feature.setAttributes(values)
        if shape is not None:
            if not isinstance(shape, str):
                shape = (shapely.Point(shape) if kind == "Point" else shapely.LineString(shape)).wkt
            geometry = QgsGeometry.fromWkt(shape)
            geometry.translate(EAST, NORTH)
            feature.setGeometry(geometry)
        assert made.dataProvider().addFeature(feature)
    return made


def roads(*lines, **fields):
    return layer("LineString", lines, "streets", **fields)


def points(*places, title="bins", **fields):
    return layer("Point", places, title, **fields)


def table(title, **fields):
    return layer("None", [None] * len(next(iter(fields.values()))), title, **fields)


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.notes, self.warnings = [], []

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


class Outcome(towns.Outcome):
    def __getattr__(self, name):
        """Return an output layer as a table, in the town's own coordinates."""
        output = self.results[name.upper()]
        output = QgsVectorLayer(output) if isinstance(output, str) else output
        rows = []
        for feature in output.getFeatures():
            shape = shapely.from_wkt(feature.geometry().asWkt()) if feature.hasGeometry() else None
            values = [None if isinstance(value, QVariant) else value for value in feature.attributes()]
            rows.append([*values, shapely.transform(shape, lambda xy: xy - (EAST, NORTH))])
        return pd.DataFrame(rows, columns=[*output.fields().names(), "geometry"])


def run(algorithm, log=None, **parameters):
    import processing

    definition = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{algorithm}")
    sinks = {p.name(): "TEMPORARY_OUTPUT" for p in definition.destinationParameterDefinitions() if p.name() != "REPORT"}
    log = log or Log()
    results = processing.run(definition.id(), sinks | parameters, feedback=log, context=QgsProcessingContext())
    return Outcome(results, log)


def plan(streets, stops, depot=(0, 0), algorithm="planroutes", **parameters):
    """Plan for least distance with a short, repeatable search."""
    defaults = {"ROADS": streets, "STOPS": stops, "DEPOTS": points(depot, title="yard"), "ITERATIONS": 3000}
    return run(algorithm, **defaults | {"OBJECTIVE": 1} | parameters)
