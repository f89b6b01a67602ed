"""Save and open plans as the user asks, and keep temporary plans when the project is saved."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QFileDialog

from ...engine.base.declarations.outputs import ROUTE_OUTPUTS
from ...engine.base.errors import InputError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.base.wording import file_stem
from ...engine.tables.storage.stored_tables import editions_in
from ...processing_algorithms.host.project_layers import remove_layers
from ...processing_algorithms.layers.layer_groups import top_group
from ...processing_algorithms.layers.layer_metadata import is_temporary
from ..background import run_now, with_progress
from ..messages import tell, warn
from .input_dialog import warn_of
from .opening import add_streets, is_input_copy, open_plan_file
from .project_plans import ORIGIN_PROPERTY, ProjectPlan, plans_in
from .saving import free_path, save_plan
from .steps import RESCORE, parameters_for

FORMATS = "GeoPackage (*.gpkg)"


def ask_and_save(iface: Any, plan: ProjectPlan) -> Path | None:
    """Return the file, if the plan was saved."""
    project = QgsProject.instance()
    home = Path(project.homePath() or Path.home())
    offered = plan.origin if plan.origin and not editions_in(plan.origin) else free_path(home, plan.title)
    name, _ = QFileDialog.getSaveFileName(iface.mainWindow(), tr("Save the plan"), str(offered), FORMATS)
    if not name:
        return None
    path = Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg")

    def save(progress: Progress) -> Path:
        if path != Path(name) and path.exists():
            raise InputError(tr("{path} is there already. Choose it by its full name to replace it.", path=path))
        missing = save_plan(project, plan, path, progress)
        show_as_saved(project, plan, path)
        tell(iface, tr("The plan is saved in {path}.", path=path))
        if missing is not None:
            warn(iface, tr("The file has no copy of the plan's layers. Save it again once they are found."))
            warn_of(iface, missing)
        return path

    return with_progress(iface, tr("Saving the plan…"), save)


def report_path(plan: ProjectPlan, project: QgsProject) -> Path:
    """Return the report beside a plan's file, or else beside the project."""
    is_saved = not plan.is_temporary and plan.path.is_file()
    folder = (
        plan.path.parent if is_saved else plan.origin.parent if plan.origin else Path(project.homePath() or Path.home())
    )
    return folder / f"{file_stem(plan.title)} - {tr('report')}.html"


def write_report(iface: Any, plan: ProjectPlan) -> Path | None:
    """Score a plan as it stands, with the layers from which it was made, and return its report."""
    project = QgsProject.instance()
    path = report_path(plan, project)
    parameters = parameters_for(RESCORE._replace(takes_copies=True), plan, project, {}) | {"REPORT": str(path)}
    parameters |= {output.name.upper(): "memory:" for output in ROUTE_OUTPUTS}

    def write(progress: Progress) -> Path:
        run_now(RESCORE.algorithm, parameters, project, replace(progress, warn=lambda _: None))
        tell(iface, tr('"{file}" is written.', file=path.name))
        return path

    return with_progress(iface, tr("Writing the report…"), write)


def ask_and_open(iface: Any) -> str:
    """Return the key of the plan that the user opened, if any."""
    project = QgsProject.instance()
    name, _ = QFileDialog.getOpenFileName(iface.mainWindow(), tr("Open a plan"), project.homePath(), FORMATS)
    try:
        return open_plan_file(project, Path(name)) if name else ""
    except InputError as error:
        warn(iface, str(error))
        return ""


def keep_temporary_plans(iface: Any) -> None:
    """Save each plan that would otherwise be empty tomorrow beside the project, which is being written."""
    project = QgsProject.instance()
    file = Path(project.absoluteFilePath())
    for plan in plans_in(project):
        # The routes of a date are made again in a moment, from its exceptions.
        if not plan.is_temporary or plan.is_of_one_date or not plan.layers["routes"].featureCount():
            continue
        try:
            if project.projectStorage() is not None:
                raise InputError(tr("The project is not in a folder. Press Save in the Waste Router panel."))
            path = free_path(file.parent, f"{file.stem} - {plan.title}")
            origin = plan.origin
            save_plan(project, plan, path, name=plan.title)
            tell(iface, tr('The plan "{title}" was temporary. It is now saved in {path}.', title=plan.title, path=path))
            if origin is not None and origin != path and not editions_in(origin):
                tell(
                    iface,
                    tr(
                        "{origin} does not have the edits. To put them there, press Save in the panel.",
                        origin=origin.name,
                    ),
                )
        except InputError as error:
            warn(
                iface,
                tr(
                    'The plan "{title}" is temporary, and could not be saved with the project. {error}',
                    title=plan.title,
                    error=error,
                ),
            )


def show_as_saved(project: QgsProject, plan: ProjectPlan, path: Path) -> None:
    """Name the plan's group after its file. If the roads are temporary, draw their copy, which will last."""
    project.setDirty(True)
    plan.layers["routes"].removeCustomProperty(ORIGIN_PROPERTY)
    if (group := top_group(project.layerTreeRoot().findLayer(plan.layers["routes"].id()))) is None:
        return
    plan_layers = {layer.id() for _, layer in plan.shown}
    others = [node.layer() for node in group.findLayers() if node.layerId() not in plan_layers]
    streets = [layer for layer in others if is_input_copy(layer)]
    if len(streets) < len(others):
        return
    group.setName(path.stem)
    remove_layers(project, [layer.id() for layer in streets])
    roads = project.mapLayer(plan.record.layer_ids.get("ROADS", "")) if plan.record else None
    if streets or roads is None or not roads.isValid() or is_temporary(roads):
        add_streets(project, group, path)
