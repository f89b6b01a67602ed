"""The job `sitecontainers`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...jobs.results import Result
from ...routing.budget import Budget
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import number_list
from .choosing import Chooser, Chosen
from .left_out import nearest_candidates_m, warn_of_left_out, with_no_candidate
from .problem import NO_SITE
from .radii import radius_chart, rows_for_radii
from .specs import ASSIGNED, EXISTING, GIVEN_UP, SITE_FIGURES, SITES, ExistingUse, SitingSettings
from .summary import describe_sites
from .tables import Sited, as_written, walk_figures
from .town import Town, given_sites, read_candidates, read_town, warn_of_misplaced
from .walks import SLACK_M

HOMES_PER_SECOND = 1500
LEAST_COVERING_S, LEAST_S, MOST_S = 3.0, 15.0, 120.0
"""The time of a search by default. Plain covering needs least. A search ends sooner where it proves its answer."""


def site_containers(layers: Mapping[str, Layer], settings: SitingSettings, progress: Progress) -> Result:
    shares = {share for share in number_list(settings.other_radii, settings.title("other_radii")) if share} - {100}
    town = read_town(layers, settings, progress.part(0, 0.02))
    today = todays_sites(town, layers, progress)
    chooser = chooser_of(town, today, layers, progress.part(0.02, 0.08))
    chosen = _chosen(chooser, progress.part(0.08, 0.7))
    sited = _sited(chooser, chosen, today, progress.part(0.7, 0.72))
    figures: list[dict[str, Any]] = [sited.figures() | {"case": "chosen", "sites_bound": chosen.sites_bound}]
    homes = sited.home_rows().assign(today_walk_m=np.nan)
    is_scored = settings.existing_use == ExistingUse.SCORE
    if len(today):
        walks_m = town.walks.nearest(today, 1, progress.part(0.72, 0.74))[1][:, 0]
        homes.loc[town.homes.index, "today_walk_m"] = as_written(walks_m)
        row = (
            figures.pop() if is_scored else walk_figures(town, len(today), walks_m, walks_m <= town.radius_m + SLACK_M)
        )
        figures.insert(0, row | {"case": "today"})
    numbers: dict[str, float] = {
        "SITES_USED": len(sited.sites),
        "SITES_BOUND": chosen.sites_bound,
        "GAP_PERCENT": chosen.gap_percent,
        "MEAN_WALK_M": figures[-1]["mean_walk_m"],
        "LONGEST_WALK_M": figures[-1]["longest_walk_m"],
        "UNSERVED_COUNT": figures[-1]["homes_beyond"],
    }
    given_up = today[~today.index.isin(sited.sites["today_row"])]
    if len(today):
        numbers |= {"TODAY_SITES": len(today), "GIVEN_UP_COUNT": len(given_up)}
    if not is_scored:
        candidates_m = nearest_candidates_m(chooser, progress.part(0.74, 0.74))
        homes = with_no_candidate(homes, town, candidates_m)
        numbers["LEAST_RADIUS_M"] = warn_of_left_out(chooser, chosen, candidates_m, progress.part(0.74, 0.8))
        people = town.homes["people"]
        beyond_m = (candidates_m * people)[np.isfinite(candidates_m)].sum()
        numbers["MEAN_WALK_BOUND_M"] = (chosen.walks_bound_m + beyond_m) / (people.sum() or 1.0)
        radii_m = [settings.radius * share / 100 for share in shares if settings.radius]
        if settings.most_sites and radii_m:
            radii_m.append(settings.radius)
        figures += rows_for_radii(chooser, radii_m, progress.part(0.8, 1))
    numbers = {name: value for name, value in numbers.items() if not math.isnan(value)}
    table = pd.DataFrame(figures)
    tables = [
        (SITES, sited.site_rows()),
        (ASSIGNED, homes),
        (GIVEN_UP, given_up.assign(site_id=given_up["title"], geometry=given_up["point"])),
        (SITE_FIGURES, table),
    ]
    tables = [(output, rows) for output, rows in tables if len(today) or output is not GIVEN_UP]
    result = Result.of(tables, numbers, describe_sites(table, numbers, settings))
    return replace(result, chart=progress.wait_for(lambda: radius_chart(result.tables[SITE_FIGURES.name])))


def todays_sites(town: Town, layers: Mapping[str, Layer], progress: Progress) -> pd.DataFrame:
    today = given_sites(town, layers.get(EXISTING.name), town.settings.site_id_field, progress).assign(is_today=True)
    if EXISTING.name in layers:
        warn_of_misplaced(town, today, layers[EXISTING.name], progress)
    return today


def chooser_of(town: Town, today: pd.DataFrame, layers: Mapping[str, Layer], progress: Progress) -> Chooser:
    """Gather the sites that may be open, and the walks to them."""
    settings = town.settings
    sites = today.assign(today_row=today.index)
    if settings.existing_use != ExistingUse.SCORE:
        candidates = read_candidates(town, layers, progress).assign(is_today=False, today_row=-1)
        candidates.loc[candidates["site_id"].isin(today["site_id"]), "site_id"] = None
        staying = sites[~sites["is_forbidden"]] if settings.existing_use == ExistingUse.MOVE else sites
        sites = pd.concat([rows for rows in (staying, candidates) if len(rows)] or [candidates], ignore_index=True)
    if sites.empty:
        raise InputError(
            tr(
                "No place is left for a site. Check the candidates and the forbidden areas, or lower {setting}.",
                setting=settings.title("clearance"),
            )
        )
    _check_number(town, len(today))
    chooser = Chooser(town, sites, town.walks.links(sites, town.radius_m, progress))
    if not chooser.is_servable.any() and settings.existing_use != ExistingUse.SCORE:
        nothing = Chosen(np.zeros(len(sites), dtype=bool), np.full(len(town.homes), NO_SITE))
        warnings: list[str] = []
        warn_of_left_out(
            chooser, nothing, nearest_candidates_m(chooser, progress), progress.quietly().keeping_warnings(warnings)
        )
        raise InputError(" ".join(warnings))
    return chooser


def _check_number(town: Town, today_count: int) -> None:
    settings = town.settings
    if not settings.most_sites or settings.existing_use == ExistingUse.SCORE:
        return
    title = settings.title("most_sites")
    if settings.existing_use == ExistingUse.KEEP and today_count > settings.most_sites:
        raise InputError(
            tr(
                "{setting} is {number:,}, but today's {today:,} sites are to stay. Raise it, or let them move.",
                setting=title,
                number=settings.most_sites,
                today=today_count,
            )
        )
    loads = town.homes["load"]
    if (needed := math.ceil(loads[loads <= town.capacity].sum() / town.capacity - 1e-9)) > settings.most_sites:
        raise InputError(
            tr(
                "{setting} is {number:,}, but the homes fill at least {needed:,} sites. Raise it, or the capacity.",
                setting=title,
                number=settings.most_sites,
                needed=needed,
            )
        )


def _chosen(chooser: Chooser, progress: Progress) -> Chosen:
    settings = chooser.town.settings
    budget = Budget(settings.time_limit, settings.iterations)
    if not (budget.seconds or budget.iterations):
        least_s = LEAST_S if settings.most_sites or math.isfinite(chooser.town.capacity) else LEAST_COVERING_S
        budget = Budget(float(np.clip(len(chooser.town.homes) / HOMES_PER_SECOND, least_s, MOST_S)))
    if settings.existing_use == ExistingUse.SCORE:
        return chooser.shared_out(budget, progress)
    progress.note(tr("Choosing among {count:,} places for {budget}.", count=len(chooser.sites), budget=budget))
    return (
        chooser.shortest(settings.most_sites, budget, progress)
        if settings.most_sites
        else chooser.fewest(budget, progress)
    )


def _sited(chooser: Chooser, chosen: Chosen, today: pd.DataFrame, progress: Progress) -> Sited:
    sites = chooser.sites[chosen.is_open].reset_index(drop=True)
    rows = np.r_[np.cumsum(chosen.is_open) - 1, NO_SITE]
    links = chooser.links.where(chosen.is_open[chooser.links.site])
    near = chooser.town.walks.nearest(sites, 2, progress)
    retired = frozenset(today["site_id"].dropna())
    return Sited.of(chooser.town, sites, rows[chosen.site_of], links._replace(site=rows[links.site]), near, retired)
