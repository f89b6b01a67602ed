"""Save and open plans as the user asks, and keep temporary plans when the project is saved."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QProgressDialog

from ...engine.base.errors import Cancelled, InputError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...processing_algorithms.host.project_layers import remove_layers
from ...processing_algorithms.layers.layer_groups import top_group
from ...processing_algorithms.layers.layer_metadata import is_temporary
from ..messages import tell, warn
from .input_dialog import warn_of
from .opening import add_streets, is_input_copy, open_plan_file
from .project_plans import ORIGIN_PROPERTY, ProjectPlan, plans_in
from .saving import free_path, save_plan

FORMATS = "GeoPackage (*.gpkg)"
PATIENCE_MS = 700
"""A save that takes longer shows its progress."""


def ask_and_save(iface: Any, plan: ProjectPlan) -> None:
    project = QgsProject.instance()
    home = Path(project.homePath() or Path.home())
    offered = plan.origin or free_path(home, plan.title)
    name, _ = QFileDialog.getSaveFileName(iface.mainWindow(), tr("Save the plan"), str(offered), FORMATS)
    if not name:
        return
    path = Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg")
    dialog = QProgressDialog(tr("Saving the plan…"), tr("Cancel"), 0, 101, iface.mainWindow())
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumDuration(PATIENCE_MS)
    try:
        if path != Path(name) and path.exists():
            raise InputError(tr("{path} is there already. Choose it by its full name to replace it.", path=path))
        progress = Progress(lambda share: dialog.setValue(int(100 * share)), is_cancelled=dialog.wasCanceled)
        missing = save_plan(project, plan, path, progress)
    except InputError as error:
        warn(iface, str(error))
    except Cancelled:
        warn(iface, tr("Cancelled. Nothing was written."))
    else:
        show_as_saved(project, plan, path)
        tell(iface, tr("The plan is saved in {path}.", path=path))
        if missing is not None:
            warn(iface, tr("The file has no copy of the plan's layers. Save it again once they are found."))
            warn_of(iface, missing)
    finally:
        dialog.reset()
        dialog.deleteLater()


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
        if not plan.is_temporary or not plan.layers["routes"].featureCount():
            continue
        try:
            if project.projectStorage() is not None:
                raise InputError(tr("The project is not in a folder. Press Save in the Waste Router panel."))
            path = free_path(file.parent, f"{file.stem} - {plan.title}")
            origin = plan.origin
            save_plan(project, plan, path, name=plan.title)
            tell(iface, tr('The plan "{title}" was temporary. It is now saved in {path}.', title=plan.title, path=path))
            if origin is not None and origin != path:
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
