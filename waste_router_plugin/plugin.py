"""The plugin object that QGIS loads and unloads."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu

from ..engine.base.errors import InputError
from ..engine.base.translating import is_model_translated, tr
from ..engine.hosts.catalogue import PROVIDER
from ..engine.planners.siting.specs import SITE_CONTAINERS
from ..engine.tables.run_record import PROPERTY
from ..processing_algorithms.host.packages import is_any_package_absent, missing_later_packages, profile_folder
from ..processing_algorithms.host.project_layers import hold_still
from ..processing_algorithms.provider import WasteRouterProvider
from ..resources import ICON
from . import sample_project
from .installing.installer import offer_install
from .locator import AddressFilter
from .messages import open_manual, warn
from .planner.kinds import KINDS

if TYPE_CHECKING:
    from .panel.dock import Panel
    from .plan_files.project_plans import ProjectPlan
    from .plan_files.steps import Step
    from .planner.window import PlannerWindow

MENU = "&Waste Router"


class WasteRouterPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: WasteRouterProvider | None = None
        self._actions: list[QAction] = []
        self._dialogs: list[Any] = []
        self._menus: list[QMenu] = []
        self._sample_parameters: dict[str, Any] = {}
        self._locator: Any = None
        self.panel: Panel | None = None
        self.planner: PlannerWindow | None = None

    def initProcessing(self) -> None:
        """Register the provider. `qgis_process` calls only this."""
        if self._provider is None:
            self._provider = WasteRouterProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._iface.addToolBarIcon(self._add_action(tr("Make a plan…"), self.open_planner))
        self._add_action(tr("Show the panel"), self.show_panel)
        self._add_action(tr("Open a saved plan…"), self.open_plan)
        self._add_action(tr("Open the sample project"), self.open_sample)
        planners = [kind.job for kind in KINDS.values()]
        dialogs = {f"{tr(job.title)}…": partial(self.open_dialog, f"{PROVIDER}:{job.name}") for job in planners}
        self._add_menu(tr("Processing dialogs"), dialogs)
        samples = {tr(title): partial(self.open_sample, sample) for title, sample in sample_project.SAMPLES.items()}
        self._add_menu(tr("More samples"), samples | {tr("Example model: plan and print"): self.open_model})
        reinstall = partial(offer_install, self._iface, again=True)
        helps: dict[str, Callable[[], object]] = {
            tr("Manual"): partial(open_manual, self._iface, "index"),
            tr("Copy details for a bug report"): self.copy_report,
            tr("Install the packages again"): reinstall,
        }
        if is_model_translated():
            helps[tr("This language is model-translated and not reviewed")] = partial(
                open_manual, self._iface, "languages"
            )
        self._add_menu(tr("Help"), helps)
        # QGIS gives this signal just before it writes where each layer's data is.
        QgsProject.instance().writeProject.connect(self._keep_plans)
        QgsProject.instance().readProject.connect(self._on_read)
        QgsProject.instance().layersAdded.connect(self._on_layers)
        self._locator = AddressFilter(self.find_address)
        self._iface.registerLocatorFilter(self._locator)
        if is_any_package_absent():
            offer_install(self._iface)
        elif missing_later_packages():
            offer_install(self._iface, again=True)

    def unload(self) -> None:
        if self._actions:
            QgsProject.instance().writeProject.disconnect(self._keep_plans)
            QgsProject.instance().readProject.disconnect(self._on_read)
            QgsProject.instance().layersAdded.disconnect(self._on_layers)
            self._iface.deregisterLocatorFilter(self._locator)
            self._iface.removeToolBarIcon(self._actions[0])
        if self.planner is not None:
            self.planner.detach()
            self.planner.deleteLater()
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)
            action.deleteLater()
        self._actions.clear()
        if self.panel is not None:
            self.panel.detach()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        while self._menus:
            self._menus.pop().deleteLater()
        self._dialogs.clear()
        self.panel = self.planner = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("wasterouter")
            self._provider = None
        from ..engine.hosts.parent.pool import end_children

        end_children()

    def show_panel(self) -> None:
        if offer_install(self._iface):
            return
        if self.panel is None:
            from .panel.dock import Panel

            self.panel = Panel(self._iface, self._open_step, self.copy_and_change)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setUserVisible(True)

    def open_planner(
        self, algorithm: str = "", parameters: Mapping[str, Any] | None = None, name: str = "", *, guesses: bool = False
    ) -> None:
        """Open the planner window as it was left, or filled in for an algorithm. One that it lacks gets its dialog."""
        if offer_install(self._iface):
            return
        from .planner.scenarios import answers_for
        from .planner.window import PlannerWindow

        if algorithm and algorithm not in KINDS:
            self.open_dialog(f"wasterouter:{algorithm}", dict(parameters or {}))
            return
        if self.planner is None:
            self.planner = PlannerWindow(self._iface, self._show_new_plan)
        earlier = self.planner.form.answers
        project = QgsProject.instance()
        answers = answers_for(algorithm, parameters or {}, name, earlier, project) if algorithm else None
        if answers is not None and guesses:
            answers.chosen = [name for name in answers.chosen if name in answers.values or name in answers.places]
        self.planner.open_with(answers)

    def copy_and_change(self, plan: ProjectPlan | None) -> None:
        from .plan_files.steps import scenario_of

        if plan is None or plan.record is None:
            self.open_planner()
        else:
            self.open_planner(*scenario_of(plan, QgsProject.instance()), re.sub(r" \d\d?$", "", plan.title))

    def open_dialog(self, algorithm: str, parameters: dict[str, Any] | None = None) -> None:
        if offer_install(self._iface):
            return
        import processing

        hold_still()
        # From QGIS 4.2 on, a dialog lives only as long as Python holds it.
        self._dialogs = [dialog for dialog in self._dialogs if not sip.isdeleted(dialog)]
        self._dialogs.append(processing.createAlgorithmDialog(algorithm, parameters or {}))
        self._dialogs[-1].show()

    def open_plan(self) -> None:
        self.show_panel()
        if self.panel is not None:
            self.panel.open_plan()

    def find_address(self, text: str) -> None:
        self.show_panel()
        if self.panel is not None:
            self.panel.desk.find(text)

    def open_sample(self, sample: sample_project.Opener | None = None) -> None:
        if offer_install(self._iface) or not self._iface.newProject(True):
            return
        project = QgsProject.instance()
        folder = profile_folder() / "waste_router_sample"
        if sample is None:
            algorithm = sample_project.ALGORITHM
            parameters = sample_project.load_sample(project, folder)
        else:
            algorithm, parameters = sample(project, folder)
        self._sample_parameters = parameters
        self.show_panel()
        self._iface.mapCanvas().zoomToFullExtent()
        self.open_planner(algorithm.removeprefix("wasterouter:"), parameters)

    def open_model(self) -> None:
        """Put a copy of the example model among the user's own models, and open its dialog."""
        from .example_model import add_to_models
        from .messages import tell

        self.open_dialog(add_to_models())
        tell(
            self._iface, tr("The model is now under Models in the Processing Toolbox. Right-click it there to edit it.")
        )

    def copy_report(self) -> None:
        from .bug_report import copy_report

        copy_report(self._iface)

    def _show_new_plan(self, plan: ProjectPlan) -> None:
        self.show_panel()
        if self.panel is not None:
            self.panel.show_whole(plan.key)

    def _on_layers(self, _layers: object) -> None:
        """A result's layers get their record after they have been added."""
        QTimer.singleShot(0, self._follow_sites)

    def _follow_sites(self) -> None:
        for layer in QgsProject.instance().mapLayers().values():
            if self._actions and SITE_CONTAINERS.name in (layer.customProperty(PROPERTY) or ""):
                from .editing.site_follower import follow

                follow(self._iface, layer)

    def _on_read(self, _document: object) -> None:
        """A project with an adopted plan opens with the panel, which says if its layers have changed."""
        self._follow_sites()
        layers = QgsProject.instance().mapLayers().values()
        if any("WASTE_ROUTER_VALID_FROM" in (layer.customProperty(PROPERTY) or "") for layer in layers):
            QTimer.singleShot(0, self._show_adopted_plan)

    def _show_adopted_plan(self) -> None:
        self.show_panel()
        if self.panel is not None:
            self.panel.drop_what_was_passing()

    def _keep_plans(self, _document: object) -> None:
        layers = QgsProject.instance().mapLayers().values()
        if any(layer.customProperty(PROPERTY) for layer in layers):
            from .plan_files.file_actions import keep_temporary_plans

            keep_temporary_plans(self._iface)

    def _open_step(self, step: Step, plan: ProjectPlan | None) -> None:
        from .plan_files.saving import file_stem
        from .plan_files.steps import WITH_MEASURED, measured_scenario, parameters_for, with_prompts

        project = QgsProject.instance()
        if step == WITH_MEASURED:
            try:
                self.open_planner(*measured_scenario(plan, project), tr("Measured plan"))
            except InputError as error:
                warn(self._iface, str(error))
            return
        is_sample = any(project.mapLayer(str(value)) for value in self._sample_parameters.values())
        parameters = parameters_for(step, plan, project, self._sample_parameters if is_sample else {})
        if step.algorithm == "routesheets" and plan is not None and plan.is_of_one_date and project.homePath():
            parameters["OUTPUT"] = f"{project.homePath()}/{file_stem(plan.title)}.pdf"
        if step.algorithm in KINDS and not KINDS[step.algorithm].is_plan:
            self.open_planner(step.algorithm, parameters, guesses=True)
            return
        self.open_dialog(f"wasterouter:{step.algorithm}", with_prompts(step, parameters))

    def _add_menu(self, title: str, entries: Mapping[str, Callable[[], object]]) -> None:
        self._menus.append(menu := QMenu(self._iface.mainWindow()))
        for text, on_click in entries.items():
            menu.addAction(text, on_click)
        self._add_action(title, lambda: None).setMenu(menu)

    def _add_action(self, text: str, on_click: Callable[[], None]) -> QAction:
        action = QAction(QIcon(str(ICON)), text, self._iface.mainWindow())
        action.triggered.connect(lambda _checked: on_click())
        self._iface.addPluginToMenu(MENU, action)
        self._actions.append(action)
        return action
