"""Find each point's alternative accessible collection points."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import length_text
from ...base.wording import counted, some_of
from ...jobs.results import Result, carrying
from ...streets.network.building import build_network
from ...streets.network.footpaths import Footpaths
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, stop_ids
from .outputs import COUNTED, LINKS
from .settings import AlternativeSettings, Walk, WalkSettings
from .walking import Walks

MOST_DRAWN_LINKS = 2_000_000


def walks_between(
    points: np.ndarray, network: StreetNetwork | None, settings: WalkSettings, max_snap_m: float
) -> Walks:
    """Return the walks that the settings ask for."""
    if settings.walk == Walk.STRAIGHT:
        return Walks(points)
    if network is None:
        raise InputError(
            tr(
                "{setting} is along the streets. Choose a road layer, or the straight line.",
                setting=settings.title("walk"),
            )
        )
    return Walks(points, Footpaths(network, points, max_snap_m))


def find_alternatives(layers: Mapping[str, Layer], settings: AlternativeSettings, progress: Progress) -> Result:
    layer = layers["stops"]
    ids = stop_ids(layer, settings.id_field, progress)
    points = centres(layer.shapes)
    placed = np.flatnonzero(~shapely.is_missing(points))
    if len(placed) < len(points):
        progress.warn(
            tr(
                'These stops of layer "{layer}" have no position: {listed}.',
                layer=layer.name,
                listed=some_of(np.delete(ids, placed)),
            )
        )
    network = None
    if settings.walk == Walk.STREETS and "roads" in layers:
        network = progress.wait_for(lambda: build_network(layers["roads"], settings, progress))
    walks = progress.wait_for(lambda: walks_between(points[placed], network, settings, settings.max_snap))
    links = walks.links(settings.radius, progress.part(0, 0.8), MOST_DRAWN_LINKS).sort_values(["first", "second"])
    first = placed[links["first"]]
    second = placed[links["second"]]

    xy = shapely.get_coordinates(points[placed])
    lines = progress.wait_for(lambda: shapely.linestrings(np.stack([xy[links["first"]], xy[links["second"]]], axis=1)))
    walks_m = pd.Series(np.tile(links["distance_m"], 2)).groupby(np.r_[first, second])
    stops = pd.DataFrame({"stop_id": ids, "geometry": points})
    stops = stops.assign(alternatives=walks_m.size().reindex(stops.index, fill_value=0), nearest_m=walks_m.min())
    isolated = int((stops["alternatives"] == 0).sum())
    summary = (
        tr("{links} among {points}.", links=counted(len(links), "link"), points=counted(len(stops), "point")),
        tr_plural(
            isolated,
            "Without an alternative within {radius}: {count:,} point. A shift plan must visit those in every shift.",
            "Without an alternative within {radius}: {count:,} points. A shift plan must visit those in every shift.",
            radius=length_text(settings.radius),
        ),
    )
    tables = [
        carrying(COUNTED, stops, layer),
        (LINKS, links.assign(from_id=ids[first], to_id=ids[second], geometry=lines)),
    ]
    return Result.of(tables, {"LINK_COUNT": len(links), "ISOLATED_COUNT": isolated}, summary)
