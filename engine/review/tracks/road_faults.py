"""The streets that the road layer seems to have wrong, since trucks keep driving otherwise."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ...base.translating import tr
from ...streets.matching.matcher import OFF_MAP
from ...streets.network.streets import StreetNetwork
from .outings import Outing, line_of, stretches

FEWEST_PASSES, FEWEST_OUTINGS = 3, 2
SHORTEST_M, SAME_WAY_M = 30.0, 30.0
WRONG_SHARE = 0.25
"""Of a one-way's passes. A truck that reverses now and then is no fault of the map."""


def road_faults(outings: Sequence[Outing], network: StreetNetwork) -> pd.DataFrame:
    return pd.DataFrame([*_wrong_ways(outings, network), *_missing_streets(outings, network)])


def _wrong_ways(outings: Sequence[Outing], network: StreetNetwork) -> Iterator[dict[str, Any]]:
    passes = pd.concat([outing.pieces.assign(outing=index) for index, outing in enumerate(outings)])
    passes = passes[passes["segment"] != OFF_MAP]
    passes = passes[
        passes["end_m"] - passes["start_m"] >= np.maximum(0.8 * network.length_m[passes["segment"]], SHORTEST_M)
    ]
    counts = np.bincount(passes["segment"], minlength=len(network.length_m))
    for segment, rows in passes[~network.is_legal[passes["segment"]]].groupby("segment"):
        right = int(counts[network.twin_of(segment)])
        if (
            len(rows) >= max(FEWEST_PASSES, WRONG_SHARE * (len(rows) + right))
            and rows["outing"].nunique() >= FEWEST_OUTINGS
        ):
            yield {
                "kind": "wrong_way",
                "street": network.by_segment("name")[segment],
                "passes": len(rows),
                "detail": tr(
                    "Driven {wrong:,} times against its one-way, and {right:,} with it. Check its direction.",
                    wrong=len(rows),
                    right=right,
                ),
                "geometry": shapely.linestrings(network.course(segment, 0.0, network.length_m[segment])),
            }


def _missing_streets(outings: Sequence[Outing], network: StreetNetwork) -> Iterator[dict[str, Any]]:
    """Ways off the map that run near each other are one place, which the one of middling length stands for."""
    ways = pd.DataFrame(
        [
            (index, line_of(rows, network), rows["to_m"].iloc[-1] - rows["from_m"].iloc[0])
            for index, outing in enumerate(outings)
            for is_off, rows in stretches(outing.pieces, outing.pieces["segment"] == OFF_MAP)
            if is_off
        ],
        columns=["outing", "geometry", "length_m"],
    )
    if ways.empty:
        return
    lines = ways["geometry"].to_numpy()
    one, other = shapely.STRtree(lines).query(lines, "dwithin", SAME_WAY_M)
    links = sparse.coo_matrix((np.ones(len(one)), (one, other)), (len(ways), len(ways)))
    for _, rows in ways.groupby(sparse.csgraph.connected_components(links, directed=False)[1]):
        if len(rows) >= FEWEST_PASSES and rows["outing"].nunique() >= FEWEST_OUTINGS:
            line = rows.sort_values("length_m")["geometry"].iloc[len(rows) // 2]
            named = network.streets["name"].to_numpy() != ""
            nearest = shapely.distance(shapely.get_point(line, 0), network.lines[named]).argsort()[:1]
            yield {
                "kind": "off_map",
                "street": "".join(network.streets["name"].to_numpy()[named][nearest]),
                "passes": len(rows),
                "detail": tr(
                    "Driven {passes:,} times. Add the street or the yard, or join the lines here.", passes=len(rows)
                ),
                "geometry": line,
            }
