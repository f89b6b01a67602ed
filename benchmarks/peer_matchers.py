"""Match tracks with a peer under each of its settings, and print the answers as JSON. Runs in the peers' environment.

    python peer_matchers.py PEER RECORD.npz

The record has `nodes` in metres, `arcs`, and tracks of x, y and seconds under the names `every_15` and so on.
"""

from __future__ import annotations

import json
import logging
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

Match = Callable[[np.ndarray], list[int]]


def fastmm(nodes: np.ndarray, arcs: np.ndarray, longest_m: float) -> Iterator[tuple[str, Match]]:
    import fastmm as peer

    network = peer.Network()
    for arc, (tail, head) in enumerate(arcs.tolist()):
        network.add_edge(arc, source=tail, target=head, geom=list(map(tuple, nodes[[tail, head]].tolist())))
    network.finalize()
    with tempfile.TemporaryDirectory() as folder:
        matcher = peer.FastMapMatch(
            network, peer.TransitionMode.SHORTEST, max_distance_between_candidates=longest_m, cache_dir=folder
        )

    def match(track: np.ndarray, **settings: float) -> list[int]:
        found = matcher.match(peer.Trajectory.from_xy_tuples(list(map(tuple, track[:, :2].tolist()))), **settings)
        parts = [part for part in found.subtrajectories if part.error_code == peer.MatchErrorCode.SUCCESS]
        return [edge.edge_id for part in parts for segment in part.segments for edge in segment.edges]

    for most, radius, error, back in product((8, 16, 32), (50, 100), (10, 20, 50, 100), (0, 20)):
        settings = {"max_candidates": most, "candidate_search_radius": radius, "gps_error": error}
        settings["reverse_tolerance"] = back
        yield json.dumps(settings), lambda track, settings=settings: match(track, **settings)  # type: ignore[misc]


def leuven(nodes: np.ndarray, arcs: np.ndarray, _longest_m: float) -> Iterator[tuple[str, Match]]:
    from leuvenmapmatching.map.inmem import InMemMap
    from leuvenmapmatching.matcher.distance import DistanceMatcher

    logging.disable(logging.CRITICAL)
    graph: dict[int, Any] = {node: (tuple(xy), []) for node, xy in enumerate(nodes.tolist())}
    for tail, head in arcs.tolist():
        graph[tail][1].append(head)
    streets = InMemMap("streets", use_latlon=False, use_rtree=True, index_edges=True, graph=graph)
    arc_of = {(tail, head): arc for arc, (tail, head) in enumerate(arcs.tolist())}

    def match(track: np.ndarray, **settings: float) -> list[int]:
        """It stops where it loses the way, and is then started again from the next fix."""
        found, fixes = [], list(map(tuple, track[:, :2].tolist()))
        while len(fixes) > 1:
            matcher = DistanceMatcher(streets, max_dist_init=60, non_emitting_length_factor=0.95, **settings)
            states, last = matcher.match(fixes)
            found += [arc_of[state] for state in states if state in arc_of]
            fixes = fixes[max(last, 1) :]
        return found

    for noise, width in ((10, 10), (25, 10), (25, 20)):
        settings = {"obs_noise": noise, "obs_noise_ne": 8 * noise, "dist_noise": 2 * noise, "max_dist": 500}
        settings["max_lattice_width"] = width
        yield json.dumps(settings), lambda track, settings=settings: match(track, **settings)  # type: ignore[misc]


def main(peer: str, path: str) -> None:
    record = np.load(path)
    tracks = {name: record[name] for name in record if name.startswith("every_")}
    longest_m = 1.5 * max(np.hypot(*np.diff(track[:, :2], axis=0).T).max() for track in tracks.values())
    answers = []
    for settings, match in {"fastmm": fastmm, "leuvenmapmatching": leuven}[peer](
        record["nodes"], record["arcs"], min(longest_m, 3000)
    ):
        for name, track in tracks.items():
            began = time.perf_counter()
            arcs = match(track)
            answers.append({"settings": settings, "track": name, "arcs": arcs, "seconds": time.perf_counter() - began})
    print(f"\n{json.dumps(answers)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
