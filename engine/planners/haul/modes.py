"""The road and the rail network of a haul: where the places lie on each, and the paths between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.fleet_settings import BARRIER_LAYERS, TURN_BANS
from ...base.declarations.street_settings import StreetSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...collection.manoeuvres import Piece
from ...streets.network.access_points import Spot, facility_spot
from ...streets.network.building import build_network
from ...streets.network.connectivity import drivable_parts
from ...streets.network.dijkstra import Rows
from ...streets.network.driving import DrivingProfile
from ...streets.network.shortest_paths import PathFinder
from ...streets.network.snapping import snap
from ...streets.network.streets import StreetNetwork, by_street
from ...streets.network.turn_graph import turn_graph
from ...streets.roads.reading import NAME_FIELDS
from ...streets.roads.sizes import SIZES
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import quantities
from .settings import HaulSettings

U_TURN_S = 30.0
TIE_SHARE = 1e-6
"""Of paths that are alike in what is asked for, the shortest wins."""


class PathWeights(NamedTuple):
    """What a path is chosen for: the least sum of its metres, seconds and risk at these rates."""

    per_m: float = 0.0
    per_s: float = 0.0
    per_risk: float = 0.0


@dataclass(frozen=True)
class Mode:
    name: str
    layer: Layer
    network: StreetNetwork
    driving: DrivingProfile
    part: np.ndarray
    """By segment: the part of the network that can be driven round, or -1."""
    risk_per_m: np.ndarray
    """By segment."""
    spots: list[Spot]
    """By place."""

    def parts_at(self, place: int) -> set[int]:
        return {int(self.part[segment]) for segment, _ in self.spots[place].exits}

    def gap_m(self, shape: shapely.Geometry) -> float:
        is_usable = by_street(self.part >= 0) & self.network.is_stoppable
        return float(shapely.distance(self.network.lines[is_usable], shape).min(initial=np.inf))

    def names_in(self, part: int) -> list[str]:
        """Return what messages call the lines of a part."""
        rows = np.unique(self.network.streets["feature"][self.part[::2] == part])
        names = self.layer.texts(self.layer.find(*NAME_FIELDS)).iloc[rows]
        return list(
            dict.fromkeys(
                f'"{name}"' if name else tr("feature {feature}", feature=feature) for feature, name in names.items()
            )
        )

    def paths(
        self, path_weights: PathWeights, origins: list[int], targets: list[int], progress: Progress
    ) -> Iterator[dict[str, Any]]:
        """Yield the best path from each origin to each target that it can reach."""
        usual = path_weights.per_m + path_weights.per_s / 10 + path_weights.per_risk * self.risk_per_m.mean() or 1.0
        driving = replace(
            self.driving,
            cost_per_m=path_weights.per_m / usual + TIE_SHARE,
            cost_per_s=path_weights.per_s / usual,
            cost_per_turning_s=path_weights.per_s / usual,
        )
        graph = turn_graph(self.network, self.part >= 0, driving)
        factor = np.where(np.isinf(self.network.factor), 1.0, self.network.factor)
        graph.segments["cost_per_m"] += (
            (factor * self.risk_per_m)[graph.segments["segment"]] * path_weights.per_risk / usual
        )
        path_finder = PathFinder(graph, self.spots)
        rows = Rows(*(np.empty((len(self.spots),) * 2, np.float32) for _ in Rows._fields))
        path_finder.fill(rows, replace(progress, end=progress.start))
        for origin, target in product(origins, targets):
            progress.check()
            if np.isfinite(rows.cost[origin, target]):
                pieces = [Piece(*piece) for piece in path_finder.path(origin, target)]
                yield {
                    "mode": self.name,
                    "origin": origin,
                    "target": target,
                    "distance_m": sum(end_m - start_m for _, start_m, end_m, *_ in pieces),
                    "duration_s": float(rows.duration_s[origin, target]),
                    "risk": sum((end_m - start_m) * self.risk_per_m[segment] for segment, start_m, end_m, *_ in pieces),
                    "pieces": pieces,
                }

    def line(self, pieces: list[Piece]) -> shapely.LineString:
        return shapely.remove_repeated_points(
            shapely.linestrings(np.concatenate([self.network.course(*piece[:3]) for piece in pieces]))
        )


def road_mode(layers: Mapping[str, Layer], places: pd.DataFrame, settings: HaulSettings, progress: Progress) -> Mode:
    barriers = [layers[layer.name] for layer in BARRIER_LAYERS if layer.name in layers]
    bans = layers.get(TURN_BANS.name)
    network = build_network(layers["roads"], settings, progress, barriers=barriers, turn_bans=bans)
    driving = DrivingProfile(
        u_turn_s=U_TURN_S,
        sizes=tuple((size, getattr(settings, f"vehicle_{size}")) for size in SIZES),
        # A haul has no fixed hours, so it keeps off every street that is closed at some.
        hours_met=frozenset(restriction.condition.hours for restriction in network.restricted),
    )
    risk = _risk_per_m(layers["roads"], settings.road_risk_field, settings.road_risk_per_km, progress)
    return _mode("road", layers["roads"], network, driving, risk, places, settings.max_snap)


def rail_mode(layer: Layer, places: pd.DataFrame, settings: HaulSettings, progress: Progress) -> Mode:
    if not (shapely.length(layer.shapes) > 0).any():
        raise InputError(
            tr('Layer "{layer}" has no lines. Choose a layer of rail lines, or check its filter.', layer=layer.name)
        )
    joining = StreetSettings(
        default_speed=settings.train_speed, join_tolerance=settings.join_tolerance, pick_fields=False
    )
    # Rails that cross without a shared vertex have no points there, so that is not worth a warning.
    network = build_network(layer, joining, replace(progress, warn=lambda _: None))
    risk = _risk_per_m(layer, settings.rail_risk_field, settings.rail_risk_per_km, progress)
    return _mode("rail", layer, network, DrivingProfile(obeys_one_way=False), risk, places, settings.max_snap)


def _risk_per_m(layer: Layer, field: str, usual_per_km: float, progress: Progress) -> np.ndarray:
    """Spread each feature's risk over its length."""
    given = quantities(layer, field, [tr("feature {feature}", feature=feature) for feature in layer.attributes.index])
    if field and (missing := int(np.isnan(given).sum())):
        progress.warn(
            tr_plural(
                missing,
                'Field "{field}" of layer "{layer}" is empty for {count:,} line; a risk of {usual_per_km:g} per km is '
                "used there.",
                'Field "{field}" of layer "{layer}" is empty for {count:,} lines; a risk of {usual_per_km:g} per km '
                "is used there.",
                field=field,
                layer=layer.name,
                usual_per_km=usual_per_km,
            )
        )
    return np.where(np.isnan(given), usual_per_km / 1000, given / np.fmax(shapely.length(layer.shapes), 1e-3))


