"""The steps from data to print, and what each one's dialog is filled in with."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsApplication, QgsProject

from ...engine.base.declarations.table_columns import TABLE_COLUMNS
from ...engine.base.translating import marked
from ...engine.hosts.catalogue import CATALOGUE, Stage
from ...engine.planners.whole_streets.specs import with_roads_as_stops
from ...engine.publish.routes.specs import PLAY_ROUTES
from ...engine.review.plans.settings import GivenPlanSettings
from ...engine.tables.storage.stored_tables import input_copies
from .plan_inputs import input_sources
from .project_plans import ProjectPlan


class Step(NamedTuple):
    algorithm: str
    title: str = ""
    """In place of the algorithm's own."""
    takes_plan: bool = False


RESCORE = Step("evaluateplan", marked("Score or improve the chosen plan"), takes_plan=True)
_TAKING_STREETS = ("evaluateplan", "plandistricts", "planweek")


def _steps_of(stage: Stage) -> list[Step]:
    """A plan is scored in two stages, and played by a button of its own."""
    if stage == Stage.TAKE_STOCK:
        return [Step(RESCORE.algorithm, marked("Score today's routes"))]
    entries = [entry for entry in CATALOGUE.values() if entry.stage == stage and entry.job is not PLAY_ROUTES]
    steps = [Step(entry.job.name, takes_plan=entry.takes_plan) for entry in entries]
    return [RESCORE, *steps] if stage == Stage.COMPARE else steps


STAGES = {stage.title: _steps_of(stage) for stage in Stage}


def algorithm_of(step: Step) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"wasterouter:{step.algorithm}")


def parameters_for(step: Step, plan: ProjectPlan | None, project: QgsProject, usual: dict[str, Any]) -> dict[str, Any]:
    """Return the inputs and settings of a plan, or else some usual ones, as far as a step's algorithm takes them."""
    known = dict(usual)
    if plan is not None and plan.record is not None:
        settings = {
            key: value for key, value in plan.record.settings.items() if value != "" and (value or key != "RADIUS")
        }
        sources = {key.lower(): source for key, source in input_sources(plan, project).items() if key != "PLAN"}
        if plan.has_roads_as_stops and step.algorithm in _TAKING_STREETS:
            sources = with_roads_as_stops(sources)
        settings["PLAN_NAME"] = plan.title if step.takes_plan else ""
        known = settings | {name.upper(): source for name, source in sources.items()}
    layers = {name.upper(): layer.id() for name, layer in plan.layers.items()} if plan is not None else {}
    if barriers := layers.pop("BARRIERS", None):
        known["DRAWN_BARRIERS"] = barriers
    if step.takes_plan:
        given = {name.upper() for name, _, _ in GivenPlanSettings.declared()}
        # The encoding of the plan's tables says nothing of a table of holidays.
        given |= set() if step.algorithm == RESCORE.algorithm else {"ENCODING"}
        known = {key: value for key, value in known.items() if key not in given} | layers
        known |= {"PLAN": layers["VISITS"]} if "VISITS" in layers else {}
        known |= {"BASELINE": layers["TODAY"]} if "TODAY" in layers else {}
        # What is published has the plan's own addresses.
        if step.algorithm != RESCORE.algorithm:
            known.pop("ADDRESS_FIELD", None)
    if addresses := known.get("ADDRESS_FIELD"):
        # A dialog takes several fields with semicolons between them.
        known["ADDRESS_FIELD"] = addresses.replace(",", ";")
    taken = {
        parameter.name() for parameter in algorithm_of(step).parameterDefinitions() if not parameter.isDestination()
    }
    return {key: value for key, value in known.items() if key in taken}


def scenario_of(plan: ProjectPlan, project: QgsProject) -> tuple[str, dict[str, Any]]:
    """Return the algorithm and the parameters that plan anew what a plan has, also one that was only scored."""
    algorithm = plan.record.algorithm if plan.record else RESCORE.algorithm
    if algorithm == RESCORE.algorithm:
        has_radius = plan.record is not None and plan.record.settings.get("RADIUS")
        algorithm = "planweek" if plan.days else "planshifts" if has_radius else "planroutes"
    # The copy of a table is what the window can show and change.
    copies = input_copies(plan.path, plan.record) if plan.record else {}
    tables = {key: source for key, source in copies.items() if key.lower() in TABLE_COLUMNS}
    parameters = parameters_for(Step(algorithm), plan, project, {})
    return algorithm, parameters | {key: source for key, source in tables.items() if key in parameters}
