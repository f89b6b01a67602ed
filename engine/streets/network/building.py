"""Build the street network from a road layer, barriers and turn bans."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.fleet_settings import AccessSettings, BarrierReach
from ...base.declarations.street_settings import StreetSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from ...tables.inputs.layer import Layer
from ..roads.ban_table import read_bans, road_ids
from ..roads.class_speeds import with_class_speeds
from ..roads.osm_layers import is_from_osm, is_imported, with_picked_fields
from ..roads.reading import read_roads
from .barriers import barrier_factors, cut_around
from .noding import join_lines
from .osm_nodes import is_of_osm_nodes, with_osm_nodes
from .reversals import Run
from .streets import StreetNetwork
from .turn_bans import banned_runs


def build_network(
    roads: Layer,
    settings: StreetSettings,
    progress: Progress,
    *,
    barriers: Sequence[Layer] = (),
    turn_bans: Layer | None = None,
) -> StreetNetwork:
    """Return the network of a road layer in metres."""
    roads, settings = with_picked_fields(roads, settings, progress)
    lines = with_class_speeds(read_roads(roads, settings, progress), settings, progress)
    streets = streets_of(roads, lines, settings, progress)
    access = AccessSettings.taken_from(settings)
    drawn = []
    for layer in barriers:
        if settings.pick_fields and is_of_osm_nodes(layer, access.factor_field):
            streets = with_osm_nodes(streets, layer, progress)
        else:
            drawn.append(layer)
    if access.barrier_reach == BarrierReach.SPOT:
        streets = cut_around(streets, drawn, access.factor_field)
    factors = barrier_factors(streets["geometry"].to_numpy(), drawn, access.factor_field, progress)
    return StreetNetwork(streets, factors, bans_of(streets, roads, turn_bans, settings, progress))


def streets_of(roads: Layer, lines: pd.DataFrame, settings: StreetSettings, progress: Progress) -> pd.DataFrame:
    """Return the lines that were read from a layer, joined into streets."""
    if graph := roads.graph:
        streets = lines.assign(u=graph.ends[lines["feature"], 0], v=graph.ends[lines["feature"], 1])
        points = shapely.get_point(streets["geometry"].to_numpy(), [[0], [-1]]).ravel()
        point_of = dict(zip([*streets["u"], *streets["v"]], points, strict=True))
        nodes = Layer(roads.name, graph.tags, np.array([point_of.get(node) for node in graph.tags.index]), roads.crs)
        return with_osm_nodes(streets, nodes, progress) if len(nodes) else streets
    streets = join_lines(
        lines,
        tolerance_m=settings.join_tolerance,
        join_crossings=settings.join_crossings,
        is_from_osm=is_from_osm(roads, settings),
        has_true_junctions=is_from_osm(roads, settings) and is_imported(roads),
        progress=progress,
    )
    if streets.empty:
        raise InputError(
            tr(
                'Every line of layer "{roads}" is shorter than {setting}. Check the layer\'s CRS.',
                roads=roads.name,
                setting=settings.title("join_tolerance"),
            )
        )
    return streets


def bans_of(
    streets: pd.DataFrame, roads: Layer, table: Layer | None, settings: StreetSettings, progress: Progress
) -> frozenset[Run]:
    """Return the runs that a table of turn bans forbids, and warn of the rows that fit no turn."""
    if table is None or not (bans := read_bans(table, progress)):
        return frozenset()
    ids = road_ids(roads, settings.road_id_field)
    banned, unmatched = banned_runs(streets.assign(road=ids[streets["feature"]]), bans)
    if len(unmatched) == len(bans) and set(ids).isdisjoint(road for ban in bans for road in ban.roads):
        raise InputError(
            tr(
                'No road that table "{table}" names is in layer "{roads}". Choose the field with those IDs under '
                "{setting}.",
                table=table.name,
                roads=roads.name,
                setting=settings.title("road_id_field"),
            )
        )
    progress.note(tr_plural(len(bans) - len(unmatched), "Obeying {count:,} turn ban.", "Obeying {count:,} turn bans."))
    if unmatched:
        progress.warn(
            tr(
                'These rows of table "{table}" name roads that are missing or do not meet, and do nothing: {listed}.',
                table=table.name,
                listed=some_of(ban.row for ban in unmatched),
            )
        )
    return banned