def _mode(
    name: str,
    layer: Layer,
    network: StreetNetwork,
    driving: DrivingProfile,
    risk_per_m: np.ndarray,
    places: pd.DataFrame,
    reach_m: float,
) -> Mode:
    part = drivable_parts(network, driving)
    tree = shapely.STRtree(network.lines)
    spot = partial(_spot, network, part, driving.access_only(network))
    spots = [spot(shape, tree.query(shape, "dwithin", reach_m)) for shape in places["geometry"]]
    return Mode(name, layer, network, driving, part, np.repeat(risk_per_m[network.streets["feature"]], 2), spots)


def _spot(
    network: StreetNetwork, part: np.ndarray, is_access_only: np.ndarray, shape: shapely.Geometry, near: np.ndarray
) -> Spot:
    """Attach a place to each part of the network within its reach, so that a stray line cannot cut it off."""
    sides = part.reshape(-1, 2)
    is_near = np.isin(np.arange(len(network.lines)), near) & network.is_stoppable
    spots = []
    for near_segment in set(sides[is_near].ravel()) - {-1}:
        at = snap(network, np.array([shape]), is_near & (sides == near_segment).any(axis=1)).iloc[0]
        spots.append(facility_spot(network, part == near_segment, is_access_only, at["street"], at["along_m"]))
    return Spot(*([way for spot in spots for way in getattr(spot, ways)] for ways in Spot._fields))
