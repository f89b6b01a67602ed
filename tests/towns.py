"""Small made-up towns, and a way to run any job on them through the Python API. Coordinates are metres."""

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from waste_router import engine
from waste_router.engine.hosts.api.layer_files import as_layer, project
from waste_router.engine.hosts.catalogue import CATALOGUE
from waste_router.engine.tables.inputs.layer import Layer

CRS = "EPSG:32633"
EAST, NORTH = 500_000, 5_000_000
_WRITTEN = tempfile.TemporaryDirectory()


def layer(kind, shapes, title="layer", crs=CRS, **fields):
    """Make a layer from WKT or coordinates, which are moved to the middle of a UTM zone. Its IDs count from 1."""
    attributes = pd.DataFrame(fields, index=range(1, len(shapes) + 1), dtype=object)
    if kind == "None":
        return replace(as_layer(attributes, title), name=title)
    of_coordinates = shapely.Point if kind == "Point" else shapely.LineString
    made = np.empty(len(shapes), dtype=object)
    for row, shape in enumerate(shapes):
        if shape is not None:
            made[row] = shapely.from_wkt(shape) if isinstance(shape, str) else of_coordinates(shape)
    return Layer(title, attributes, shapely.transform(made, lambda xy: xy + np.array([EAST, NORTH])), crs)


def roads(*lines, **fields):
    return layer("LineString", lines, "streets", **fields)


def points(*places, title="bins", **fields):
    return layer("Point", places, title, **fields)


def table(title, **fields):
    return layer("None", [None] * len(next(iter(fields.values()))), title, **fields)


@dataclass
class Log:
    notes: list = field(default_factory=list)
    warnings: list = field(default_factory=list)


@dataclass
class Outcome:
    results: dict
    """As `processing.run` returns them: layers, paths and numbers by parameter name."""
    log: Log

    def __getattr__(self, name):
        """Return an output layer as a table, in the town's own coordinates."""
        output = self.results[name.upper()]
        shapes = shapely.transform(output.shapes, lambda xy: xy - (EAST, NORTH))
        rows = [[*values, shape] for values, shape in zip(output.attributes.to_numpy(), shapes, strict=True)]
        return pd.DataFrame(rows, columns=[*output.attributes, "geometry"])

    @property
    def distance_m(self):
        return self.results["TOTAL_DISTANCE_M"]

    @property
    def collected(self):
        return self.visits.query("kind == 'collect'")

    @property
    def reasons(self):
        return dict(zip(self.unserved.stop_id, self.unserved.reason, strict=True))

    @property
    def warnings(self):
        return "\n".join(self.log.warnings)


def run(algorithm, **parameters):
    """Each file but the report is written, unless it is given as None."""
    # The tests give one set of parameters to several jobs, as Processing allows.
    elsewhere = (
        {name for entry in CATALOGUE.values() for name in entry.job.input_names}
        - CATALOGUE[algorithm].job.input_names
        - {"routes", "legs", "visits", "unserved", "areas"}
    )
    parameters = {name: value for name, value in parameters.items() if name.lower() not in elsewhere}
    folder = Path(tempfile.mkdtemp(dir=_WRITTEN.name))
    files = {
        file.name.upper(): folder / (file.name + file.formats.partition("*")[2].partition(")")[0])
        for file in CATALOGUE[algorithm].job.all_files
        if file.name != "report" and not (file.printed and not file.main_file)
    }
    log = Log()
    progress = engine.Progress(note=log.notes.append, warn=log.warnings.append)
    result = engine.run(algorithm, progress=progress, **files | parameters)
    log.notes += result.summary
    results = {name.upper(): _as_input(result.outputs[name].label, rows) for name, rows in result.tables.items()}
    written = {name.upper(): str((files | parameters)[name.upper()]) for name in result.written if name != "out"}
    return Outcome(results | written | result.numbers, log)


def _as_input(title, rows):
    made = as_layer(rows, title) if "geometry" in rows else Layer(title, rows, np.full(len(rows), None), "")
    cells = made.attributes.astype(object)
    return replace(made, attributes=cells.where(cells.notna(), None).set_axis(range(1, len(rows) + 1)))


def plan(streets, stops, depot=(0, 0), algorithm="planroutes", **parameters):
    """Plan for least distance with a short, repeatable search."""
    defaults = {"ROADS": streets, "STOPS": stops, "DEPOTS": points(depot, title="yard"), "ITERATIONS": 3000}
    return run(algorithm, **defaults | {"OBJECTIVE": 1} | parameters)


def cambridge(data):
    """Return the parameters of the Cambridge job."""
    files = {"ROADS": "TRANS_Centerlines", "STOPS": "DPW_LitterBarrels", "DEPOTS": "depot", "DISPOSAL": "disposal"}
    return {key: str(data / "cambridge" / f"{name}.geojson") for key, name in files.items()} | {
        "ID_FIELD": "GlobalID",
        "DIRECTION_FIELD": "Direction",
        "CAPACITY": 3000,
        "SERVICE_SECONDS": 45,
        "DEFAULT_SPEED": 25,
        "ITERATIONS": 20_000,
    }


def reprojected(source, crs):
    return replace(source, shapes=shapely.transform(source.shapes, lambda xy: project(source.crs, crs, xy)), crs=crs)
