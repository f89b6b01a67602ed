"""Put the barriers, limits and turning circles of a point layer from OpenStreetMap onto the streets."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr_plural
from ...tables.inputs.layer import Layer
from ..roads.osm_fields import HALF_BARRIER_M, barrier_name, node_rules, warn_of_unclear
from ..roads.osm_layers import tags_of
from ..roads.osm_tags import TURNING_PLACES
from .cutting import cut_at

ON_THE_WAY_M = 0.1


def is_of_osm_nodes(layer: Layer, factor_field: str) -> bool:
    has_tags = layer.find("osm_id") and layer.find("barrier", "highway", "other_tags") and not layer.find(factor_field)
    return bool(has_tags) and bool((shapely.get_dimensions(layer.shapes) <= 0).all())


def with_osm_nodes(streets: pd.DataFrame, layer: Layer, progress: Progress) -> pd.DataFrame:
    """Return the streets with a short one of its own at each node that restricts traffic, as the import makes it."""
    tags = tags_of(layer)
    rules = [node_rules(node_tags) for node_tags in tags]
    is_circle = np.array([node_tags.get("highway") in TURNING_PLACES for node_tags in tags], dtype=bool)
    restricts = np.array([rule.is_barrier or bool(rule.restrictions) for rule in rules], dtype=bool)

    def on_streets(is_wanted: np.ndarray) -> np.ndarray:
        tree = shapely.STRtree(np.where(streets["is_footpath"], None, streets["geometry"]))
        return tree.query(np.where(is_wanted, layer.shapes, None), "dwithin", ON_THE_WAY_M)

    node, street = on_streets(restricts | is_circle)
    at_m = shapely.line_locate_point(streets["geometry"].to_numpy()[street], layer.shapes[node])
    reach_m = np.where(restricts[node], HALF_BARRIER_M, 0.0)
    streets = cut_at(streets, np.r_[street, street], np.r_[at_m - reach_m, at_m + reach_m])
    for column, end in (("turns_at_start", 0), ("turns_at_end", -1)):
        ends = shapely.STRtree(shapely.get_point(streets["geometry"].to_numpy(), end))
        at_circles = ends.query(layer.shapes[is_circle], "dwithin", ON_THE_WAY_M + HALF_BARRIER_M)[1]
        streets = streets.assign(**{column: streets[column] | streets.index.isin(at_circles)})
    node, street = on_streets(restricts)
    for tagged_node, short in zip(node.tolist(), street.tolist(), strict=True):
        streets.loc[short, ["barrier", "is_footpath"]] = barrier_name(tags[tagged_node]), rules[tagged_node].is_barrier
        streets.at[short, "restrictions"] += tuple(rules[tagged_node].restrictions)
    warn_of_unclear((rule.unclear for rule in rules), "point", progress)
    progress.note(
        tr_plural(
            len(set(node)),
            'Layer "{layer}" comes from OpenStreetMap. By their tags, {count:,} point on the streets restrict '
            "traffic, each at its own spot.",
            'Layer "{layer}" comes from OpenStreetMap. By their tags, {count:,} points on the streets restrict '
            "traffic, each at its own spot.",
            layer=layer.name,
        )
    )
    return streets
