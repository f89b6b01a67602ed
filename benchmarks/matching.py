"""The matcher on the tracks of Kubicka, Cela, Moulin, Mounier and Niculescu (2015), whose true paths are known."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from waste_router import engine
from waste_router.engine.base.declarations.street_settings import StreetSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.layer_files import as_layer
from waste_router.engine.streets.matching.matcher import Matcher
from waste_router.engine.streets.network.building import build_network

from .harness import ROOT, Row, data, one_core_each

STEPS_S = (15, 30, 60)
PEERS = ("fastmm", "leuvenmapmatching")
CORRIDOR_M = 1000.0
"""Every matcher gets the streets that lie so near the track."""


class Record(NamedTuple):
    nodes: np.ndarray
    arcs: np.ndarray
    track: np.ndarray
    """x, y and seconds."""
    true_arcs: set[int]
    crs: object

    def thinned(self, step_s: int) -> np.ndarray:
        return self.track[np.unique(np.r_[0 : len(self.track) : step_s, len(self.track) - 1])]

    @property
    def roads(self) -> gpd.GeoDataFrame:
        """An arc and its reverse are one two-way street."""
        arcs = set(map(tuple, self.arcs.tolist()))
        streets = [(tail, head) for tail, head in sorted(arcs) if tail < head or (head, tail) not in arcs]
        directions = ["no" if (head, tail) in arcs else "yes" for tail, head in streets]
        return gpd.GeoDataFrame({"oneway": directions}, geometry=shapely.linestrings(self.nodes[streets]), crs=self.crs)

    def lengths_m(self, arcs: Iterable[int], stray_m: float = 0.0) -> np.ndarray:
        """Return the length that a path shares with the true one, and that of the longer of the two."""
        lengths_m = np.hypot(*(self.nodes[self.arcs[:, 1]] - self.nodes[self.arcs[:, 0]]).T)
        found = set(arcs)
        shared_m, found_m, true_m = (
            lengths_m[list(part)].sum() for part in (found & self.true_arcs, found, self.true_arcs)
        )
        return np.array([shared_m, max(found_m + stray_m, true_m)])


def records() -> Iterator[Record]:
    with zipfile.ZipFile(data("map-matching-kubicka") / "records.zip") as archive:
        for name in sorted(name.removesuffix(".track") for name in archive.namelist() if name.endswith(".track")):
            nodes, arcs, track, route = (
                np.loadtxt(archive.open(f"{name}.{kind}")) for kind in ("nodes", "arcs", "track", "route")
            )
            fixes = gpd.GeoSeries.from_xy(*track[:, :2].T, crs=4326)
            crs = fixes.estimate_utm_crs()
            fixes = fixes.to_crs(crs).to_numpy()
            points = gpd.GeoSeries.from_xy(*nodes.T, crs=4326).to_crs(crs).to_numpy()
            is_near = np.isin(np.arange(len(points)), shapely.STRtree(fixes[::10]).query_nearest(points, CORRIDOR_M)[0])
            arcs, true_arcs = arcs.astype(int), arcs[route.astype(int)].astype(int)
            arcs = np.unique(
                np.vstack([arcs[is_near[arcs].any(axis=1) & (arcs[:, 0] != arcs[:, 1])], true_arcs]), axis=0
            )
            row_of = {tuple(arc): row for row, arc in enumerate(arcs.tolist())}
            track = np.column_stack([shapely.get_coordinates(fixes), track[:, 2]])
            yield Record(
                shapely.get_coordinates(points), arcs, track, {row_of[tuple(arc)] for arc in true_arcs.tolist()}, crs
            )


def ours(record: Record, step_s: int) -> np.ndarray:
    """Run the whole tool, and find the arcs from the lines that it writes. What lies on none counts as wrong."""
    track = record.thinned(step_s)
    times = (pd.Timestamp("2027-01-04 08:00") + pd.to_timedelta(track[:, 2], "s")).astype(str)
    fixes = gpd.GeoDataFrame({"time": times}, geometry=shapely.points(track[:, :2]), crs=record.crs)
    lines = engine.run("matchtracks", roads=record.roads, tracks=fixes, direction_field="oneway").tables["output"]
    xy, line = shapely.get_coordinates(lines.geometry.to_numpy(), return_index=True)
    tails, heads = xy[:-1][np.diff(line) == 0], xy[1:][np.diff(line) == 0]
    ends = record.nodes[record.arcs]
    step, arc = shapely.STRtree(shapely.linestrings(ends)).query(shapely.points((tails + heads) / 2), "dwithin", 0.3)
    ways, steps = ((ends[arc, 1] - ends[arc, 0]) @ [1, 1j]), (heads - tails) @ [1, 1j]
    is_along = np.abs(np.angle(ways * steps[step].conj())) < 0.02
    return record.lengths_m(arc[is_along], np.abs(np.delete(steps, step[is_along])).sum())


def _our_seconds(record: Record) -> dict[int, float]:
    """As for the peers, the streets are ready before the clock starts."""
    network = build_network(as_layer(record.roads, "roads"), StreetSettings(direction_field="oneway"), SILENT)
    matcher, seconds = Matcher(network, SILENT), {}
    for step_s in STEPS_S:
        track, began = record.thinned(step_s), time.perf_counter()
        matcher.match(track[:, :2], track[:, 2], SILENT)
        seconds[step_s] = time.perf_counter() - began
    return seconds


def _theirs(peer: str, record: Record) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        tracks = {f"every_{step_s}": record.thinned(step_s) for step_s in STEPS_S}
        np.savez(path := Path(folder, "record.npz"), nodes=record.nodes, arcs=record.arcs, **tracks)
        command = [ROOT / ".venv-peers/bin/python", "-P", ROOT / "benchmarks/peer_matchers.py", peer, path]
        done = subprocess.run(list(map(str, command)), capture_output=True, check=True)
    answers = json.loads(next(line for line in done.stdout.splitlines() if line.startswith(b"[{")))
    return [
        answer | dict(zip(("shared", "longer"), record.lengths_m(answer.pop("arcs")), strict=True))
        for answer in answers
    ]


def kubicka() -> Iterator[Row]:
    """The share of the length that is right. Each peer has the best of its settings for each step between fixes."""
    cases = list(records())
    seconds = pd.DataFrame(map(_our_seconds, cases)).sum()
    best = {}
    for peer in PEERS:
        runs = one_core_each(lambda record, peer=peer: _theirs(peer, record), cases)  # type: ignore[misc]
        sums = pd.DataFrame([row for rows in runs for row in rows]).groupby(["track", "settings"]).sum()
        best[peer] = (
            sums.assign(right=100 * sums["shared"] / sums["longer"]).sort_values("right").groupby("track").last()
        )
    for step_s in (*STEPS_S, 1):
        shared_m, longer_m = np.sum([ours(record, step_s) for record in cases], axis=0)
        row: Row = {"Seconds between fixes": step_s, "Waste Router, %": 100 * shared_m / longer_m}
        if step_s in STEPS_S:
            row |= {f"{peer}, %": best[peer].at[f"every_{step_s}", "right"] for peer in PEERS}
            row |= {"Waste Router, s": seconds[step_s]}
            row |= {f"{peer}, s": best[peer].at[f"every_{step_s}", "seconds"] for peer in PEERS}
        yield row
