"""The steps from data to print, and what each one's dialog is filled in with."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsApplication, QgsProject

from ...engine.base.declarations.table_columns import TABLE_COLUMNS
from ...engine.base.translating import marked, tr
from ...engine.base.wording import all_of
from ...engine.hosts.catalogue import CATALOGUE, Stage
from ...engine.planners.routes.specs import PLAN_ROUTES
from ...engine.planners.siting.specs import SITE_CONTAINERS
from ...engine.planners.whole_streets.specs import with_roads_as_stops
from ...engine.publish.calendars.specs import PRINT_DAY_MAP, PUBLISH_CALENDAR
from ...engine.publish.routes.specs import PLAY_ROUTES, PRINT_SHIFT_MAP
from ...engine.review.plans.outputs import GIVEN_AS
from ...engine.review.plans.settings import GivenPlanSettings
from ...engine.review.today.specs import PLAN_WEEK
from ...engine.review.upkeep.specs import CLOSED, EXCEPTIONS, PLAN_DAY, UPDATE_PLAN
from ...engine.tables.run_record import Record
from ...engine.tables.storage.stored_tables import editions_in, input_copies
from .exception_table import exceptions_source
from .learnt import LEARNING, against_today, measured_values, todays_routes, with_logs
from .plan_inputs import input_sources
from .project_plans import ProjectPlan, source_of


class Step(NamedTuple):
    algorithm: str
    title: str = ""
    """In place of the algorithm's own."""
    takes_plan: bool = False
    takes_copies: bool = False
    """It wants the layers as the plan was made from them, and not as they are now."""


RESCORE = Step("evaluateplan", marked("Score or improve the chosen plan"), takes_plan=True)
UPDATE = Step(UPDATE_PLAN.name, takes_plan=True)
ONE_DATE = Step(PLAN_DAY.name, takes_plan=True, takes_copies=True)
TODAYS_ROUTES = Step(RESCORE.algorithm, marked("Score today's routes"))
WITH_MEASURED = Step(PLAN_ROUTES.name, marked("Plan with the measured values"))
_SCORING = (RESCORE.algorithm, UPDATE.algorithm, ONE_DATE.algorithm)
_FOR_RESIDENTS = (PRINT_DAY_MAP.name, PRINT_SHIFT_MAP.name, PUBLISH_CALENDAR.name)
_TAKING_STREETS = (*_SCORING, "plandistricts", "planweek")


def _steps_of(stage: Stage) -> list[Step]:
    """A plan is scored in two stages, and played by a button of its own."""
    if stage == Stage.TAKE_STOCK:
        return [TODAYS_ROUTES]
    if stage == Stage.KEEP_UP:
        return [UPDATE, ONE_DATE]
    entries = [entry for entry in CATALOGUE.values() if entry.stage == stage and entry.job is not PLAY_ROUTES]
    steps = [Step(entry.job.name, takes_plan=entry.takes_plan) for entry in entries]
    if stage == Stage.LEARN:
        return [*steps, WITH_MEASURED]
    return [RESCORE, *steps] if stage == Stage.COMPARE else steps


STAGES = {stage.title: _steps_of(stage) for stage in Stage}


def algorithm_of(step: Step) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"wasterouter:{step.algorithm}")


