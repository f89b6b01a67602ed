"""Read the homes, the streets and the sites that there are or may be."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import length_text
from ...base.wording import figure, some_of
from ...streets.network.building import build_network
from ...streets.network.kerb_walks import KerbWalks
from ...streets.network.snapping import snap
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.areas import read_areas
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, read_facilities, stop_ids
from ...tables.inputs.values import quantities
from ..shifts.reach import read_homes
from ..shifts.settings import HOMES, Walk
from .candidates import detours_m, kerb_points, truck_streets
from .specs import CANDIDATES, EXISTING, FORBIDDEN, ExistingUse, SitingSettings
from .walks import HomeWalks, positions_of


@dataclass(frozen=True)
class Town:
    settings: SitingSettings
    layer: Layer
    """Of the homes."""
    homes: pd.DataFrame
    """Those with a position, by their row in the layer: `name`, `people`, `amount`, `load` and where they are."""
    network: StreetNetwork | None
    is_driven: np.ndarray
    """By street."""
    depots: np.ndarray
    forbidden: np.ndarray

    @property
    def capacity(self) -> float:
        return self.settings.homes_per_site or self.settings.site_capacity or math.inf

    @property
    def radius_m(self) -> float:
        return self.settings.radius or math.inf

    @cached_property
    def walks(self) -> HomeWalks:
        if self.network is None or self.settings.walk == Walk.STRAIGHT:
            return HomeWalks(self.homes, None)
        streets = KerbWalks(self.network, self.network.is_stoppable)
        # A scrap of path that leads to no truck's street would cut its homes off.
        part = connected_components(streets.graph)[1][streets.ends[:, 0]]
        leads_out = np.isin(part, part[self.is_driven & self.network.is_stoppable]) & self.network.is_stoppable
        snapped = snap(self.network, self.homes["point"].to_numpy(), leads_out).set_axis(self.homes.index)
        return HomeWalks(snapped, streets)

    def placed(self, points: np.ndarray) -> pd.DataFrame:
        """Return some sites with where the truck stops for each, and whether it `is_far` or `is_forbidden`."""
        sites = pd.DataFrame({"point": points, "is_far": False, "street_name": None})
        inside = shapely.STRtree(self.forbidden).query(points, "intersects")[0]
        sites["is_forbidden"] = np.isin(np.arange(len(points)), inside)
        if self.network is None:
            return sites
        snapped = snap(self.network, points, self.is_driven & self.network.is_stoppable)
        names = self.network.streets["name"].to_numpy(dtype=object)[snapped["street"]]
        sites = sites.assign(is_far=snapped["gap_m"] > self.settings.max_snap, street_name=names)
        return sites.join(snapped[["street", "along_m"]])

    def detours_m(self, sites: pd.DataFrame) -> np.ndarray:
        if self.network is None:
            return np.zeros(len(sites))
        return detours_m(self.network, self.is_driven, positions_of(sites), self.depots)


def read_town(layers: Mapping[str, Layer], settings: SitingSettings, progress: Progress) -> Town:
    _check(layers, settings)
    layer = layers[HOMES.name]
    homes = read_homes(layers, settings, progress)
    if homes is None:
        raise InputError(tr("No layer of homes is chosen."))
    names = [tr("feature {number}", number=number) for number in layer.attributes.index]
    amounts = quantities(layer, settings.amount_field, names)[homes.index]
    if settings.amount_field and (missing := int(np.isnan(amounts).sum())):
        progress.warn(
            tr_plural(
                missing,
                'Field "{field}" of layer "{layer}" is empty for {count:,} home; {default} is used there.',
                'Field "{field}" of layer "{layer}" is empty for {count:,} homes; {default} is used there.',
                field=settings.amount_field,
                layer=layer.name,
                default=figure(settings.default_amount),
            )
        )
    amounts = np.nan_to_num(amounts, nan=settings.default_amount)
    homes = homes.assign(amount=amounts, load=amounts if settings.site_capacity else 1.0)
    nothing = np.empty(0, dtype=object)
    forbidden = read_areas(layers[FORBIDDEN.name], progress) if len(layers.get(FORBIDDEN.name, ())) else nothing
    depots = read_facilities(layers["depots"], "depot")["geometry"].to_numpy() if "depots" in layers else nothing
    if "roads" not in layers:
        return Town(settings, layer, homes, None, np.zeros(0, dtype=bool), depots, forbidden)
    network = progress.wait_for(
        partial(build_network, layers["roads"], settings, progress, turn_bans=layers.get("turn_bans"))
    )
    is_driven = progress.wait_for(partial(truck_streets, network, depots))
    if not (is_driven & network.is_stoppable).any():
        raise InputError(
            tr(
                'A truck can reach and leave no street of layer "{layer}". Check its one-ways, and that any depot is '
                "on a street.",
                layer=layers["roads"].name,
            )
        )
    return Town(settings, layer, homes, network, is_driven, depots, forbidden)


def _check(layers: Mapping[str, Layer], settings: SitingSettings) -> None:
    only_scores = settings.existing_use == ExistingUse.SCORE
    if only_scores and EXISTING.name not in layers:
        raise InputError(tr("There are no sites to score. Choose the layer of today's sites."))
    if "roads" not in layers and settings.walk == Walk.STREETS:
        raise InputError(
            tr(
                "{setting} is along the streets. Choose a road layer, or the straight line.",
                setting=settings.title("walk"),
            )
        )
    if not ({"roads", CANDIDATES.name} & layers.keys() or only_scores):
        raise InputError(tr("There is nowhere to put a site. Choose a road layer, or a layer of candidate sites."))
    if not (settings.radius or settings.most_sites):
        raise InputError(
            tr(
                "{one} and {other} are both 0. Set at least one.",
                one=settings.title("radius"),
                other=settings.title("most_sites"),
            )
        )
    if settings.homes_per_site and settings.site_capacity:
        raise InputError(
            tr(
                "{one} and {other} are both set. A site has one capacity, so set the other to 0.",
                one=settings.title("homes_per_site"),
                other=settings.title("site_capacity"),
            )
        )


def given_sites(town: Town, layer: Layer | None, id_field: str, progress: Progress) -> pd.DataFrame:
    """Return the sites of a layer, each with a `site_id` that no other has. One without an ID has none there."""
    if layer is None:
        return town.placed(np.empty(0, dtype=object)).assign(site_id=None, title=None, feature=-1)
    features = stop_ids(layer, "", progress)
    ids = pd.Series(layer.stored(id_field or layer.find("site_id", "id", "name")).to_numpy())
    titles = ids.where(ids != "", [tr("feature {number}", number=number) for number in features])
    points = centres(layer.shapes)
    if (is_lost := shapely.is_missing(points)).any():
        progress.warn(
            tr(
                'These sites of layer "{layer}" have no position, and are left out: {listed}.',
                layer=layer.name,
                listed=some_of(titles[is_lost]),
            )
        )
    ids = ids.astype(object).where((ids != "") & ~ids.duplicated(), None)
    names = pd.DataFrame({"site_id": ids, "title": titles, "feature": layer.attributes.index})
    return town.placed(points[~is_lost]).join(names[~is_lost].reset_index(drop=True))


def warn_of_misplaced(town: Town, sites: pd.DataFrame, layer: Layer, progress: Progress) -> None:
    if len(far := sites["title"][sites["is_far"]]):
        progress.warn(
            tr(
                'These sites of layer "{layer}" are over {limit} from any street where a truck can stop: {listed}.',
                layer=layer.name,
                limit=length_text(town.settings.max_snap),
                listed=some_of(far),
            )
        )
    if len(barred := sites["title"][sites["is_forbidden"]]):
        progress.warn(
            tr(
                'These sites of layer "{layer}" are in a forbidden area: {listed}.',
                layer=layer.name,
                listed=some_of(barred),
            )
        )


def read_candidates(town: Town, layers: Mapping[str, Layer], progress: Progress) -> pd.DataFrame:
    """Return the places that may get a new site."""
    if CANDIDATES.name in layers or town.network is None:
        sites = given_sites(town, layer := layers[CANDIDATES.name], "", progress)
        warn_of_misplaced(town, sites, layer, progress)
    else:
        settings = town.settings
        points = progress.wait_for(
            partial(kerb_points, town.network, town.is_driven, settings.spacing, settings.clearance)
        )
        sites = progress.wait_for(partial(town.placed, _near_homes(town, points))).assign(site_id=None, title=None)
    return sites[~sites["is_far"] & ~sites["is_forbidden"]]


def _near_homes(town: Town, points: np.ndarray) -> np.ndarray:
    """Leave out the streets of the next town, but not the nearest kerb of a home that is far from all."""
    xy = shapely.get_coordinates(points)
    homes_xy = shapely.get_coordinates(town.homes["point"].to_numpy())
    is_near = cKDTree(homes_xy).query(xy)[0] <= 2 * town.radius_m
    if len(xy):
        is_near[cKDTree(xy).query(homes_xy)[1]] = True
    return points[is_near]
