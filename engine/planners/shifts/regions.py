"""Rank regions by population density, and tell which points lie in the densest."""

from __future__ import annotations

from collections.abc import Mapping
from string import ascii_uppercase

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import figure
from ...jobs.results import Result, carrying
from ...tables.inputs.areas import read_areas, read_people
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from ...tables.inputs.values import number_list
from .outputs import RANKED
from .settings import PopulationSettings, RankSettings


def rank_regions(layers: Mapping[str, Layer], settings: RankSettings, progress: Progress) -> Result:
    regions = layers["regions"]
    if not settings.population_field and "addresses" not in layers:
        raise InputError(
            tr("Choose a {setting}, or a layer of address points to count.", setting=settings.title("population_field"))
        )
    shares = read_shares(settings)
    addresses = centres(layers["addresses"].shapes) if "addresses" in layers else None
    ranked = ranking(regions, settings, addresses, progress)
    group = np.minimum(np.searchsorted(shares, ranked["share_before"], side="right"), len(shares) - 1)
    ranked = ranked.assign(group=np.array(list(ascii_uppercase))[group])
    summary = [
        tr_plural(
            len(members),
            "Group {name}: {count:,} region, up to {cum_share:.0f}% of the people.",
            "Group {name}: {count:,} regions, up to {cum_share:.0f}% of the people.",
            name=name,
            cum_share=members["cum_share"].max(),
        )
        for name, members in ranked.groupby("group")
    ]
    return Result.of([carrying(RANKED, ranked, regions)], {"POPULATION": float(ranked["people"].sum())}, summary)


def read_shares(settings: RankSettings) -> list[float]:
    """Return the groups' cumulative shares, rising to 100."""
    shares = sorted({*number_list(settings.shares, settings.title("shares")), 100.0})
    if shares[0] <= 0 or shares[-1] > 100 or len(shares) > len(ascii_uppercase):
        raise InputError(
            tr("{setting} takes up to 26 percentages above 0, such as 50,75,100.", setting=settings.title("shares"))
        )
    return shares


def ranking(
    regions: Layer, settings: PopulationSettings, points: np.ndarray | None, progress: Progress
) -> pd.DataFrame:
    """Return the regions densest first, indexed by row. `share_before` is the percentage who live in denser ones."""
    shapes = read_areas(regions, progress)
    if settings.population_field:
        people = read_people(regions, settings.population_field, progress)
    else:
        point, region = shapely.STRtree(points).query(shapes, "intersects")[::-1]
        people = np.bincount(region[np.unique(point, return_index=True)[1]], minlength=len(shapes)).astype(float)
    if not people.sum():
        raise InputError(
            tr(
                'Nobody lives in layer "{regions}". Check the population field or the address points.',
                regions=regions.name,
            )
        )
    area_km2 = np.nan_to_num(shapely.area(shapes)) / 1e6
    density = np.divide(people, area_km2, out=np.zeros(len(shapes)), where=area_km2 > 0)
    ranked = pd.DataFrame({"people": people, "area_km2": area_km2, "density": density, "geometry": shapes})
    ranked = ranked.sort_values("density", ascending=False, kind="stable")
    shares = (100 * ranked["people"].cumsum() / people.sum()).round(9)
    return ranked.assign(rank=range(1, len(ranked) + 1), cum_share=shares, share_before=shares.shift(fill_value=0))


def densest(ranked: pd.DataFrame, share: float) -> pd.DataFrame:
    """Return the fewest densest regions that hold a percentage of the people; at 100, all."""
    return ranked if share >= 100 else ranked[ranked["share_before"] < share]


def points_in_regions(
    regions: Layer | None, settings: PopulationSettings, share: float, points: np.ndarray, progress: Progress
) -> np.ndarray:
    """Tell which points lie in the regions that get every shift."""
    if regions is None:
        return np.ones(len(points), dtype=bool)
    if share >= 100:
        inside = lie_in(read_areas(regions, progress), points)
    else:
        chosen = densest(ranking(regions, settings, points, progress), share)
        progress.note(
            tr_plural(
                len(chosen),
                "{count:,} region with {cum_share}% of the people.",
                "{count:,} regions with {cum_share}% of the people.",
                cum_share=figure(chosen["cum_share"].max()),
            )
        )
        inside = lie_in(chosen["geometry"].to_numpy(), points)
    if not inside.any():
        progress.warn(
            tr('No collection point lies in layer "{regions}", so all are served by day.', regions=regions.name)
        )
    return inside


def lie_in(areas: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.isin(np.arange(len(points)), shapely.STRtree(points).query(areas, "intersects")[1])
