"""Time RoutingKit on a graph, and print its seconds and one row as JSON. Runs in the peers' environment.

python peer_hierarchy.py GRAPH.npz ORIGINS
"""

from __future__ import annotations

import json
import sys
import time

import numpy as np


def main(path: str, origins: str) -> None:
    import routingkit_cch as kit

    graph = np.load(path)
    tails, heads, costs = graph["arcs"].T.tolist()
    east, north = ((graph["xy"] - graph["xy"].mean(axis=0)) / 1e5).T.tolist()
    places = graph["places"].tolist()
    began = time.perf_counter()
    hierarchy = kit.CCH(kit.compute_order_inertial(len(east), tails, heads, north, east), tails, heads, True)
    metric = kit.CCHMetric(hierarchy, costs)
    built = time.perf_counter()
    search = kit.CCHOneToMany(metric, places)
    rows = [search.distances_from(origin) for origin in places[: int(origins)]]
    print(json.dumps([built - began, (time.perf_counter() - built) / len(rows), rows[0]]))


if __name__ == "__main__":
    main(*sys.argv[1:])
