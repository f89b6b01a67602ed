"""A plan under edit. Each edit makes a new version of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ...base.declarations.field_words import value_words
from ...base.declarations.service_outputs import EFFECT_KINDS, NEW_DATES, PLAN_POINTS
from ...base.progress import SILENT, Progress
from ...base.translating import tr
from ...base.wording import counted, sentences
from ...collection.service.saving import effects_of_change
from ...jobs.results import Result
from ...routing.budget import Budget
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import stop_ids
from ...tables.inputs.projection import Projector
from . import driver_edits, edits, shift_edits, week_edits
from .draft_builder import open_draft
from .draft_result import beside, beyond_the_cap, describe_change, describe_faults, judge
from .drafts import Draft
from .given_plan import is_visits
from .repeats import Repeats
from .replanning import reorder
from .settings import EvaluateSettings
from .specs import EVALUATE_PLAN

_OF_SELECTIONS: dict[str, Callable[..., Draft]] = {
    edit.__name__: edit
    for edit in (
        edits.move_to_route,
        edits.move_to_new_route,
        edits.move_to_shift,
        edits.set_locks,
        shift_edits.set_shifts,
        shift_edits.cover_gaps,
        driver_edits.set_note,
        driver_edits.set_deadline,
    )
}


class Version(NamedTuple):
    draft: Draft
    result: Result
    """In the user's CRS."""
    change: str
    """What the edits up to it have done to the totals, the points and the rules."""
    question: str = ""
    """What the user must agree to before the edit that has made it counts."""


