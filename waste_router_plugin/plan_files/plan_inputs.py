"""Find the layers from which a plan was made: its own copies, or the user's layers wherever they are now."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)

from ...engine.base.declarations.options import LayerOption
from ...engine.base.errors import InputError
from ...engine.base.progress import SILENT
from ...engine.base.translating import tr
from ...engine.base.wording import some_of
from ...engine.jobs.packed_tables import PackedTable
from ...engine.planners.whole_streets.specs import PLAN_STREETS
from ...engine.review.plans.specs import EVALUATE_PLAN
from ...engine.tables.storage.stored_tables import input_copies
from ...processing_algorithms.host.engine_turns import engine_turn
from ...processing_algorithms.layers.kept_inputs import kept_inputs
from ...processing_algorithms.layers.layer_metadata import file_and_table, is_temporary
from ...processing_algorithms.layers.reading import read_snapshots, snapshots_of
from .project_plans import ProjectPlan

FOUND_PROPERTY = "waste_router/found_inputs"


class MissingInputs(InputError):
    """Some layers of a plan are nowhere to be found, so the user has to point them out."""

    def __init__(self, plan: ProjectPlan, sources: dict[LayerOption, str]) -> None:
        names = some_of(f"{tr(option.label)} ({_short(source)})" for option, source in sources.items())
        super().__init__(
            tr("These layers of the plan are neither in the project nor beside its file: {names}.", names=names)
        )
        self.plan = plan
        self.sources = sources


def input_sources(plan: ProjectPlan, project: QgsProject) -> dict[str, str]:
    """Return a parameter's value for each input that is found. The user's own layer comes before the plan's copy."""
    if plan.record is None:
        return {}
    copies = _copies(plan)
    chosen = json.loads(plan.layers["routes"].customProperty(FOUND_PROPERTY) or "{}")
    layers = [layer for layer in project.mapLayers().values() if _has_data(layer)]
    ids = {layer.id() for layer in layers}
    found = {}
    for key, source in plan.record.inputs.items():
        known = [chosen.get(key, ""), plan.record.layer_ids.get(key, "")]
        candidates = [
            *(value for value in known if value in ids or _is_file(value)),
            *(layer.id() for layer in layers if layer.source() == source),
            *([copies[key]] if key in copies else _elsewhere(source, plan, project, layers)),
        ]
        if candidates:
            found[key] = candidates[0]
    return found


def remember_inputs(plan: ProjectPlan, values: Mapping[str, str]) -> None:
    """Keep in the project where the user has said that some inputs are."""
    routes = plan.layers["routes"]
    routes.setCustomProperty(
        FOUND_PROPERTY, json.dumps(json.loads(routes.customProperty(FOUND_PROPERTY) or "{}") | dict(values))
    )


def read_plan_inputs(plan: ProjectPlan, project: QgsProject) -> dict[str, PackedTable]:
    """Return a plan's inputs as its run read them, or else as they are now."""
    if plan.record is None:
        return {}
    if kept := kept_inputs(plan.record.run):
        return {name: layer for name, layer in kept.items() if name != "plan" and name.upper() in plan.record.inputs}
    sources = input_sources(plan, project) | _copies(plan)
    job = PLAN_STREETS if plan.has_roads_as_stops else EVALUATE_PLAN
    options = {option.name.upper(): option for option in job.layers if option.name != "plan"}
    wanted = {options[key]: source for key, source in plan.record.inputs.items() if key in options}
    if missing := {option: source for option, source in wanted.items() if option.name.upper() not in sources}:
        raise MissingInputs(plan, missing)
    context = QgsProcessingContext()
    context.setProject(project)
    algorithm = QgsApplication.processingRegistry().algorithmById(f"wasterouter:{job.name}")
    try:
        inputs = read_snapshots(snapshots_of(algorithm, wanted, sources, context), SILENT)
    except QgsProcessingException as error:
        raise InputError(tr("A layer from which the plan was made cannot be read. {error}", error=error)) from None
    tables = {role: table for role, table in inputs.items() if isinstance(table, PackedTable)}
    if len(tables) == len(inputs):
        return tables
    with engine_turn(project.transformContext(), SILENT) as engine:
        return engine.tables(inputs, SILENT)


def _copies(plan: ProjectPlan) -> dict[str, str]:
    return {} if plan.record is None else input_copies(plan.path, plan.record)


def _has_data(layer: QgsMapLayer) -> bool:
    """A project that is opened again has its temporary layers back, but empty."""
    is_valid = isinstance(layer, QgsVectorLayer) and layer.isValid()
    return is_valid and not (is_temporary(layer) and layer.featureCount() == 0)


def _is_file(source: str) -> bool:
    name = source.partition("|")[0]
    return bool(Path(name).suffix) and Path(name).exists()


def _elsewhere(source: str, plan: ProjectPlan, project: QgsProject, layers: list[QgsVectorLayer]) -> Iterator[str]:
    """Yield the places of an input that the project does not have under its recorded source, the likeliest first."""
    if _is_file(source):
        yield source
    name, bar, rest = source.partition("|")
    # This kind of path takes both kinds of slash, and the plan may come from any computer.
    parts = PureWindowsPath(name).parts
    table = rest.partition("layername=")[2].partition("|")[0]
    for layer in layers:
        path, layer_table = file_and_table(layer)
        if parts and path.name.casefold() == parts[-1].casefold() and table in ("", layer_table):
            yield layer.id()
    homes = [plan.path.parent, plan.path.parent.parent] if plan.path.is_file() else []
    for home in [*homes, *filter(None, [project.homePath()])]:
        for first in reversed(range(len(parts) > 1, len(parts))):
            if _is_file(beside := f"{Path(home, *parts[first:])}{bar}{rest}"):
                yield beside
    # An input that was no file is recorded by its name.
    if len(named := [layer for layer in layers if layer.name() == source]) == 1:
        yield named[0].id()


def _short(source: str) -> str:
    return PureWindowsPath(source.partition("|")[0]).name