def parameters_for(step: Step, plan: ProjectPlan | None, project: QgsProject, usual: dict[str, Any]) -> dict[str, Any]:
    """Return the inputs and settings of a plan, or else some usual ones, as far as a step's algorithm takes them."""
    known = dict(usual) if plan is None or plan.record is None else _recorded(step, plan, plan.record, project)
    layers = {name.upper(): source_of(layer, project) for name, layer in plan.layers.items()} if plan else {}
    known |= {role.upper(): layers.pop(name.upper()) for name, role in GIVEN_AS.items() if name.upper() in layers}
    if step.takes_plan:
        given = {name.upper() for name, _, _ in GivenPlanSettings.declared()}
        # The encoding of the plan's tables says nothing of a table of holidays, and it has its own addresses.
        given |= set() if step.algorithm in _SCORING else {"ENCODING", "ADDRESS_FIELD"}
        if known.get("DEPARTURE_FIELD") and known.get("TIME_FIELD"):
            # The length of each stay still takes both times.
            known["TODAY_TIME_FIELD"] = known["TIME_FIELD"]
        known = {key: value for key, value in known.items() if key not in given} | layers
        known |= {"PLAN": layers["VISITS"]} if "VISITS" in layers else {}
        known |= {"BASELINE": layers["TODAY"]} if "TODAY" in layers else {}
    elif plan is not None and plan.is_adopted and plan.days:
        known["ADOPTED"] = layers["VISITS"]
    if step.algorithm == SITE_CONTAINERS.name:
        # A plan's radius and amounts are those of its points.
        known = {key: value for key, value in known.items() if key not in ("RADIUS", "AMOUNT_FIELD", "DEFAULT_AMOUNT")}
    if step.algorithm in LEARNING:
        known = with_logs(step.algorithm, known, project, has_plan=plan is not None)
    elif step == TODAYS_ROUTES:
        known |= todays_routes(project)
    # A dialog takes several fields with semicolons between them.
    known |= {key: known[key].replace(",", ";") for key in ("ADDRESS_FIELD", "HOME_NAME_FIELD") if known.get(key)}
    taken = {
        parameter.name() for parameter in algorithm_of(step).parameterDefinitions() if not parameter.isDestination()
    }
    return {key: value for key, value in known.items() if key in taken}


def with_prompts(step: Step, parameters: dict[str, Any]) -> dict[str, Any]:
    """Ask for each table that a dialog needs and lacks. Any layer fits such a box, so QGIS would offer the first."""
    needed = [layer for layer in CATALOGUE[step.algorithm].job.layers if not (layer.optional or layer.geometries)]
    return {layer.name.upper(): tr("Choose a layer or a file") for layer in needed} | parameters


def _recorded(step: Step, plan: ProjectPlan, record: Record, project: QgsProject) -> dict[str, Any]:
    settings = {key: value for key, value in record.settings.items() if value != "" and (value or key != "RADIUS")}
    settings["PLAN_NAME"] = plan.title if step.takes_plan else ""
    settings |= record.dates_among(editions_in(plan.path) if plan.is_adopted else ())
    copies = input_copies(plan.path, record)
    sources = input_sources(plan, project) | (copies if step.takes_copies else {})
    sources = {key.lower(): source for key, source in sources.items() if key not in ("PLAN", "ADOPTED")}
    earlier = {key.lower(): source for key, source in copies.items()}
    if plan.has_roads_as_stops and step.algorithm in _TAKING_STREETS:
        sources, earlier = with_roads_as_stops(sources), earlier and with_roads_as_stops(earlier)
    sources |= {f"earlier_{role}": source for role, source in earlier.items()}
    if plan.is_adopted or plan.is_of_one_date:
        # A sheet bears its edition and its date anyway.
        title = (plan.is_adopted and record.name) or plan.title
        is_dated = plan.is_adopted and step.algorithm in _FOR_RESIDENTS
        settings["HEADING"] = tr("{title}, from {date}", title=title, date=record.valid_from) if is_dated else title
    if (closed := plan.layers.get(CLOSED.name)) is not None and closed.featureCount():
        streets = all_of(dict.fromkeys(row["street"] or row["name"] for row in closed.getFeatures()))
        settings["HEADING"] = tr("{title}. Closed in part: {streets}", title=plan.title, streets=streets)
    if plan.is_adopted and (exceptions := exceptions_source(plan.path)):
        sources[EXCEPTIONS.name] = exceptions
    return settings | {name.upper(): source for name, source in sources.items()}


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


def measured_scenario(plan: ProjectPlan | None, project: QgsProject) -> tuple[str, dict[str, Any]]:
    """Return the same for a plan with the values that were measured last. Without a plan, it has their layers."""
    inputs, measured = measured_values(project)
    algorithm, parameters = scenario_of(plan, project) if plan and plan.record else (PLAN_ROUTES.name, inputs)
    parameters |= measured
    is_new = plan is None or plan.record is None or plan.record.algorithm == RESCORE.algorithm
    # Only a week states its saving, against today's routes with the same measured values.
    if is_new and (today := against_today(project.mapLayer(str(parameters.get("STOPS"))))):
        return PLAN_WEEK.name, parameters | today
    return algorithm, parameters
