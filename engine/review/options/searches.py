"""Search a case from several seeds and from other plans. Cases that differ only in money share their searches."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...base.declarations.options import Settings
from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...jobs.results import Result
from ...jobs.spec import JobSpec
from ...planners.routes.specs import PLAN_ROUTES
from ...planners.shifts.specs import PLAN_SHIFTS
from ...planners.transfer.specs import PLAN_TRANSFER
from ...planners.week.streams import read_streams
from ...planners.whole_streets.placing import has_lines
from ...routing.limits import LOADS
from ...tables.inputs.layer import Layer
from ...tables.run_record import Record
from ..plans.draft_result import beyond_the_cap
from ..plans.evaluating import evaluate_plan
from ..plans.settings import EvaluateSettings, Improve
from ..today.specs import PLAN_WEEK
from .cases import MONEY_FIELDS, Case
from .money import year_costs
from .specs import OptionSettings, PlanKind
from .variants import PLACE_ROLES

_JOBS = {
    PlanKind.DAY: PLAN_ROUTES,
    PlanKind.WEEK: PLAN_WEEK,
    PlanKind.SHIFTS: PLAN_SHIFTS,
    PlanKind.TRANSFER: PLAN_TRANSFER,
}
WISHES = (
    *("objective", "balance", "compactness", "compact_areas", "method", "polish"),
    *("days", "frequency_field", "days_field", "today_days_field", "day_aim", "change_price", "second_rounds"),
    *("radius", "walk", "prefer", "day_share", "shift_names"),
)
"""What steers a planner without being a rule that scoring could check."""
_USUAL = OptionSettings()


def job_of(case: Case) -> JobSpec:
    settings = case.settings
    if settings.plan_kind != PlanKind.BY_INPUTS:
        return _JOBS[settings.plan_kind]
    if "stations" in case.layers:
        return PLAN_TRANSFER
    of_a_week = ("days", "frequency_field", "days_field", "today_days_field", "most_changes")
    has_days = any(getattr(settings, name) != getattr(_USUAL, name) for name in of_a_week)
    if has_days or {"streams", "today_areas", "adopted"} & case.layers.keys() or has_lines(case.layers["stops"]):
        return PLAN_WEEK
    return PLAN_SHIFTS if settings.radius else PLAN_ROUTES


@dataclass
class Searches:
    """The plans that have been found for some layers and settings."""

    job: JobSpec
    layers: Mapping[str, Layer]
    settings: Settings
    from_seeds: list[Result] = field(default_factory=list)
    from_plans: list[Result] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, case: Case) -> Searches:
        job = job_of(case)
        for option in job.layers:
            if not option.optional and option.name not in case.layers:
                raise InputError(f'"{option.label}" ({option.name.upper()}) is missing. {option.help}')
        # A setting that was left alone takes the planner's own default.
        values = {name: value for name, value in vars(case.settings).items() if value != getattr(_USUAL, name)}
        settings = job.settings(**{name: value for name, value in values.items() if name in job.input_names})
        return cls(job, {role: layer for role, layer in case.layers.items() if role in job.input_names}, settings)

    def is_alike(self, other: Searches) -> bool:
        if (self.job, self.settings, self.layers.keys()) != (other.job, other.settings, other.layers.keys()):
            return False
        return all(mine.equals(other._cells[role]) for role, mine in self._cells.items())

    @cached_property
    def _cells(self) -> dict[str, pd.DataFrame]:
        """What steers the routes. Each layer is a part of the same input, so its index tells the features."""
        return {
            role: layer.attributes.drop(columns=[*filter(None, map(layer.find, MONEY_FIELDS))])
            if role in PLACE_ROLES
            else layer.attributes
            for role, layer in self.layers.items()
        }

    def from_next_seed(self, progress: Progress) -> None:
        seed = (vars(self.settings)["seed"] + len(self.from_seeds)) % 2**31
        settings = replace(self.settings, **{"seed": seed})
        listening = progress.quietly() if self.from_seeds else progress.quietly().keeping_warnings(self.warnings)
        plan = self.job.load_function()(self.layers, settings, listening.without_curves())
        self.from_seeds.append(self._as_planned(plan, settings))

    def from_plan(self, other: Result, progress: Progress) -> None:
        """Go on from a plan of this or another case, if it can be made to keep this one's rules."""
        if self.job is PLAN_TRANSFER or not self._has_the_wishes_of(other):
            return
        shared = {name for name, _, _ in EvaluateSettings.declared()} & vars(self.settings).keys()
        settings = EvaluateSettings(
            **{name: vars(self.settings)[name] for name in shared}, improve=Improve.ALL, move_price=0.0
        )
        try:
            layers = {**self.layers, "plan": self._visits_of(other)}
            plan = evaluate_plan(layers, settings, progress.quietly().without_curves())
        except InputError:
            # It has stops, streams or vehicles that this case lacks.
            return
        faults = plan.tables["faults"]
        if faults["route_id"].isna().all() and not beyond_the_cap(plan, settings):
            self.from_plans.append(self._as_planned(plan, self.settings))

    def _has_the_wishes_of(self, plan: Result) -> bool:
        """A plan made with other wishes, such as on fewer days, may keep every rule and still be another option."""
        if plan.record is None or plan.record.algorithm != self.job.name:
            return False
        rhythms = [
            [(stream.name, stream.every_weeks, stream.visits_per_week, stream.season) for stream in streams]
            for streams in (read_streams(layers.get("streams"), SILENT) for layers in (self.layers, plan.layers))
        ]
        is_alike = all(getattr(self.settings, name, None) == getattr(plan.settings, name, None) for name in WISHES)
        return is_alike and rhythms[0] == rhythms[1]

    def best(self, case: Case) -> Result:
        return min(self.from_seeds + self.from_plans, key=lambda plan: rank(case, plan))

    def scatter(self, case: Case) -> float:
        return float(np.ptp([year_costs(case, plan).total for plan in self.from_seeds]))

    def _as_planned(self, plan: Result, settings: Settings) -> Result:
        names = [output.name for output in self.job.outputs if output.name in plan.tables]
        return replace(
            plan,
            tables={name: plan.tables[name] for name in names},
            outputs={name: plan.outputs[name] for name in names},
            settings=settings,
            layers=dict(self.layers),
            record=Record.of(self.job.name, settings, {}),
            chart=None,
            files={},
        )

    def _visits_of(self, plan: Result) -> Layer:
        """Return its order of stops. The loads are this case's, and so are the tips and any depot that is closed."""
        visits = plan.tables["visits"]
        is_at_open_depot = (visits["kind"] == "start") & visits["stop_id"].isin(self.layers["depots"].texts("name"))
        visits = visits[(visits["kind"] == "collect") | is_at_open_depot]
        unfit = [*LOADS, "geometry", "truck", "along_m", "arrive_s", "leave_s", "wait_s", "colour"]
        cells = pd.DataFrame(visits.drop(columns=unfit)).astype(object)
        shapes = np.asarray(visits.geometry.values, dtype=object)
        return replace(
            self.layers["depots"], name="visits", attributes=cells, shapes=shapes, value_maps={}, meanings={}
        )


def rank(case: Case, plan: Result) -> tuple[float, float]:
    """The lower the better. Serving every stop comes first."""
    return plan.numbers["UNSERVED_COUNT"], year_costs(case, plan).total
