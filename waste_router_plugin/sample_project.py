"""The samples as QGIS projects."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsFillSymbol, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer

from ..engine.base.palette import INK
from ..engine.base.translating import marked, tr
from ..engine.hosts import sample
from ..processing_algorithms.host.project_layers import put_in_project
from ..processing_algorithms.styles.symbols import line, marker

ALGORITHM = "wasterouter:planshifts"
TOWN_TITLE = marked("central Helsinki")
_LOOKS = {
    "roads": lambda: line("#d4d4d4", 0.9),
    "input": lambda: line("#d4d4d4", 0.9),
    "population": lambda: QgsFillSymbol.createSimple({"style": "no", "outline_color": INK, "outline_style": "dash"}),
    "rails": lambda: line("#555555", 0.4, dashes="3;1"),
    "stops": lambda: marker("circle", "#8a8a8a", 1.3),
    "homes": lambda: marker("circle", "#8a8a8a", 1.3),
    "depots": lambda: marker("square", INK, 3.6),
    "disposal": lambda: marker("triangle", INK, 4.8),
    "stations": lambda: marker("hexagon", INK, 4.0),
    "loading_stations": lambda: marker("hexagon", INK, 4.0),
    "destinations": lambda: marker("star", INK, 5.5),
}
_TOWN = {
    name: (f"{sample.FILE_NAME}|layername={name}", title)
    for name, title in zip(
        sample.LAYERS,
        (
            marked("Streets (© OpenStreetMap contributors)"),
            marked("Addresses (amounts made up)"),
            marked("Depot (made up)"),
            marked("Disposal site (made up)"),
        ),
    )
}
_BINS = _TOWN | {
    "stops": (sample.BINS_FILE_NAME, marked("Smart bins (made up)")),
    "sensor_log": (sample.LOG_NAME, marked("Sensor log (made up)")),
}

Opener = Callable[[QgsProject, Path], tuple[str, dict[str, Any]]]
"""Copies a sample into a folder and adds it to a project. Returns an algorithm, and the parameters that run it."""


def _load(project: QgsProject, folder: Path, title: str, layers: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    """Add layers, each given as a file and a title under its parameter's name, and return those parameters."""
    sample.write_sample(folder)
    parameters = {}
    for name, (source, layer_title) in layers.items():
        layer = QgsVectorLayer(str(folder / source), tr(layer_title), "ogr")
        if name in _LOOKS:
            layer.setRenderer(QgsSingleSymbolRenderer(_LOOKS[name]()))
        project.layerTreeRoot().insertLayer(0 if name in _LOOKS else -1, put_in_project(project, layer))
        parameters[name.upper()] = layer.id()
    project.setCrs(project.mapLayer(parameters.get("ROADS") or parameters["INPUT"]).crs())
    project.setTitle(tr("Waste Router sample: {title}", title=tr(title)))
    return parameters


def _in_capitals(settings: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    return {name.upper(): value for name, value in settings}


def load_sample(project: QgsProject, folder: Path) -> dict[str, Any]:
    """Copy the sample into a folder, add its layers to a project, and return the parameters that plan it."""
    layers = _load(
        project, folder, TOWN_TITLE, _TOWN | {"template": (sample.FLEET_NAME, marked("Fleet template (made up)"))}
    )
    del layers["TEMPLATE"]
    return _in_capitals(sample.SETTINGS.items()) | layers


def _opener(
    algorithm: str, layers: Mapping[str, tuple[str, str]], settings: Mapping[str, Any], title: str = TOWN_TITLE
) -> Opener:
    return lambda project, folder: (
        f"wasterouter:{algorithm}",
        _in_capitals(settings.items()) | _load(project, folder, title, layers),
    )


_TOWN_SETTINGS = {name: value for name, value in sample.SETTINGS.items() if name != "radius"}
_STREETS = {name: layer for name, layer in _TOWN.items() if name != "stops"}
_CENSUS = {"population": (sample.CENSUS_NAME, marked("Census areas (made up)")), "input": _TOWN["roads"]}
_TRANSFER = {
    "stations": ("stations.geojson", marked("Transfer stations (made up)")),
    "fleet": ("transfer_fleet.csv", marked("Carts and trucks (made up)")),
}
_OPTIONS = {
    "depots": (sample.CANDIDATE_DEPOTS_NAME, marked("Depot and candidates (made up)")),
    "variants": (sample.VARIANTS_NAME, marked("Variants (made up)")),
}
_LOGS = {
    "tracks": (sample.TRACKS_NAME, marked("GPS tracks (made up)")),
    "tickets": (sample.TICKETS_NAME, marked("Weighbridge tickets (made up)")),
}
_REGION = {
    name: (f"{sample.HAUL_FILE_NAME}|layername={name}", title)
    for name, title in zip(
        sample.HAUL_LAYERS,
        (
            marked("Roads (made up)"),
            marked("Rails (made up)"),
            marked("Disposal sites (made up)"),
            marked("Loading stations (made up)"),
            marked("Destinations (made up)"),
        ),
    )
}
SAMPLES: dict[str, Opener] = {
    marked("A week with three streams"): _opener(
        "planweek",
        _TOWN | {"streams": (sample.STREAMS_NAME, marked("Streams (made up)"))},
        _TOWN_SETTINGS | sample.WEEK_SETTINGS,
    ),
    marked("Whole streets: sweeping"): _opener("planstreets", _STREETS, sample.SWEEPING_SETTINGS),
    marked("Whole streets: gritting"): _opener("planstreets", _STREETS, sample.GRITTING_SETTINGS),
    marked("Whole streets: amounts from a census"): _opener("estimateamounts", _CENSUS, {"population_field": "people"}),
    marked("Container sites"): _opener(
        "sitecontainers", {"roads": _TOWN["roads"], "homes": _TOWN["stops"]}, sample.SITING_SETTINGS
    ),
    marked("Options to compare"): _opener("compareoptions", _TOWN | _OPTIONS, _TOWN_SETTINGS | sample.OPTION_SETTINGS),
    marked("Districts"): _opener("plandistricts", _TOWN, _TOWN_SETTINGS | {"district_count": 5}),
    marked("Smart bins: today's selection"): _opener("selectbins", _BINS, sample.BIN_SETTINGS),
    marked("Smart bins: thresholds"): _opener(
        "comparethresholds", _BINS, sample.BIN_ROUTE_SETTINGS | {"thresholds": sample.THRESHOLDS}
    ),
    marked("Smart bins: a week"): _opener("simulateweek", _BINS, sample.BIN_ROUTE_SETTINGS | {"inflow": 1}),
    marked("Transfer stations"): _opener("plantransfer", _TOWN | _TRANSFER, _TOWN_SETTINGS | {"tip_minutes": 5}),
    marked("GPS tracks and weighbridge tickets"): _opener("matchtracks", _TOWN | _LOGS, _TOWN_SETTINGS),
    marked("Road and rail haul"): _opener("planhaul", _REGION, sample.HAUL_SETTINGS, marked("a made-up region")),
}
"""The further samples, by their title in the menu."""
