"""Find where along a street each point is served from."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..roads.classes import Stopping
from ..roads.street_names import address_keys, name_key
from .reversals import LONGEST_LINK_M
from .streets import StreetNetwork

ON_CENTRELINE_M = 0.05
_HANDICAPS = {
    Stopping.FIRST: (1.0, 0.0),
    Stopping.SECOND: (2.0, 0.1),
    Stopping.LAST: (1.0, 1e6),
    Stopping.NEVER: (1.0, 1e6),
}
"""A street counts as so many times as far as it is, and then so many metres farther."""


def snap(network: StreetNetwork, shapes: np.ndarray, allowed: np.ndarray) -> pd.DataFrame:
    """Attach each shape to the nearest of the allowed streets.

    Columns: `street` (-1 if there is none), `along_m` as the street is drawn, `gap_m`, `side` (1 left of the
    drawing direction, -1 right, 0 on the line), and `point`, the shape's own point that is nearest to the street.
    """
    candidates = np.flatnonzero(allowed)
    shape, nearest = shapely.STRtree(network.lines[candidates]).query_nearest(shapes, all_matches=True)
    street = candidates[nearest]
    # At a junction several streets are equally near. Prefer one that does not draw the vehicle into a dead end.
    degree = network.degree
    is_dead_end = np.minimum(degree[network.tail[2 * street]], degree[network.head[2 * street]]) == 1
    is_access_only = network.streets["road_class"].to_numpy()[street] == "access"
    ranked = np.lexsort((street, is_dead_end, is_access_only, shape))
    chosen = ranked[np.unique(shape[ranked], return_index=True)[1]]
    snapped = attached(network, shapes, shape[chosen], street[chosen]).reindex(range(len(shapes)))
    return snapped.assign(
        street=snapped["street"].fillna(-1).astype(int),
        point=snapped["point"].astype(object).where(snapped["street"].notna(), None),
    )


def attached(network: StreetNetwork, shapes: np.ndarray, shape: np.ndarray, street: np.ndarray) -> pd.DataFrame:
    lines = network.lines[street]
    connectors = shapely.shortest_line(shapes[shape], lines)
    points = shapely.get_point(connectors, 0)
    along_m = shapely.line_locate_point(lines, points)
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(along_m + step_m, 0)))
        for step_m in (-0.5, 0.5)
    )
    heading = ahead - behind
    outward = shapely.get_coordinates(points) - behind
    leftward = heading[:, 0] * outward[:, 1] - heading[:, 1] * outward[:, 0]
    side = np.where(np.abs(leftward) > ON_CENTRELINE_M * np.hypot(*heading.T), np.sign(leftward), 0.0)
    return pd.DataFrame(
        {"street": street, "along_m": along_m, "gap_m": shapely.length(connectors), "side": side, "point": points},
        index=shape,
    )


def snap_to_serve(
    network: StreetNetwork, shapes: np.ndarray, allowed: np.ndarray, max_snap_m: float, addresses: np.ndarray
) -> pd.DataFrame:
    """Attach each shape to the street that its bin is put out on. The further column `is_named` tells why.

    That is the street of its address, if one of that name is in reach. Otherwise it is the nearest, but an alley, a
    driveway or a viaduct counts as farther than it is.
    """
    handicaps = np.array([_HANDICAPS[Stopping(stopping)] for stopping in range(Stopping.NEVER + 1)])[
        network.streets["stopping"]
    ]
    # A stop on the link of a U-turn in several steps would hide that U-turn.
    links = [network.street_of(segment) for run in network.reversals for segment in run[1:-1]]
    handicaps[links, 1] += LONGEST_LINK_M / 2
    handicaps[network.streets["barrier"].to_numpy() != ""] = _HANDICAPS[Stopping.LAST]
    allowed = allowed & network.is_stoppable

    def best(rows: np.ndarray, among: np.ndarray) -> pd.DataFrame:
        offers = []
        for factor, extra_m in np.unique(handicaps[among], axis=0) if among.any() else [(1.0, 0.0)]:
            offer = snap(network, shapes[rows], among & (handicaps == (factor, extra_m)).all(axis=1)).set_axis(rows)
            rank = np.where(offer["gap_m"] <= max_snap_m, factor * offer["gap_m"] + extra_m, 1e9 + offer["gap_m"])
            offers.append(offer.assign(rank=rank))
        ranked = pd.concat(offers).sort_values("rank", kind="stable")
        return ranked[~ranked.index.duplicated()].drop(columns="rank").sort_index()

    snapped = best(np.arange(len(shapes)), allowed).assign(is_named=False)
    if not (addresses != "").any():
        return snapped
    names = network.streets["name"]
    street_keys, known = pd.factorize(names.map({name: name_key(name) for name in set(names)}))
    number_of = {key: number for number, key in enumerate(known) if key}
    numbers = {
        address: next((number_of[k] for k in address_keys(address) if k in number_of), -1) for address in set(addresses)
    }
    wanted = np.array([numbers[address] for address in addresses])
    snapped["is_named"] = (street_keys[snapped["street"]] == wanted) & (snapped["gap_m"] <= max_snap_m)
    others = np.flatnonzero(~snapped["is_named"] & (wanted >= 0))
    shape, street = shapely.STRtree(np.where(allowed, network.lines, None)).query(shapes[others], "dwithin", max_snap_m)
    shape, street = (column[street_keys[street] == wanted[others[shape]]] for column in (others[shape], street))
    rank = handicaps[street, 0] * shapely.distance(shapes[shape], network.lines[street]) + handicaps[street, 1]
    ranked = np.lexsort((rank, shape))
    chosen = ranked[np.unique(shape[ranked], return_index=True)[1]]
    named = attached(network, shapes, shape[chosen], street[chosen]).assign(is_named=True)
    return pd.concat([snapped.drop(index=named.index), named]).sort_index() if len(named) else snapped
