"""The layers and the figures of some open sites. Choosing, scoring and editing by hand share this."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
import pandas as pd

from ...base.translating import tr
from ...base.units import length_text
from .problem import NO_SITE
from .specs import ExistingUse
from .town import Town
from .walks import SLACK_M, Links


@dataclass(frozen=True)
class Sited:
    town: Town
    sites: pd.DataFrame
    """The open ones, with `is_today`."""
    site_of: np.ndarray
    """By home: the row of its site within the radius."""
    walks_m: np.ndarray
    """By home: to that site, or else to the nearest."""
    nearest: np.ndarray
    nearest_m: np.ndarray
    """These two are [home, rank], for the two nearest sites."""
    retired: frozenset[str]
    """IDs that no new site may get."""

    @classmethod
    def of(
        cls,
        town: Town,
        sites: pd.DataFrame,
        site_of: np.ndarray,
        links: Links,
        near: tuple[np.ndarray, np.ndarray],
        retired: frozenset[str],
    ) -> Sited:
        walks_m = near[1][:, 0].copy()
        in_use = links.where(links.site == site_of[links.home])
        walks_m[in_use.home] = in_use.walk_m
        return cls(town, sites, site_of, walks_m, *near, retired)

    @cached_property
    def site_ids(self) -> np.ndarray:
        """By site, and then None for no site. A new one gets the first number that no other has."""
        taken = set(self.sites["site_id"].dropna()) | self.retired
        free = (str(number) for number in count(1) if str(number) not in taken)
        return np.array(
            [*(next(free) if pd.isna(name) else name for name in self.sites["site_id"]), None], dtype=object
        )

    @cached_property
    def used(self) -> np.ndarray:
        """By home: the site that gets its waste. Where the sites are only scored, a home walks however far it must."""
        if self.town.settings.existing_use != ExistingUse.SCORE:
            return self.site_of
        return np.where(self.site_of == NO_SITE, self.nearest[:, 0], self.site_of)

    def figures(self) -> dict[str, float]:
        return walk_figures(self.town, len(self.sites), self.walks_m, self.site_of != NO_SITE)

    def home_rows(self) -> pd.DataFrame:
        """Return a row for each feature of the layer of homes."""
        rank = ((self.nearest[:, 0] == self.used) & (self.used != NO_SITE)).astype(int)[:, None]
        second_m = np.take_along_axis(self.nearest_m, rank, 1)[:, 0]
        homes = self.town.homes
        rows = pd.DataFrame(
            {
                "site_id": self.site_ids[self.used],
                "walk_m": as_written(np.where(self.used == NO_SITE, np.inf, self.walks_m)),
                "second_site_id": self.site_ids[np.take_along_axis(self.nearest, rank, 1)[:, 0]],
                "second_walk_m": as_written(second_m),
                "reason": None,
                "detail": None,
                "geometry": homes["point"],
            },
            homes.index,
        )
        if len(left := np.flatnonzero(self.site_of == NO_SITE)):
            rows.loc[homes.index[left], ["reason", "detail"]] = [self._why(home) for home in left]
        rows = rows.reindex(range(len(self.town.layer)))
        is_lost = ~rows.index.isin(homes.index)
        rows.loc[is_lost, ["reason", "detail"]] = "no_geometry", tr("The feature has no usable geometry. Give it one.")
        names = self.town.layer.joined(self.town.settings.home_name_field).to_numpy()
        return rows.assign(
            home_number=rows.index + 1,
            home=np.where(names == "", None, names),
            geometry=np.where(is_lost, None, rows["geometry"]),
        )

    def site_rows(self) -> pd.DataFrame:
        is_sole = self.nearest_m[:, 1] > self.town.radius_m + SLACK_M
        homes = self.town.homes.assign(walk_m=self.walks_m, is_sole=is_sole & (self.site_of != NO_SITE))
        by_site = homes.groupby(self.used).agg(
            amount=("amount", "sum"),
            homes=("amount", "size"),
            sole_homes=("is_sole", "sum"),
            mean_walk_m=("walk_m", "mean"),
            longest_walk_m=("walk_m", "max"),
        )
        rows = by_site.reindex(range(len(self.sites))).fillna(dict.fromkeys(("amount", "homes", "sole_homes"), 0))
        return rows.assign(
            **{name: as_written(rows[name].to_numpy(dtype=float)) for name in ("mean_walk_m", "longest_walk_m")},
            site_id=self.site_ids[:-1],
            status=np.where(self.sites["is_today"], "kept", "new"),
            street=[name or None for name in self.sites["street_name"]],
            geometry=self.sites["point"].to_numpy(),
        )

    def _why(self, home: int) -> tuple[str, str]:
        town = self.town
        if (load := town.homes["load"].iloc[home]) > town.capacity:
            amount, capacity = map(town.settings.amount_text, (load, town.capacity))
            return "over_capacity", tr(
                "It brings {amount}, and a site takes {capacity}. Raise the capacity, or give it a collection of "
                "its own.",
                amount=amount,
                capacity=capacity,
            )
        if (walk_m := self.nearest_m[home, 0]) <= town.radius_m + SLACK_M:
            return "sites_full", tr("Every site within the radius is full. Add one, or raise the capacity.")
        if np.isinf(walk_m):
            return "no_site", tr("No street leads from here to any site. Add one, or join the streets.")
        return "no_site", tr(
            "The nearest site is {walk} away, and the radius is {radius}. Add or move a site.",
            walk=length_text(np.ceil(walk_m)),
            radius=length_text(town.radius_m),
        )


def as_written(walks_m: np.ndarray) -> np.ndarray:
    """A layer has no infinity. Such a walk is empty there."""
    return np.where(np.isfinite(walks_m), walks_m, np.nan).round(2)


def walk_figures(town: Town, site_count: int, walks_m: np.ndarray, is_within: np.ndarray) -> dict[str, float]:
    """Return a row of the table of figures."""
    walks = np.isfinite(walks_m)
    people = town.homes["people"].to_numpy()[walks] + 1e-12
    return {
        "radius_m": town.settings.radius or np.nan,
        "sites": site_count,
        "homes_within": int(is_within.sum()),
        "homes_beyond": len(town.layer) - int(is_within.sum()),
        "mean_walk_m": float(np.average(walks_m[walks], weights=people)) if walks.any() else np.nan,
        "longest_walk_m": float(walks_m[walks].max()) if walks.any() else np.nan,
    }
