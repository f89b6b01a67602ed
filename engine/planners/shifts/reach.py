"""Who can walk to which collection point. The walks start at the homes, or without homes at the points themselves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.spatial import cKDTree

from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from ...streets.network.footpaths import Footpaths
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, stop_ids
from ...tables.inputs.values import quantities
from .settings import HOMES, HomeSettings
from .walking import Walks


def read_homes(layers: Mapping[str, Layer], settings: HomeSettings, progress: Progress) -> pd.DataFrame | None:
    """Return the `name`, the `people` and the `point` of each home that has a position, by its row."""
    if (layer := layers.get(HOMES.name)) is None:
        return None
    ids = stop_ids(layer, "", progress)
    addresses = layer.joined(settings.home_name_field).to_numpy()
    names = np.where(addresses == "", [tr("home {number}", number=number) for number in ids], addresses)
    people = quantities(layer, settings.people_field, names.tolist())
    if settings.people_field and (missing := int(np.isnan(people).sum())):
        progress.warn(
            tr_plural(
                missing,
                'Field "{field}" of layer "{layer}" is empty for {count:,} home, which counts as one person.',
                'Field "{field}" of layer "{layer}" is empty for {count:,} homes, which count as one person each.',
                field=settings.people_field,
                layer=layer.name,
            )
        )
    homes = pd.DataFrame({"name": names, "people": np.nan_to_num(people, nan=1.0), "point": centres(layer.shapes)})
    is_lost = shapely.is_missing(homes["point"].to_numpy())
    if is_lost.any():
        text = tr(
            'These homes of layer "{layer}" have no position: {listed}.',
            layer=layer.name,
            listed=some_of(names[is_lost]),
        )
        if is_lost.all():
            raise InputError(text)
        progress.warn(text)
    return homes[~is_lost]


def with_nearest_stops(homes: pd.DataFrame | None, points: pd.Series) -> pd.DataFrame | None:
    """Give each home the `stop_row` of the nearest of some points, whose region and day it shares."""
    if homes is None or points.empty:
        return None
    nearest = shapely.STRtree(points.to_numpy()).nearest(homes["point"].to_numpy())
    return homes.assign(stop_row=points.index.to_numpy()[nearest])


def place_names(points: pd.DataFrame) -> pd.Series:
    return points["address"].where(points["address"] != "", points["stop_id"])


class Reach:
    """The walks from some *starts* to some points, in a straight line or along the streets.

    A walk along the streets runs between two positions at the kerb, and is never shorter than the straight line.
    Where the points have days, only those of a start's own day count for it.
    """

    def __init__(
        self,
        points: pd.DataFrame,
        homes: pd.DataFrame | None,
        network: StreetNetwork | None,
        max_snap_m: float,
        *,
        is_along_streets: bool,
        has_days: bool = False,
    ) -> None:
        """The points are rows of the table of stops. They have a `stop_row` unless that is their index."""
        self.points = points
        self.has_homes = homes is not None
        self.is_along_streets = is_along_streets
        self.has_streets = network is not None
        self._network = network
        self._max_snap_m = max_snap_m
        self._has_days = has_days
        if homes is None:
            self.starts = pd.DataFrame({"name": place_names(points), "people": 1.0, "point": points["point"]})
            self.nearest_point = np.arange(len(points))
        else:
            nearest = pd.Index(points.get("stop_row", points.index)).get_indexer(homes["stop_row"])
            self.starts = homes[nearest >= 0]
            self.nearest_point = nearest[nearest >= 0]
        self._xy, self._start_xy = (shapely.get_coordinates(rows["point"].to_numpy()) for rows in (points, self.starts))
        self._days = pd.factorize(points["district"])[0] if has_days else np.zeros(len(points), dtype=int)
        self._first_start = len(points) if self.has_homes else 0
        self._known: tuple[float, pd.DataFrame] | None = None

    @cached_property
    def among_points(self) -> Reach:
        """The same without the homes: it tells each point's alternatives."""
        if not self.has_homes:
            return self
        manner = {"is_along_streets": self.is_along_streets, "has_days": self._has_days}
        return Reach(self.points, None, self._network, self._max_snap_m, **manner)

    def links(self, radius_m: float, progress: Progress = SILENT) -> pd.DataFrame:
        """Return the `start`, the `point` and the `walk_m` of every walk that is shorter than a radius."""
        if self._known is None or self._known[0] < radius_m:
            self._known = radius_m, self._find_links(radius_m, progress)
        return self._known[1][self._known[1]["walk_m"] < radius_m]

    def within(self, radius_m: float, progress: Progress = SILENT) -> sparse.csr_matrix:
        """Return the same as a matrix [start, point]."""
        links = self.links(radius_m, progress)
        entries = np.ones(len(links), np.int32), (links["start"], links["point"])
        return sparse.csr_matrix(entries, (len(self.starts), len(self.points)))

    def to_nearest(self, is_served: np.ndarray, *, along_streets: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Return each start's walk to the nearest point that is served, and that point; or infinity and -1."""
        walks_m = np.full(len(self.starts), np.inf)
        nearest = np.full(len(self.starts), -1)
        for starts, targets in self._by_day(is_served):
            walks_m[starts], found = cKDTree(self._xy[targets]).query(self._start_xy[starts])
            nearest[starts] = targets[found]
            if along_streets or self.is_along_streets:
                on_foot_m, found = (each[self._first_start + starts] for each in self._footpaths.to_nearest(targets))
                is_walked = (found >= 0) & (walks_m[starts] > 0)
                nearest[starts[is_walked]] = found[is_walked]
                straight_m = np.hypot(*(self._xy[nearest[starts]] - self._start_xy[starts]).T)
                walks_m[starts] = np.where(straight_m > 0, np.maximum(straight_m, on_foot_m), 0.0)
        if self.is_along_streets and self._known is not None:
            # The point that is nearest along the streets may be farther than another in a straight line.
            links = self._known[1][is_served[self._known[1]["point"]]].sort_values("walk_m").drop_duplicates("start")
            walks_m[links["start"]], nearest[links["start"]] = links["walk_m"], links["point"]
        return walks_m, nearest

    def _by_day(self, is_served: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for day in np.unique(self._days[is_served]):
            yield np.flatnonzero(self._days[self.nearest_point] == day), np.flatnonzero(is_served & (self._days == day))

    @cached_property
    def _footpaths(self) -> Footpaths:
        """The points come first, and then any homes, which may lie as far from a street as they like."""
        if self._network is None:
            raise InputError(
                tr(
                    "{setting} is along the streets. Choose a road layer, or the straight line.",
                    setting=HomeSettings.title("walk"),
                )
            )
        spots = np.r_[
            self.points["point"].to_numpy(), self.starts["point"].to_numpy()[: len(self.starts) * self.has_homes]
        ]
        return Footpaths(
            self._network, spots, np.where(np.arange(len(spots)) < len(self.points), self._max_snap_m, np.inf)
        )

    def _find_links(self, radius_m: float, progress: Progress) -> pd.DataFrame:
        Walks(self.points["point"].to_numpy()).check_radius(radius_m, starts_xy=self._start_xy)
        trees = cKDTree(self._start_xy), cKDTree(self._xy)
        pairs = progress.wait_for(lambda: trees[0].sparse_distance_matrix(trees[1], radius_m, output_type="ndarray"))
        pairs = pairs[self._days[self.nearest_point[pairs["i"]]] == self._days[pairs["j"]]]
        walks_m = pairs["v"]
        if self.is_along_streets:
            footpaths = progress.wait_for(lambda: self._footpaths)
            on_foot_m = footpaths.between(pairs["j"], self._first_start + pairs["i"], radius_m, progress)
            walks_m = np.maximum(walks_m, on_foot_m)
        return pd.DataFrame({"start": pairs["i"], "point": pairs["j"], "walk_m": walks_m})[walks_m < radius_m]
