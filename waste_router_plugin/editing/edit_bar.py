"""The panel's buttons for editing a plan. They pass the selection on, and the engine does the rest."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QInputDialog, QMenu, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ...engine.base.errors import InputError
from ...engine.base.palette import ALARM, PALETTE
from ...engine.base.translating import tr, tr_plural
from ...engine.base.wording import counted
from ...processing_algorithms.host.crs import crs_text
from ..messages import tell, warn
from ..plan_files.input_dialog import warn_of
from ..plan_files.project_plans import ProjectPlan
from .edit_session import EditSession
from .move_targets import list_targets
from .question import Question
from .stroke_tool import StrokeTool


def tool_button(text: str, icon: str, tip: str, on_click: Callable[[], None] | None = None) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setIcon(QgsApplication.getThemeIcon(icon))
    button.setToolTip(tip)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    if on_click is not None:
        button.clicked.connect(lambda _checked: on_click())
    return button


class EditBar(QWidget):
    changed = pyqtSignal(str)
    """An edit has begun or ended. It gives the key of the plan to show, or nothing to stay with the present one."""

    def __init__(
        self, iface: Any, current_plan: Callable[[], ProjectPlan | None], current_route: Callable[[], int | None]
    ) -> None:
        """`current_route` gives the ID of the route that is shown alone."""
        super().__init__()
        self._iface = iface
        self._plan = current_plan
        self._route = current_route
        self._on_stroke: Callable[[QgsGeometry], None] = lambda _stroke: None
        self._project = QgsProject.instance()
        self._sessions: list[EditSession] = []
        self.lasso = StrokeTool(iface.mapCanvas(), PALETTE[0])
        self.pen = StrokeTool(iface.mapCanvas(), ALARM)
        self.lasso.drawn.connect(self._select)
        self.pen.drawn.connect(self._bar)
        self.pencil = StrokeTool(iface.mapCanvas(), PALETTE[1])
        self.pencil.drawn.connect(lambda stroke, _is_added: self._on_stroke(stroke))
        self.select_button = tool_button(
            tr("Select stops"),
            "mActionSelectFreehand.svg",
            tr("Draw round stops on the map, or click one. Shift adds to the selection."),
            lambda: self._take_up(self.lasso),
        )
        self.barrier_button = tool_button(
            tr("Draw a barrier"),
            "mActionAddPolyline.svg",
            tr(
                "Draw across a street, or click on it, to close it. The routes that use it drive round it, in the "
                "same order."
            ),
            lambda: self._take_up(self.pen),
        )
        for button, tool in ((self.select_button, self.lasso), (self.barrier_button, self.pen)):
            button.setCheckable(True)
            tool.setButton(button)
        self.move_button = tool_button(
            tr("Move to"),
            "mActionMoveFeaturePoint.svg",
            tr("Move the selected stops. The other stops keep their order."),
        )
        self.move_button.setMenu(QMenu(self.move_button))
        self.move_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.move_button.menu().aboutToShow.connect(self.list_targets)
        self.wish_button = tool_button(
            tr("A driver asks"), "mActionNewBookmark.svg", tr("An order, a note, a deadline, or a street to avoid.")
        )
        self.wish_button.setMenu(QMenu(self.wish_button))
        self.wish_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.wish_button.menu().aboutToShow.connect(self.list_wishes)
        self.lock_button = tool_button(
            tr("Lock"), "locked.svg", tr("Keep the selected stops on their routes."), lambda: self._lock(True)
        )
        self.unlock_button = tool_button(
            tr("Unlock"), "unlocked.svg", tr("Let the selected stops be moved again."), lambda: self._lock(False)
        )
        self.undo_button = tool_button(tr("Undo"), "mActionUndo.svg", tr("Take back the last edit."), self._undo)
        self.question = Question(self._answer)
        self.buttons = QWidget()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.question)
        column.addWidget(self.buttons)
        grid = QGridLayout(self.buttons)
        grid.setContentsMargins(0, 0, 0, 0)
        buttons = (
            self.select_button,
            self.move_button,
            self.lock_button,
            self.barrier_button,
            self.undo_button,
            self.unlock_button,
        )
        for index, button in enumerate(buttons):
            grid.addWidget(button, *divmod(index, 3))
        grid.addWidget(self.wish_button, 2, 0, 1, 3)

    @property
    def session(self) -> EditSession | None:
        """That of the plan that is shown, if it has one."""
        plan = self._plan()
        return next((known for known in self._sessions if plan and known.key == plan.key and not known.is_closed), None)

    def refresh(self) -> str:
        """Enable what can be done now, and return a line on the state of the edits."""
        plan = self._plan()
        session = self.session
        is_editing = bool(session and session.is_editing)
        count = len({stop[1:] for stop in plan.selection(self._project)}) if plan else 0
        question = session.asking.question if session and session.asking else ""
        self.setEnabled(plan is not None and not plan.is_of_one_date and (bool(question) or not is_editing))
        self.buttons.setEnabled(not question)
        self.question.ask(question)
        for button in (self.move_button, self.lock_button, self.unlock_button):
            button.setEnabled(count > 0)
        self.undo_button.setEnabled(bool(session and session.edit_count))
        lines = [tr_plural(count, "{count:,} stop selected.", "{count:,} stops selected.")] if count else []
        if session and session.edit_count:
            lines += [f"{counted(session.edit_count, 'edit')}. {session.history.current.change}"]
        if question:
            return tr("Nothing has been changed yet.")
        return tr("Planning…") if is_editing else "\n".join(lines)

    def prepare(self, *, is_quiet: bool = False) -> EditSession | None:
        """Return the plan's session, which is opened if need be."""
        if self.session is not None or (plan := self._plan()) is None:
            return self.session
        try:
            session = EditSession(self._project, plan)
        except InputError as error:
            if not is_quiet:
                warn_of(self._iface, error)
            return None
        session.changed.connect(lambda: self.changed.emit(session.key if session.is_open else ""))
        session.flagged.connect(lambda text: warn(self._iface, text))
        session.failed.connect(lambda text: warn(self._iface, text))
        # Only edits are worth keeping: any other session is opened anew when it is wanted.
        self.close_sessions(keep=lambda other: bool(other.edit_count or other.is_editing))
        self._sessions.append(session)
        return session

    def close_sessions(self, keep: Callable[[EditSession], bool] = lambda _: False) -> None:
        for session in self._sessions:
            if not keep(session):
                session.close()
        # A session must outlive its task.
        self._sessions = [session for session in self._sessions if session.is_busy or not session.is_closed]

    def put_down_tools(self) -> None:
        for tool in (self.lasso, self.pen, self.pencil):
            self._iface.mapCanvas().unsetMapTool(tool)

    def list_targets(self) -> None:
        self.move_button.menu().clear()
        if (plan := self._plan()) is not None:
            fleet_shifts = self.session.history.shifts if self.session else []
            list_targets(self.move_button.menu(), plan, fleet_shifts, self._project, self.edit_selection)

    def list_wishes(self) -> None:
        """What needs stops, or a route, is offered once some are selected, or one is shown alone."""
        menu = self.wish_button.menu()
        menu.clear()
        selection = plan.selection(self._project) if (plan := self._plan()) else set()
        routes = {route_id for route_id, *_ in selection if route_id is not None}
        route = self._route() or (min(routes) if len(routes) == 1 else None)
        of_stops: dict[str, Callable[[], None]] = {
            tr("A note for the selected stops…"): lambda: self._ask_text(
                "set_note", tr("A note for the crew at the selected stops. Leave it empty to remove one.")
            ),
            tr("A deadline for them…"): lambda: self._ask_text(
                "set_deadline", tr("The latest time, such as 08:30. Empty is none.")
            ),
            tr("Their order, as I draw it"): lambda: self._draw(
                "set_order", None, tr("Draw a line past the selected stops, in their order.")
            ),
        }
        prompt = tr("Click on the street. A street that is avoided already is opened again.")
        of_route: dict[str, Callable[[], None]] = {
            tr("A street that this route avoids"): lambda: self._draw("route_avoids", route, prompt),
            tr("A street that its truck avoids"): lambda: self._draw("truck_avoids", route, prompt),
            tr("The shortest order for this route"): lambda: self.edit_selection("find_best_order", route),
        }
        for entries, is_possible, hint in (
            (of_stops, bool(routes), tr("First select stops")),
            (of_route, route is not None, tr("First click a route in the list")),
        ):
            menu.addSeparator()
            if not is_possible:
                menu.addAction(hint).setEnabled(False)
            for text, on_click in entries.items():
                menu.addAction(text, on_click).setEnabled(is_possible)

    def _ask_text(self, name: str, label: str) -> None:
        text, is_given = QInputDialog.getText(self, "Waste Router", label)
        if is_given:
            self.edit_selection(name, text)

    def _draw(self, name: str, target: object, prompt: str) -> None:
        def drawn(stroke: QgsGeometry) -> None:
            self.put_down_tools()
            self.edit_selection(name, target, stroke)

        self._on_stroke = drawn
        self._iface.mapCanvas().setMapTool(self.pencil)
        tell(self._iface, prompt)

    def _take_up(self, tool: StrokeTool) -> None:
        if self._iface.mapCanvas().mapTool() is tool or self.prepare() is None:
            self.put_down_tools()
            tool.button().setChecked(False)
        else:
            self._iface.mapCanvas().setMapTool(tool)

    def _select(self, stroke: QgsGeometry, is_added: bool) -> None:
        plan = self._plan()
        canvas = self._iface.mapCanvas()
        for layer in plan.selectable if plan else ():
            area = self.lasso.area(stroke)
            renderer = layer.renderer()
            area.transform(QgsCoordinateTransform(canvas.mapSettings().destinationCrs(), layer.crs(), self._project))
            request = QgsFeatureRequest(area.boundingBox())
            if hasattr(renderer, "rootRule") and (isolating := renderer.rootRule().filterExpression()):
                request.setFilterExpression(isolating)
            # A week's points name no route, so they would add the stops of those that are not on show.
            is_seen = layer in canvas.layers() and not (self._route() and plan and layer in plan.all_of("output"))
            ids = [
                feature.id()
                for feature in layer.getFeatures(request)
                if is_seen and area.intersects(feature.geometry())
            ]
            layer.selectByIds([*layer.selectedFeatureIds(), *ids] if is_added else ids)

    def _lock(self, is_locked: bool) -> None:
        self.edit_selection("set_locks", is_locked)

    def selected_stops(self, plan: ProjectPlan) -> dict[str, Any]:
        """Return the selection as an edit names it."""
        selection = sorted(plan.selection(self._project), key=repr)
        shapes = [position.hex() for *_, position in selection]
        return {
            "shapes": shapes,
            "crs": crs_text(plan.layers["visits"].crs()),
            "stops": [stop[:2] for stop in selection],
        }

    def edit_selection(self, name: str, target: object, stroke: QgsGeometry | None = None) -> None:
        if (plan := self._plan()) and (session := self.prepare()):
            edit: dict[str, Any] = self.selected_stops(plan) | {"name": name, "target": target}
            if stroke is not None:
                shown_in = self._iface.mapCanvas().mapSettings().destinationCrs()
                stroke.transform(QgsCoordinateTransform(shown_in, plan.layers["visits"].crs(), self._project))
                edit["shapes"].append(bytes(stroke.asWkb()).hex())
            session.apply(edit)

    def _bar(self, stroke: QgsGeometry, _: bool) -> None:
        if session := self.prepare():
            crs = crs_text(self._iface.mapCanvas().mapSettings().destinationCrs())
            session.apply({"name": "add_barrier", "shapes": [bytes(stroke.asWkb()).hex()], "crs": crs})

    def _answer(self, is_agreed: bool) -> None:
        if self.session is not None:
            self.session.answer(is_agreed=is_agreed)

    def _undo(self) -> None:
        if self.session is not None:
            self.session.undo()
