"""The edges of an OSMnx graph as lines with OpenStreetMap's tags, and the tags that say what a street's rules are."""

from __future__ import annotations

from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from .classes import CLASSES, Stopping
from .osm_tags import TURNING_PLACES
from .sizes import SIZES

TURNING = {(False, False): "", (True, False): "start", (False, True): "end", (True, True): "both"}
"""The field that tells which ends of a line have a turning circle."""
_HIGHWAYS = {"motorway": "motorway", "main": "primary", "local": "residential", "access": "residential"}
_SERVICES = {"parking": "parking_aisle", "driveway": "driveway"}


class EdgeLine(NamedTuple):
    u: Any
    v: Any
    line: shapely.LineString
    tags: dict[str, str]


def edge_lines(graph: nx.MultiDiGraph) -> list[EdgeLine]:
    """Return one line for each street, drawn as its way was. Two edges with one course are a two-way street."""
    lines: list[EdgeLine] = []
    waiting: dict[tuple[Any, Any, bytes], dict[str, str]] = {}
    for u, v, edge in sorted(graph.edges(data=True), key=lambda edge: str(edge[2].get("reversed")) == "True"):
        ends = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (u, v)]
        line = shapely.force_2d(edge.get("geometry") or shapely.LineString(ends))
        if twin := waiting.pop((v, u, line.reverse().wkb), None):
            # OSMnx takes only a roundabout for one-way.
            twin["oneway"] = "yes" if twin.get("junction") == "circular" else "no"
            continue
        tags = {"highway": "road"} | {
            name: _one_value(name, value) for name, value in edge.items() if name != "geometry"
        }
        tags["oneway"] = "yes" if graph.is_directed() else "no"
        waiting[u, v, line.wkb] = tags
        if tags.get("reversed") == "True" and graph.is_directed():
            lines.append(EdgeLine(v, u, line.reverse(), tags))
            tags["oneway"] = "-1"
        else:
            lines.append(EdgeLine(u, v, line, tags))
        first, last = (str(graph.nodes[node].get("highway")) in TURNING_PLACES for node in lines[-1][:2])
        tags.setdefault("turning", TURNING[first, last])
    return lines


def _one_value(name: str, value: Any) -> str:
    """Spell the values of an edge that OSMnx merged from several ways as a tag would."""
    values = sorted(map(str, value)) if isinstance(value, list) else [str(value)]
    return {"osmid": ",", "name": " / ", "maxspeed": "|"}.get(name, ";").join(values)


def edge_attributes(streets: pd.DataFrame) -> pd.DataFrame:
    """Return OSMnx's attributes for each street, and its rules as tags that are read back to the same."""
    road_class = streets["road_class"]
    length_m = shapely.length(streets["geometry"].to_numpy())
    is_unstoppable = (streets["stopping"] == Stopping.NEVER) & (road_class != "motorway")
    is_banned = streets["is_closed"] | (streets["bans_forward"] & streets["bans_backward"])
    is_access_only = road_class.map({name: rules.is_access_only for name, rules in CLASSES.items()})
    # The last condition that holds counts.
    conditions = streets["restrictions"].map(lambda restrictions: "; ".join(map(str, sorted(restrictions))))
    turning = zip(streets["turns_at_start"], streets["turns_at_end"], strict=True)
    tags = {
        "name": streets["name"],
        "highway": np.where(streets["is_footpath"], "footway", road_class.map(_HIGHWAYS).fillna("service")),
        "service": road_class.map(_SERVICES).fillna(""),
        "junction": np.where(streets["is_roundabout"], "roundabout", ""),
        "tunnel": np.where(is_unstoppable, "yes", ""),
        "hgv": np.select([is_banned, is_access_only], ["no", "destination"], ""),
        "hgv:forward": np.where(streets["bans_forward"] & ~is_banned, "no", ""),
        "hgv:backward": np.where(streets["bans_backward"] & ~is_banned, "no", ""),
        "hgv:conditional": np.where(is_banned, "", conditions),
        "barrier": streets["barrier"],
        "sides": streets["sides"],
        "dead_end": streets["dead_end"].mask(streets["reverse_s"].notna(), streets["reverse_s"].astype(str)),
        "turning": [TURNING[ends] for ends in turning],
    }
    table = pd.DataFrame(tags, dtype=object)
    return table.mask(table == "").assign(
        osmid=streets.index,
        length=length_m,
        speed_kph=streets["speed_kph"],
        travel_time=3.6 * length_m / streets["speed_kph"],
        layer=streets["level"],
        **{size.osm_keys[0]: streets[size.column].replace(np.inf, np.nan) for size in SIZES.values()},
    )
