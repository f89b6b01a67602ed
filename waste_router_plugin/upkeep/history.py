"""The panel's History tab: adopt a plan, update it, and show, compare, publish or return to any of its editions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QGridLayout, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from ...engine.base.declarations.service_outputs import EFFECT_KINDS, EFFECTS
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.base.wording import counted, sentences, week_letter
from ...engine.review.upkeep.specs import DIFFERENCES
from ...engine.tables.run_record import Record
from ...engine.tables.storage.stored_tables import editions_in
from ..background import Running, with_progress
from ..editing.edit_bar import tool_button
from ..messages import tell, text_box, text_label, warn
from ..plan_files.editions import Calendar, add_edition, adopt, adopted_file, in_force, show_edition, stored_edition
from ..plan_files.project_plans import ProjectPlan, plans_in
from ..plan_files.saving import free_path
from ..plan_files.steps import UPDATE, parameters_for
from ..plan_files.stop_list_marks import changed_list
from .asking import Asking, DateBox
from .changed_prints import publish_changes
from .update_dialog import UpdateDialog, look

NUMBER = Qt.ItemDataRole.UserRole


class History(QWidget):
    chosen = pyqtSignal(str)
    """The plan with that key is to be shown."""
    to_compare = pyqtSignal(str)

    def __init__(self, iface: Any, current_plan: Callable[[], ProjectPlan | None]) -> None:
        super().__init__()
        self._iface = iface
        self._plan = current_plan
        self._project = QgsProject.instance()
        self._path: Path | None = None
        self._editions: list[Record] = []
        self._notices: dict[str, str] = {}
        """By edition or by updated plan: how its layers have changed, or what the update has done."""
        self.looking: Running | None = None
        self.dialog: Any = None
        self.state = text_label()
        self.notice = text_box()
        self.detail = text_label()
        self.editions = QTreeWidget()
        self.editions.setHeaderLabels([tr("Edition"), tr("From"), tr("Reason")])
        self.editions.setRootIsDecorated(False)
        self.editions.currentItemChanged.connect(lambda *_: self._show_state())
        self.editions.itemActivated.connect(lambda *_: self._show())
        self.adopt_button = tool_button(
            tr("Adopt…"), "mIconSuccess.svg", tr("Put the plan that is shown in force, from a date."), self.adopt
        )
        self.update_button = tool_button(
            tr("Update…"), "mActionRefresh.svg", tr("Take in this month's points and streets."), self._update
        )
        self.show_button = tool_button(
            tr("Show"), "mActionShowAllLayers.svg", tr("Show the chosen edition, to read or print it."), self._show
        )
        self.compare_button = tool_button(
            tr("Compare"),
            "mActionOpenTable.svg",
            tr("Compare the chosen edition with the last, or the last with the one before."),
            self._compare,
        )
        self.return_button = tool_button(
            tr("Return to it…"),
            "mActionUndo.svg",
            tr("Put the chosen edition in force again, as a new one."),
            self._return,
        )
        self.publish_button = tool_button(
            tr("Publish the edition…"),
            "mActionFilePrint.svg",
            tr("Write the sheets, phone pages and calendars that it has changed, and who needs a letter."),
            self._publish,
        )
        grid = QGridLayout(self)
        for row, widget in enumerate((self.state, self.notice, self.editions, self.detail)):
            grid.addWidget(widget, row, 0, 1, 2)
        buttons = (
            self.adopt_button,
            self.update_button,
            self.show_button,
            self.compare_button,
            self.return_button,
            self.publish_button,
        )
        for index, button in enumerate(buttons):
            grid.addWidget(button, 4 + index // 2, index % 2)

    def refresh(self) -> None:
        plan = self._plan()
        self._path = adopted_file(plan)
        self._editions = editions_in(self._path) if self._path else []
        current = in_force(self._editions, date.today())
        self.editions.clear()
        for record in reversed(self._editions):
            number = tr("{number} (in force)", number=record.edition) if record is current else str(record.edition)
            item = QTreeWidgetItem(self.editions, [number, record.valid_from, record.reason])
            item.setData(0, NUMBER, record.edition)
            font = item.font(0)
            font.setBold(record is current)
            item.setFont(0, font)
            if plan and (record.run == plan.key or self.editions.currentItem() is None):
                self.editions.setCurrentItem(item)
        for column in range(2):
            self.editions.resizeColumnToContents(column)
        if plan and self._editions and plan.key == self._editions[-1].run and plan.key not in self._notices:
            self._look_at_sources(plan)
        self._show_state()

    @property
    def has_editions(self) -> bool:
        return bool(self._editions)

    def standing(self) -> str:
        """Say in one sentence whether the plan that is shown counts."""
        plan = self._plan()
        if plan is None or not self._editions:
            return ""
        if plan.is_of_one_date:
            return tr("These are the routes of one date. The adopted plan is unchanged.")
        if plan.record is None or not plan.is_adopted:
            return tr("These changes do not count until you adopt them.")
        current = in_force(self._editions, date.today())
        if current is not None and current.edition > plan.record.edition:
            return tr("This edition no longer holds. Edition {number} is in force.", number=current.edition)
        is_current = current is not None and current.run == plan.key
        since = plan.record.valid_from
        return tr("In force since {date}.", date=since) if is_current else tr("It will hold from {date}.", date=since)

    def put_away(self) -> None:
        if self.looking is not None:
            self.looking.cancel()
        self._notices.clear()

    def adopt(self) -> None:
        if (plan := self._plan()) is None:
            return
        others = [other.path for other in plans_in(self._project) if other.is_adopted]
        files = [self._path] if self._path else [*dict.fromkeys(others), None]
        about = tr("An adopted plan is never changed. Each later change is a new edition in the same file.")
        self.dialog = dialog = Asking(self, tr("Adopt the plan"), about, tr("Adopt"))
        target, week, country = QComboBox(), QComboBox(), QLineEdit()
        for file in files:
            target.addItem(tr('The next edition of "{name}"', name=file.stem) if file else tr("A plan of its own"))
        day, reason = self._date_and_reason(dialog, "")
        dialog.add(tr("Adopt it as"), target)
        if None in files and plan.days:
            country.setPlaceholderText(tr("Such as US-MA or FI. Empty is none"))
            dialog.add(tr("Holidays of"), country)
            weeks = max(route["cycle_weeks"] or 1 for route in plan.layers["routes"].getFeatures())
            week.addItems([tr("Week {week}", week=week_letter(number + 1)) for number in range(weeks)])
            if weeks > 1:
                dialog.add(tr("The week of that date is"), week)

        def go(progress: Progress) -> str:
            if file := files[target.currentIndex()]:
                return add_edition(self._project, plan, file, day.day, reason.text().strip(), progress)
            home = Path(self._project.homePath() or Path.home())
            path = plan.origin or free_path(home, plan.title)
            calendar = Calendar(day.day - timedelta(weeks=max(week.currentIndex(), 0)), country.text().strip())
            return adopt(
                self._project, plan, path, day.day, reason.text().strip() or tr("First plan"), calendar, progress
            )

        dialog.accepted.connect(lambda: self._write(go))
        dialog.open()

    def _date_and_reason(self, dialog: Asking, text: str) -> tuple[DateBox, QLineEdit]:
        earliest = date.fromisoformat(self._editions[-1].valid_from) if self._editions else date.min
        day, reason = DateBox(max(date.today(), earliest)), QLineEdit(text)
        reason.setPlaceholderText(tr("Such as: new homes in March"))
        dialog.add(tr("It holds from"), day)
        dialog.add(tr("Reason"), reason)
        return day, reason

    def _write(self, work: Callable[[Progress], str]) -> None:
        if key := with_progress(self._iface, tr("Adopting the plan…"), work):
            self._project.setDirty(True)
            self.chosen.emit(key)
            tell(self._iface, tr("The plan is adopted, in {path}.", path=self._path))

    @property
    def _chosen(self) -> Record | None:
        item = self.editions.currentItem()
        return next(
            (record for record in self._editions if item is not None and record.edition == item.data(0, NUMBER)), None
        )

    def _show_state(self) -> None:
        plan, record = self._plan(), self._chosen
        is_last = bool(self._editions) and record is self._editions[-1]
        self.adopt_button.setEnabled(plan is not None and not (plan.is_adopted or plan.is_of_one_date))
        self.update_button.setEnabled(bool(self._editions))
        self.show_button.setEnabled(record is not None and plan is not None and record.run != plan.key)
        self.compare_button.setEnabled(len(self._editions) > 1)
        self.return_button.setEnabled(record is not None and not is_last)
        self.publish_button.setEnabled(record is not None)
        hint = tr(
            "This plan is not adopted. Adopt it when it is to be driven. You can then update it, and add exceptions."
        )
        self.state.setText((self.standing() or hint) if plan else "")
        self.notice.setPlainText(self._notices.get(plan.key, "") if plan else "")
        self.notice.setVisible(bool(self.notice.toPlainText()))
        self.detail.setText(_effects_of(self._path, record) if self._path and record and record.edition > 1 else "")

    def _look_at_sources(self, plan: ProjectPlan) -> None:
        """Say if the town's own layers are no longer those of the last edition."""
        parameters = parameters_for(UPDATE, plan, self._project, {})
        key = plan.key
        self._notices[key] = ""

        def say(text: str) -> None:
            self._notices[key] = sentences(text, tr("Press Update on the History tab."))
            warn(self._iface, self._notices[key])
            self._show_state()

        def done(running: Running) -> None:
            self.looking = None
            if running.result is not None and len(running.result.tables[DIFFERENCES.name]):
                say(sentences(tr("The layers have changed since the plan was adopted."), *running.result.summary))

        if name := changed_list(self._project.mapLayer(parameters.get("STOPS", ""))):
            say(tr("{input} has changed since its points were read.", input=name))
        elif any(parameters.get(role) != parameters.get(f"EARLIER_{role}") for role in ("STOPS", "ROADS")):
            self.looking = look(parameters, self._project, done)

    def _update(self) -> None:
        def updated(key: str, said: list[str]) -> None:
            self._notices[key] = "\n\n".join(said)
            self.chosen.emit(key)

        if self._path is not None:
            self.dialog = UpdateDialog(self, stored_edition(self._path, self._editions[-1]), updated)
            # It is not modal, since it may open the dialog of an import.
            self.dialog.show()

    def _show(self) -> None:
        if self._path and (record := self._chosen):
            self.chosen.emit(show_edition(self._project, self._path, record))

    def _compare(self) -> None:
        if self._path and (record := self._chosen):
            *_, before, last = self._editions
            earlier = before if record is last else record
            # The Compare tab lists the plans in the order in which they came.
            show_edition(self._project, self._path, earlier)
            self.to_compare.emit(show_edition(self._project, self._path, last, beside=earlier.run))

    def _return(self) -> None:
        if (path := self._path) is None or (record := self._chosen) is None:
            return
        about = tr(
            "Edition {number} becomes the next edition, with its points and streets as they were.",
            number=record.edition,
        )
        self.dialog = dialog = Asking(self, tr("Return to an edition"), about, tr("Adopt"))
        day, reason = self._date_and_reason(dialog, tr("Back to edition {number}", number=record.edition))

        def go(progress: Progress) -> str:
            return add_edition(
                self._project, stored_edition(path, record), path, day.day, reason.text().strip(), progress
            )

        dialog.accepted.connect(lambda: self._write(go))
        dialog.open()

    def _publish(self) -> None:
        if (path := self._path) is None or (record := self._chosen) is None:
            return
        if not (
            folder := QFileDialog.getExistingDirectory(
                self, tr("Folder for the edition's sheets, pages and calendars"), str(path.parent)
            )
        ):
            return
        earlier = next((other for other in self._editions if other.edition == record.edition - 1), None)
        work = partial(publish_changes, self._project, path, earlier, record, Path(folder))
        if said := with_progress(self._iface, tr("Publishing…"), work):
            self.detail.setText(text := sentences(tr("Written to {folder}.", folder=folder), *said))
            tell(self._iface, text)


def _effects_of(path: Path, record: Record) -> str:
    layer = QgsVectorLayer(f"{path}|layername={record.table_of(EFFECTS.name)}")
    counts = Counter(feature["effect"] for feature in layer.getFeatures())
    said = [f"{tr(words)}: {counted(counts[kind], 'point')}." for kind, words in EFFECT_KINDS.items() if counts[kind]]
    return tr(
        "Edition {number} against edition {earlier}. {effects}",
        number=record.edition,
        earlier=record.edition - 1,
        effects=" ".join(said) or tr("Every point is served as before."),
    )
