"""Follow the changes that a planner makes to the sites by hand."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.units import unit_of
from ...base.wording import sentences, signed
from ...jobs.results import output_table
from ...tables.inputs.layer import Layer
from ...tables.inputs.projection import Projector
from .choosing import Chooser
from .problem import NO_SITE
from .specs import ASSIGNED, EXISTING, FOLLOWED_FIELDS, SITE_CONTAINERS, SITE_FIGURES, SITES, SitingSettings
from .tables import Sited
from .town import given_sites, read_town, warn_of_misplaced
from .walks import xy_of

SAME_PLACE_M = 0.01


class SiteBench:
    """It keeps the town and the last walks, so that a change needs only those around it anew."""

    def __init__(
        self, layers: Mapping[str, Layer], settings: SitingSettings, projector: Projector, progress: Progress
    ) -> None:
        """Take the inputs of a run, and its layers of sites and of homes as they stand."""
        self.settings = settings
        inputs = {role: layer for role, layer in layers.items() if role in SITE_CONTAINERS.input_names}
        inputs, self._workspace = SITE_CONTAINERS.take_in(inputs, projector)
        self._town = read_town(inputs, settings, progress.quietly())
        self._today = given_sites(self._town, inputs.get(EXISTING.name), settings.site_id_field, progress.quietly())
        written = layers[ASSIGNED.name].attributes.sort_values("home_number")
        if written["home_number"].tolist() != list(range(1, len(self._town.layer) + 1)):
            raise InputError(
                tr(
                    'Layer "{homes}" no longer has the homes of layer "{result}". Run the tool again, with these '
                    "sites as today's.",
                    homes=self._town.layer.name,
                    result=layers[ASSIGNED.name].name,
                )
            )
        self._written = written[list(FOLLOWED_FIELDS)]
        self._retired = frozenset(self._today["site_id"].dropna()) | set(layers[SITES.name].stored("site_id"))
        self._last: Sited | None = None
        self._first = self._sited(layers[SITES.name], projector, progress.quietly())

    def followed(self, layer: Layer, projector: Projector, progress: Progress) -> dict[str, Any]:
        """Return the cells that the homes, the sites and the figures should now have, and what has changed in words.

        The homes are those that differ from the last time. Both they and the sites go by their feature IDs.
        """
        warnings: list[str] = []
        sited = self._sited(layer, projector, progress.quietly().keeping_warnings(warnings))
        homes = _cells(output_table(ASSIGNED, sited.home_rows().assign(today_walk_m=np.nan)), FOLLOWED_FIELDS)
        homes = homes.set_axis(self._written.index)
        # A home that no candidate could serve keeps that reason for as long as it has no site.
        stays = (self._written["reason"] == "no_candidate") & homes["reason"].notna()
        homes.loc[stays, ["reason", "detail"]] = self._written.loc[stays, ["reason", "detail"]]
        differs = (homes.to_numpy() != self._written.to_numpy()).any(axis=1)
        self._written = homes
        sites = _cells(output_table(SITES, sited.site_rows()), [field.name for field in SITES.fields])
        figures = output_table(SITE_FIGURES, pd.DataFrame([sited.figures() | {"case": "", "sites_bound": None}]))
        return {
            ASSIGNED.name: list(homes[differs].to_dict("index").items()),
            SITES.name: list(zip(sited.sites["feature"].tolist(), sites.to_dict("records"), strict=True)),
            SITE_FIGURES.name: _cells(figures, list(sited.figures())).iloc[0].to_dict(),
            "text": sentences(*warnings, self._change(sited)),
            "is_worse": bool(warnings) or sited.figures()["homes_beyond"] > self._first.figures()["homes_beyond"],
        }

    def _sited(self, layer: Layer, projector: Projector, progress: Progress) -> Sited:
        town = self._town
        sites = given_sites(town, replace(self._workspace, projector=projector).take_in(layer), "site_id", progress)
        if sites.empty:
            raise InputError(tr("No site is left. Undo the change, or add one."))
        sites["is_today"] = _same_places(sites, self._today) != NO_SITE
        was = np.full(len(sites), NO_SITE) if self._last is None else _same_places(sites, self._last.sites)
        is_moved = (
            np.ones(len(sites), dtype=bool) if self._last is None else _same_places(sites, self._first.sites) == NO_SITE
        )
        warn_of_misplaced(town, sites[is_moved], layer, progress)
        links = town.walks.links(sites, town.radius_m, progress)
        if self._last is None:
            near = town.walks.nearest(sites, 2, progress)
            rows = pd.Index(sites["site_id"].fillna(sites["title"])).get_indexer(
                self._written["site_id"].iloc[town.homes.index]
            )
            earlier = np.asarray(rows)
        else:
            now = np.full(len(self._last.sites) + 1, NO_SITE)
            now[was[was != NO_SITE]] = np.flatnonzero(was != NO_SITE)
            near = self._nearest(self._last, sites, now, progress)
            earlier = now[self._last.site_of]
        site_of = Chooser(town, sites, links).shared_out(None, progress, earlier, is_settled=self._last is None).site_of
        self._last = Sited.of(town, sites, site_of, links, near, self._retired)
        return self._last

    def _nearest(
        self, last: Sited, sites: pd.DataFrame, now: np.ndarray, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray]:
        """`now` has the present row of each earlier site. Only homes near a change are walked again."""
        nearest = now[last.nearest]
        walks_m = last.nearest_m.copy()
        is_new = ~np.isin(np.arange(len(sites)), now)
        to_new_m = cKDTree(xy_of(sites[is_new])).query(xy_of(self._town.homes))[0]
        homes = np.flatnonzero((nearest == NO_SITE).any(axis=1) | (to_new_m <= walks_m[:, 1]))
        nearest[homes], walks_m[homes] = self._town.walks.nearest(sites, 2, progress, homes)
        return nearest, walks_m

    def _change(self, sited: Sited) -> str:
        """Compare with the sites before the editing began, in a line that fits a message bar."""
        before = self._first
        step = unit_of("step")
        changes_m = np.nan_to_num(sited.walks_m, posinf=1e9) - np.nan_to_num(before.walks_m, posinf=1e9)
        if not changes_m.round(2).any() and len(sited.sites) == len(before.sites):
            return tr("The walks are as before the editing. Move, add or delete sites, and they follow.")
        now, then = sited.figures(), before.figures()
        return tr(
            "Homes without a site: {beyond:,} (was {beyond_before:,}). {farther:,} walk farther, {nearer:,} less far. "
            "Mean walk: {mean} ({change}).",
            beyond=now["homes_beyond"],
            beyond_before=then["homes_beyond"],
            nearer=int((changes_m < -0.5).sum()),
            farther=int((changes_m > 0.5).sum()),
            mean=step.short_text(now["mean_walk_m"]),
            change=signed(now["mean_walk_m"] - then["mean_walk_m"], lambda length_m: step.text(length_m, 1)),
        )


def _same_places(sites: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    """Return the row of the other site that stands where each does. None is matched twice."""
    gaps_m, rows = cKDTree(xy_of(others)).query(xy_of(sites))
    return np.where(
        (gaps_m <= SAME_PLACE_M) & ~pd.Series(rows).where(gaps_m <= SAME_PLACE_M).duplicated(), rows, NO_SITE
    )


def _cells(table: pd.DataFrame, names: Any) -> pd.DataFrame:
    """Return some fields in the types that JSON takes."""
    return pd.DataFrame({name: table[name].to_numpy(dtype=object, na_value=None) for name in names}, dtype=object)
