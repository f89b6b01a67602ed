"""The steps from data to print, and what each one's dialog is filled in with."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsApplication, QgsProject

from ..engine.plans.settings import GivenPlanSettings
from ..engine.whole_streets.specs import with_roads_as_stops
from .plan_inputs import input_sources
from .project_plans import ProjectPlan


class Step(NamedTuple):
    algorithm: str
    title: str = ""
    """In place of the algorithm's own."""
    takes_plan: bool = False


RESCORE = Step("evaluateplan", "Score or improve the chosen plan", takes_plan=True)
_TAKING_STREETS = ("evaluateplan", "plandistricts", "planweek")
STAGES = {
    "Get the data ready": [
        Step(name)
        for name in (
            "importosm",
            "checknetwork",
            "importstops",
            "estimateamounts",
            "rankregions",
            "findalternatives",
            "selectbins",
        )
    ],
    "Know where you stand": [Step("evaluateplan", "Score today's routes")],
    "Plan": [
        Step(name)
        for name in (
            "planweek",
            "planroutes",
            "planstreets",
            "planshifts",
            "assignshifts",
            "plandistricts",
            "plantransfer",
            "planhaul",
        )
    ],
    "Compare": [RESCORE, *map(Step, ("compareshifts", "comparethresholds", "simulateweek", "sensitivity"))],
    "Hand it to the crews": [Step("routesheets", takes_plan=True), Step("exportgpx", takes_plan=True)],
    "Tell the residents": [Step("printdaymap", takes_plan=True), Step("publishcalendar", takes_plan=True)],
}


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
        known = settings | {name.upper(): source for name, source in sources.items()}
    layers = {name.upper(): layer.id() for name, layer in plan.layers.items()} if plan is not None else {}
    if barriers := layers.pop("BARRIERS", None):
        known["DRAWN_BARRIERS"] = barriers
    if step.takes_plan:
        given = {name.upper() for name, _, _ in GivenPlanSettings.declared()}
        known = {key: value for key, value in known.items() if key not in given} | layers
        known |= {"PLAN": layers["VISITS"]} if "VISITS" in layers else {}
    taken = {own.name() for own in algorithm_of(step).parameterDefinitions() if not own.isDestination()}
    return {key: value for key, value in known.items() if key in taken}
