"""Say which homes no choice of sites serves, and what limit would do."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import length_text, unit_of
from ...base.wording import sentences, some_of
from .choosing import Chooser, Chosen
from .problem import NO_SITE
from .radii import least_radius_m
from .town import Town


def nearest_candidates_m(chooser: Chooser, progress: Progress) -> np.ndarray:
    """Return by home the walk to the nearest place for a site, where that is beyond the radius; and else NaN."""
    walks_m = np.full(len(chooser.town.homes), np.nan)
    far = np.flatnonzero(np.bincount(chooser.links.home, minlength=len(walks_m)) == 0)
    walks_m[far] = chooser.town.walks.nearest(chooser.sites, 1, progress, far)[1][:, 0]
    return walks_m


def with_no_candidate(rows: pd.DataFrame, town: Town, candidates_m: np.ndarray) -> pd.DataFrame:
    """Correct the reason of the homes that no choice could serve."""
    rows = rows.copy()
    for home in np.flatnonzero(~np.isnan(candidates_m)):
        detail = tr("No street leads from here to a place for a site. Add a candidate, or join the streets.")
        if math.isfinite(candidates_m[home]):
            detail = tr(
                "The nearest place for a site is {walk} away, and the radius is {radius}. Raise it, or add a "
                "candidate.",
                walk=_at_least(candidates_m[home]),
                radius=length_text(town.radius_m),
            )
        rows.loc[town.homes.index[home], ["reason", "detail"]] = "no_candidate", detail
    return rows


def warn_of_left_out(chooser: Chooser, chosen: Chosen, candidates_m: np.ndarray, progress: Progress) -> float:
    """Return the least radius that would serve them; NaN if none is left out, or no radius would do."""
    town = chooser.town
    settings = town.settings
    names = town.homes["name"].to_numpy()
    if len(heavy := names[town.homes["load"] > town.capacity]):
        progress.warn(
            tr(
                "These homes bring more than a site takes, and get none: {listed}. {setting} would have to be "
                "{amount}.",
                listed=some_of(heavy),
                setting=settings.title("site_capacity"),
                amount=settings.amount_text(town.homes["load"].max()),
            )
        )
    least_m = warn_of_the_far(town, candidates_m, progress)
    if len(crowded := names[chooser.is_servable & (chosen.site_of == NO_SITE)]):
        from_m = np.nanmax([*candidates_m[np.isfinite(candidates_m)], settings.radius])
        least_m = least_radius_m(chooser, from_m, progress) if settings.radius else math.nan
        text = tr_plural(
            len(crowded),
            "The sites are too few or too full for {count:,} home: {listed}.",
            "The sites are too few or too full for {count:,} homes: {listed}.",
            listed=some_of(crowded),
        )
        more = ""
        if chosen.sites_bound > settings.most_sites > 0:
            more = tr("At this radius, at least {number:,.0f} sites are needed.", number=chosen.sites_bound)
        progress.warn(sentences(text, _radius_line(least_m), more))
    return least_m if math.isfinite(least_m) else math.nan


def warn_of_the_far(town: Town, candidates_m: np.ndarray, progress: Progress) -> float:
    """Return the longest walk to a nearest candidate, if that is beyond the radius; and else NaN."""
    least_m = math.nan
    if len(far := np.flatnonzero(~np.isnan(candidates_m))):
        far = far[np.argsort(-candidates_m[far], kind="stable")]
        least_m = float(candidates_m[far].max())
        text = tr_plural(
            len(far),
            "No place for a site is within {radius} of {count:,} home: {listed}.",
            "No place for a site is within {radius} of {count:,} homes: {listed}.",
            radius=length_text(town.radius_m),
            listed=some_of(town.homes["name"].to_numpy()[far]),
        )
        progress.warn(sentences(text, _radius_line(least_m)))
    return least_m


def _radius_line(least_m: float) -> str:
    if not math.isfinite(least_m):
        return tr("No radius was found that would do.")
    return tr("The least radius that would do is {radius}.", radius=_at_least(least_m))


def _at_least(length_m: float) -> str:
    """Round up, so that the figure will do when it is typed in."""
    size = unit_of("step").size
    return length_text(math.ceil(length_m / size - 1e-6) * size)
