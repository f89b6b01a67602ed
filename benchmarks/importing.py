"""Importing OpenStreetMap, and routing on what was imported. The stops and depots are made up."""

from __future__ import annotations

import runpy
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import osmium
import osmnx
import shapely

from waste_router.engine import plan_routes
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.layer_files import project
from waste_router.engine.prepare.importing.osm_files import read_extract
from waste_router.engine.prepare.importing.osm_graphs import graph_of_ways
from waste_router.engine.prepare.importing.settings import OsmSettings
from waste_router.engine.prepare.importing.specs import IMPORT_OSM

from .harness import ROOT, Row, data
from .in_qgis import clean_profile, qgis_process

FILES = ("krems.osm.gz", "campo-grande.osm.gz", "gelibolu.graphml", "heidelberg.osm.pbf", "porto_portugal.osm.pbf")
SHAPEFILE = "malta-geofabrik-shp/gis.osm_roads_free_1.shp"
STOPS = 500


def import_times() -> Iterator[Row]:
    """Wall time and peak memory of the whole `qgis_process`, from the file to a GeoPackage."""
    with clean_profile() as home:
        for name in FILES:
            sinks = [f"{key}={home / f'{name}.{key}.gpkg'}" for key in ("ROADS", "TURN_BANS")]
            arguments = ("run", "wasterouter:importosm", "--", f"INPUT={data('osm') / name}", *sinks)
            results, seconds, gigabytes = qgis_process(home, *arguments)
            counts = {"Lines": results["ROAD_COUNT"], "Turn bans": results["BAN_COUNT"]}
            yield {"File": name, "Seconds": seconds, "GB": gigabytes, **counts}


def banned_turns() -> Iterator[Row]:
    """Routes to 500 stops on each file, and the restrictions that they break, by a check that reads the file itself."""
    checker = runpy.run_path(str(ROOT / "tests" / "osm_check.py"))["Restrictions"]
    for name in (*FILES, SHAPEFILE):
        path = data("osm") / name
        bans = None
        if name == SHAPEFILE:
            roads = gpd.read_file(path)
        else:
            result, crs = IMPORT_OSM.load({}, OsmSettings(input=str(path)), project, SILENT)
            roads = result.tables["roads"].set_crs(crs)
            bans = result.tables["turn_bans"]
        job = {**made_up_places(roads, STOPS), "capacity": 100, "shift_hours": 24, "iterations": 1000}
        plan = plan_routes(roads, turn_bans=bans, **job)
        row: Row = {"File": name, "Served": STOPS - plan.numbers["UNSERVED_COUNT"]}
        row |= {"km": round(plan.numbers["TOTAL_DISTANCE_M"] / 1000), "Restrictions met": "", "Broken": ""}
        row["Broken without the table"] = ""
        if bans is not None and len(bans):
            restrictions = checker(str(path))
            for title, checked_plan in (("Broken without the table", plan_routes(roads, **job)), ("Broken", plan)):
                judged = [restrictions.judge(line.coords) for line in checked_plan.tables["routes"].geometry]
                broken, met = (len(set().union(*ids)) for ids in zip(*judged, strict=True))
                row |= {title: broken, "Restrictions met": met}
        yield row


def made_up_places(roads: gpd.GeoDataFrame, count: int) -> dict[str, gpd.GeoDataFrame]:
    """Return stops on streets drawn at random, and a depot at the most central of them."""
    classes = roads["highway" if "highway" in roads else "fclass"]
    streets = roads.geometry[classes.isin(["residential", "tertiary", "secondary", "primary"])].to_numpy()
    chosen = np.random.default_rng(1).choice(streets, count)
    stops = gpd.GeoDataFrame(geometry=shapely.line_interpolate_point(chosen, 0.4, normalized=True), crs=roads.crs)
    xy = shapely.get_coordinates(stops.geometry)
    return {"stops": stops, "depots": stops.iloc[[np.hypot(*(xy - np.median(xy, axis=0)).T).argmin()]]}


def graph_building() -> Iterator[Row]:
    """CPU seconds from Heidelberg's highways, as XML, to a graph with an edge from junction to junction."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "highways.osm"
        source = data("osm") / "heidelberg.osm.pbf"
        with osmium.BackReferenceWriter(path, source) as writer:
            for way in osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
                writer.add(way)
        for title, build in {
            "Cut with pyosmium, then graph_from_gdfs": lambda: graph_of_ways(
                read_extract(path, "osm", OsmSettings(), SILENT)
            ),
            "graph_from_xml, simplified": lambda: osmnx.graph_from_xml(path, retain_all=True),
        }.items():
            began = time.process_time()
            build()
            yield {"Way": title, "CPU seconds": time.process_time() - began}
