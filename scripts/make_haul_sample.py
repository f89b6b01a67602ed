"""Make up a region for the haul, north of the sample town's disposal site. Nothing in it is real."""

from __future__ import annotations

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely
from scipy.spatial import Delaunay

from scripts.sample_files import replacing
from waste_router.engine.hosts.sample import FILE_NAME, FOLDER, HAUL_FILE_NAME

WIDTH_M, HEIGHT_M = 120_000, 130_000
SEED = 3


def made_up_region(
    seed: int, sites: int, stations: int, junctions: int, rail_junctions: int, destinations: int
) -> dict[str, gpd.GeoDataFrame]:
    """Return the layers of a region whose first site is the sample town's. Each place is a node of its networks."""
    draw = np.random.default_rng(seed)
    tip = gpd.read_file(FOLDER / FILE_NAME, layer="disposal")
    xy = np.zeros((1, 2))
    bands = [(sites - 1, 0.03, 0.3), (stations, 0.05, 0.35), (destinations, 0.9, 1), (rail_junctions, 0.4, 0.85)]
    for count, south, north in (*bands, (junctions, 0, 1)):
        for _ in range(count):
            # The loneliest of a few tries, so that places do not crowd.
            tries = draw.uniform((-0.5, south), (0.5, north), (6, 2)) * (WIDTH_M, HEIGHT_M)
            xy = np.r_[xy, [max(tries, key=lambda spot: np.hypot(*(xy - spot).T).min())]]
    xy += shapely.get_coordinates(tip.geometry.values)
    site, station, destination, rail, road = np.split(
        np.arange(len(xy)), np.cumsum([sites, stations, destinations, rail_junctions])
    )

    def layer(shapes: np.ndarray, **fields: object) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame(fields, geometry=shapes, crs=tip.crs)

    def places(nodes: np.ndarray, kind: str, **fields: object) -> gpd.GeoDataFrame:
        return layer(shapely.points(xy[nodes]), name=[f"{kind} {n + 1}" for n in range(len(nodes))], **fields)

    def lines(nodes: np.ndarray, kind: str, detour: float, bend: float) -> gpd.GeoDataFrame:
        shapes = np.array([_curve(xy[u], xy[v], draw.normal(0, bend)) for u, v in _links(xy, nodes, detour)])
        risk = shapely.length(shapes) / 1000 * draw.uniform(0.3, 1.7, len(shapes))
        return layer(shapes, name=[f"{kind} {n + 1}" for n in range(len(shapes))], risk=risk.round(1))

    opens = draw.integers(7, 10, stations)
    return {
        "roads": lines(np.r_[site, station, destination, road], "Road", 1.6, 0.05),
        "rails": lines(np.r_[station, destination, rail], "Line", 2.5, 0.03),
        "disposal": places(site, "Site", kg=500 * draw.integers(400, 900, sites), trucks=draw.integers(24, 30, sites)),
        "loading_stations": places(
            station,
            "Station",
            opens=[f"{hour:02}:00" for hour in opens],
            closes=[f"{hour + 2:02}:00" for hour in opens],
            trains=draw.integers(1, 4, stations),
        ),
        "destinations": places(
            destination, "Plant", most_kg=[450_000 * sites * 3 // (2 * destinations)] * destinations
        ),
    }


def _links(xy: np.ndarray, nodes: np.ndarray, detour: float) -> list[tuple[int, int]]:
    """Link neighbours, nearest first, unless the way between them is already within a factor of the straight line."""
    pairs = {(min(t[a], t[a - 1]), max(t[a], t[a - 1])) for t in nodes[Delaunay(xy[nodes]).simplices] for a in range(3)}
    graph = nx.empty_graph(nodes)
    for length_m, u, v in sorted((np.hypot(*(xy[u] - xy[v])), u, v) for u, v in pairs):
        if v not in nx.single_source_dijkstra_path_length(graph, u, detour * length_m):
            graph.add_edge(u, v, weight=length_m)
    return list(graph.edges)


def _curve(start: np.ndarray, end: np.ndarray, bend: float) -> shapely.LineString:
    along = np.linspace(0, 1, 9)[:, None]
    step = end - start
    return shapely.LineString((start + along * step + 4 * along * (1 - along) * bend * step[::-1] * (1, -1)).round(1))


def main() -> None:
    with replacing(FOLDER / HAUL_FILE_NAME) as draft:
        for name, layer in made_up_region(SEED, 4, 4, 45, 4, 2).items():
            layer.to_file(draft, layer=name, index=False, SPATIAL_INDEX="NO", VERSION="1.2")
            print(f"{name}: {len(layer)} features")


if __name__ == "__main__":
    main()