class Editor:
    def __init__(
        self,
        layers: Mapping[str, Layer],
        settings: EvaluateSettings,
        unserved_ids: set[str] | None,
        projector: Projector,
        progress: Progress,
        *,
        is_adopted: bool = False,
    ) -> None:
        """Open the plan in `evaluateplan`'s layers. Stops that it neither visits nor lists as unserved are not its."""
        if unserved_ids is not None and not is_visits(stops := layers["stops"]):
            ids = stop_ids(stops, settings.id_field, SILENT)
            known = unserved_ids | set(layers["plan"].texts("stop_id"))
            rows = np.flatnonzero([stop_id in known for stop_id in ids])
            layers = {
                **layers,
                "stops": replace(stops, attributes=stops.attributes.iloc[rows], shapes=stops.shapes[rows]),
            }
        self._layers, self._workspace = EVALUATE_PLAN.take_in(layers, projector)
        self.settings, self.crs = settings, self._workspace.user_crs
        self._is_adopted = is_adopted
        draft = self._opened(self._layers, progress)
        self._before = judge(draft)
        self.first = self._version(draft, self._before)
        self.is_as_written = _is_as_written(self._layers["plan"], self._before)
        """Scoring has given the plan's own visits again. It does not after a change by hand, or of the rules."""
        # Loading the search takes longer than any one edit.
        for draft_route in list(draft.routes.values())[:1]:
            reorder(draft, draft_route.crew, draft_route.pickups[:1], Budget(iterations=1), progress.part(1, 1))

    def restored(self, given: Mapping[str, Layer], progress: Progress) -> Version:
        """Return the version whose visits, barriers and wishes these are, by their roles."""
        layers = self._layers | {role: self._workspace.take_in(layer) for role, layer in given.items()}
        draft = self._opened(layers, progress)
        return self._version(draft, judge(draft))

    def _opened(self, layers: Mapping[str, Layer], progress: Progress) -> Draft:
        draft = open_draft(layers, self.settings, progress, keep_loads=True)
        # An adopted plan is today's service itself.
        return (
            replace(draft, week=replace(draft.week, today=draft.week.today[:0]))
            if draft.week and self._is_adopted
            else draft
        )

    def tried(
        self,
        last: Version,
        progress: Progress,
        *,
        name: str,
        shapes: np.ndarray,
        crs: str,
        stops: Sequence[tuple[int | None, str]] = (),
        target: Any = None,
    ) -> Version:
        """Return what an edit makes of a version.

        The shapes are the positions of the selected stops, each given as its route and its ID, and then any stroke.
        """
        placed = self._workspace.take_in(replace(self._layers["roads"], shapes=shapes, crs=crs)).shapes
        repeats = Repeats(last.draft)
        remark = ""
        selection = [(repeats.first_of(route), stop, spot) for (route, stop), spot in zip(stops, placed, strict=False)]
        first: Any = repeats.first_of(target)
        trucks = last.result.tables["routes"].set_index("route_id")["truck"].to_dict()
        ways: dict[str, Callable[..., Draft]] = {
            "add_barrier": lambda draft: edits.add_barrier(draft, placed[-1], progress),
            "set_order": lambda draft: driver_edits.set_order(draft, selection, placed[-1], progress),
            "find_best_order": lambda draft: driver_edits.find_best_order(draft, first, progress),
            "route_avoids": lambda draft: driver_edits.avoid_street(draft, placed[-1], first, {}, progress),
            "truck_avoids": lambda draft: driver_edits.avoid_street(draft, placed[-1], first, trucks, progress),
        }
        edit = (week_edits.EDITS if last.draft.week else {}).get(name) or _OF_SELECTIONS.get(name)
        if edit is None:
            draft = repeats.changed(ways[name])
        else:
            target = first if name == edits.move_to_route.__name__ else target
            draft = repeats.changed(lambda firsts: edit(firsts, selection, target, progress))
        if edit is week_edits.move_to_route:
            remark = week_edits.remark_on_streams(last.draft, selection, target)
        version = self._version(draft, judge(draft))
        has_new_dates = not _schedules(last).equals(_schedules(version))
        dates = _new_dates(last.result, version.result) if has_new_dates else ""
        return version._replace(
            question=sentences(remark, dates, dates and beyond_the_cap(version.result, self.settings))
        )

    def alternatives(
        self, version: Version, *, shapes: np.ndarray, crs: str, stops: Sequence[tuple[int | None, str]]
    ) -> list[list[Any]]:
        """Return the rows of `shift_edits.alternatives_of`, which end with x and y in the user's CRS."""
        placed = self._workspace.take_in(replace(self._layers["roads"], shapes=shapes, crs=crs)).shapes
        rows = shift_edits.alternatives_of(
            version.draft, [(*stop, spot) for stop, spot in zip(stops, placed, strict=True)]
        )
        if rows.empty:
            return []
        spots = self._workspace.hand_back(gpd.GeoDataFrame(rows)).geometry
        return rows.drop(columns="geometry").assign(x=spots.x, y=spots.y).to_numpy(dtype=object).tolist()

    def _version(self, draft: Draft, result: Result) -> Version:
        effects = None if result is self._before else effects_of_change(self._before, result)
        result = beside(self._before, result, draft, effects)
        faults = sentences(
            describe_faults(result.tables["faults"]["rule"].tolist()), beyond_the_cap(result, self.settings)
        )
        change = "" if effects is None else f"{describe_change(self._before, result, effects, self.settings)}\n{faults}"
        return Version(draft, EVALUATE_PLAN.hand_back(result, draft.layers, draft.settings, self._workspace), change)


def _is_as_written(plan: Layer, result: Result) -> bool:
    visits = result.tables["visits"]
    if len(plan) != len(visits) or not (plan.find("arrive_s") and plan.find("point_key")):
        return False
    written = plan.attributes[["route_id", "seq", "arrive_s"]].astype(float).sort_values(["route_id", "seq"])
    return bool(np.allclose(written, visits[list(written)].astype(float), rtol=0, atol=0.5))


def _schedules(version: Version) -> pd.Series:
    return version.result.tables[PLAN_POINTS.name]["schedule"]


def _new_dates(before: Result, after: Result) -> str:
    """Say who gets another day or week, with the most common change."""
    effects = effects_of_change(before, after)
    said = []
    for kind, rows in effects[effects["effect"].isin(NEW_DATES)].groupby("effect"):
        old, new = rows.groupby(["before", "after"]).size().idxmax()
        said.append(
            tr(
                "{effect}: {points}, such as from {before} to {after}.",
                effect=tr(EFFECT_KINDS[kind]),
                points=counted(len(rows), "point"),
                before=value_words("before", old),
                after=value_words("after", new),
            )
        )
    return sentences(*said, tr("Those residents will have to be told.")) if said else ""
