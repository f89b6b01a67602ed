"""Import roads, turn bans, stops and railways from OpenStreetMap."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...base.wording import counted
from ...jobs.results import Result, Rows
from ...streets.roads.osm_fields import level_of
from ...tables.inputs.crs_names import LONLAT
from ...tables.inputs.layer import Layer
from ...tables.inputs.projection import Projector
from ...tables.inputs.size_limits import check_count
from .extent import Extent
from .osm_bans import ban_table
from .osm_files import Extract, Way, file_format, read_extract
from .osm_graphs import graph_of_graphml, graph_of_ways
from .osm_roads import road_table
from .outputs import OSM_BANS, OSM_RAILWAYS, OSM_ROADS, OSM_STOPS
from .settings import OsmFileSettings

CREDIT = marked("The data is © OpenStreetMap contributors, under the ODbL. Say so on maps that you publish.")
SAME_BUILDING_DEGREES = 0.0005
"""About 50 m."""


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A city is millions of small objects, none of them garbage. Searching them for cycles is slow."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def import_osm(
    _layers: Mapping[str, Layer], settings: OsmFileSettings, projector: Projector, progress: Progress
) -> tuple[Result, str]:
    path = Path(settings.input)
    graph = None
    if (form := file_format(path, progress)) == "graphml":
        extract = Extract()
        graph = graph_of_graphml(path, Extent.read(settings.extent) if settings.extent else None, projector)
        progress.note(tr("GraphML holds streets only: no turn bans, collection points or railways."))
    else:
        progress.reach(0.1)
        extract = read_extract(path, form, settings, progress)
        progress.reach(0.5)
        graph = graph_of_ways(extract) if extract.highways else None
    if graph is None or not graph.number_of_edges():
        if settings.extent:
            raise InputError(tr("{file} has no roads in the extent. Choose another area.", file=path.name))
        raise InputError(tr("{file} has no roads. Choose another area.", file=path.name))
    check_count(str(path), graph.number_of_edges(), "roads")
    progress.reach(0.7)
    roads = road_table(graph, extract.turning_places, progress)
    progress.reach(0.9)
    bans = ban_table(extract.restrictions, roads, progress)
    if extract.clipped:
        progress.note(
            tr_plural(
                extract.clipped,
                "Took the parts inside the file of {count:,} way that its border cuts.",
                "Took the parts inside the file of {count:,} ways that its border cuts.",
            )
        )

    is_spot = roads["barrier"] != ""
    is_footpath = roads["footpath"] == "yes"
    found = [counted((~is_spot & ~is_footpath).sum(), "road"), counted((~is_spot & is_footpath).sum(), "footpath")]
    barriers = extract.nodes.keys() & {*roads["u"][is_spot], *roads["v"][is_spot]}
    found += [counted(len(barriers), "barrier"), counted(len(bans), "turn ban")]
    tables: list[Rows] = [(OSM_ROADS, roads), (OSM_BANS, bans)]
    stops = _stops(extract)
    if settings.stop_kinds:
        tables.append((OSM_STOPS, stops))
        found.append(counted(len(stops), "collection point"))
    if settings.with_railways:
        tables.append((OSM_RAILWAYS, _railways(extract.railways)))
        found.append(counted(len(extract.railways), "railway line"))
    numbers = {"ROAD_COUNT": len(roads), "BAN_COUNT": len(bans), "STOP_COUNT": len(stops)}
    progress.reach(1)
    return Result.of(tables, dict(numbers), [tr("Imported {listed}.", listed=", ".join(found)), tr(CREDIT)]), LONLAT


def _stops(extract: Extract) -> pd.DataFrame:
    """Return the stops. A building and the shops in it repeat one address, which is one stop."""
    stops = pd.DataFrame(extract.stops, columns=[*(field.name for field in OSM_STOPS.fields), "geometry"])
    stops = stops.drop_duplicates("stop_id")
    is_repeat = pd.Series(False, stops.index)
    addresses = stops[stops["kind"] == "address"]
    points = addresses["geometry"].to_numpy(dtype=object)
    first, second = shapely.STRtree(points).query(points, "dwithin", SAME_BUILDING_DEGREES)
    texts = addresses["address"].to_numpy()
    is_repeat[addresses.index[second[(first < second) & (texts[first] == texts[second])]]] = True
    return stops[~is_repeat]


def _railways(ways: list[Way]) -> pd.DataFrame:
    return pd.DataFrame(
        {"name": ""}
        | way.tags
        | {"osm_id": str(way.osm_id), "level": level_of(way.tags), "geometry": shapely.LineString(way.positions)}
        for way in ways
    )
