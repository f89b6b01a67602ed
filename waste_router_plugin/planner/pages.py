"""The planner's pages, but for the last."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QPushButton, QRadioButton, QVBoxLayout, QWidget

from ...engine.base.declarations.fleet_settings import FLEET
from ...engine.base.declarations.headings import heading_of, rank_of
from ...engine.base.translating import tr
from ...engine.base.units import METRIC, US, Unit, unit_of
from ..messages import text_label
from .answers import Answers
from .editors import Form
from .kinds import KINDS, PRICES
from .presets import PRESETS
from .rows import Row, add_editors, add_row, new_grid

Pick = Callable[[str], None]


class Page(QWidget):
    def __init__(self, form: Form, pick: Pick) -> None:
        super().__init__()
        self.form = form
        self._pick = pick
        self.rows: dict[str, Row] = {}
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.addWidget(top := QWidget())
        self.column.addStretch()
        self.grid = new_grid(top)

    def add(self, names: Iterable[str]) -> Page:
        self.rows |= add_editors(self.grid, self.form, names, self._pick)
        return self

    def show_answers(self) -> None:
        for row in self.rows.values():
            row.show()


class KindChoice(QWidget):
    """The top of the first page. It outlasts the pages, which are made anew for each kind."""

    def __init__(self, form: Form, add_files: Callable[[], None]) -> None:
        super().__init__()
        self._form, self.buttons, grid = form, {}, new_grid(self)
        for row, (name, kind) in enumerate(KINDS.items()):
            button = self.buttons[name] = QRadioButton(tr(kind.title))
            button.setObjectName(name)
            button.toggled.connect(partial(self._choose, name))
            grid.addWidget(button, row, 0)
            grid.addWidget(text_label(tr(kind.about)), row, 1, 1, 2)
        self.files_button = QPushButton(tr("Add layers from files…"))
        self.files_button.clicked.connect(lambda _checked: add_files())
        grid.setRowMinimumHeight(len(KINDS), 12)
        grid.addWidget(self.files_button, len(KINDS) + 1, 0)
        about = tr(
            "You need streets, and addresses or bins: a layer, or a list in xlsx or CSV. Layers of "
            "the project are found by themselves."
        )
        grid.addWidget(text_label(about), len(KINDS) + 1, 1, 1, 2)

    def show_answers(self) -> None:
        self.buttons[self._form.answers.algorithm].setChecked(True)

    def _choose(self, algorithm: str, is_on: bool) -> None:
        if is_on:
            self._form.tell("algorithm", lambda answers: answers.change_kind(algorithm))


class VehiclesPage(Page):
    def __init__(self, form: Form, pick: Pick) -> None:
        super().__init__(form, pick)
        self.presets = QComboBox()
        self.keeps_left = QCheckBox(tr("Traffic keeps left"))
        self.presets.setObjectName("preset")
        for title in ("", *PRESETS):
            self.presets.addItem(tr(title) or tr("Choose an example…"), title)
        self.presets.currentIndexChanged.connect(lambda _index: form.tell("preset", self._fill_in))
        self.keeps_left.toggled.connect(lambda _is_on: form.tell("kerb", self._change_side))
        row = QHBoxLayout(holder := QWidget())
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.presets, stretch=1)
        row.addWidget(self.keeps_left)
        self._warning = text_label()
        add_row(self.grid, tr("Kind of vehicle"), holder, self._warning).setBuddy(self.presets)
        self.add((*form.answers.kind.vehicles_page, *PRICES))

    def show_answers(self) -> None:
        super().show_answers()
        answers = self.form.answers
        self.presets.setCurrentIndex(max(self.presets.findData(answers.preset), 0))
        self.keeps_left.setChecked(answers.keeps_left)
        warning = tr("These figures are examples, in {unit}. Put in your own.", unit=tr(_load_unit(answers).name))
        self._warning.setText(warning if answers.preset else "")

    def _fill_in(self, answers: Answers) -> None:
        """The example takes the place of the first vehicle, whose number stays."""
        answers.preset = self.presets.currentData()
        if (preset := PRESETS.get(answers.preset)) is None:
            return
        rows = answers.tables.setdefault(FLEET.name, [])
        unit = _load_unit(answers)
        vehicle = preset.vehicle | {"capacity": f"{round(float(preset.vehicle['capacity']) / unit.size, -1):.0f}"}
        rows[:1] = [{"name": tr(answers.preset), "number": rows[0].get("number", "") if rows else ""} | vehicle]
        for name, value in ({FLEET.name: ""} | preset.settings(keeps_left=answers.keeps_left)).items():
            answers.set(name, value)
        if not answers.values.get("amount_unit"):
            answers.set("amount_unit", unit.name)

    def _change_side(self, answers: Answers) -> None:
        answers.keeps_left = self.keeps_left.isChecked()
        if preset := PRESETS.get(answers.preset):
            answers.set("kerb", preset.settings(keeps_left=answers.keeps_left)["kerb"])


def _load_unit(answers: Answers) -> Unit:
    """Return the unit of an example's capacity: pounds or kilograms, as the amounts or else the units have it."""
    named = {"kg": METRIC, "lb": US, "lbs": US}.get(answers.values.get("amount_unit", "").casefold())
    return unit_of("weight", answers.values.get("units", METRIC) if named is None else named)


class RulesPage(Page):
    """All that the other pages leave out, under headings that fold."""

    def __init__(self, form: Form, pick: Pick) -> None:
        super().__init__(form, pick)
        self.search = QgsFilterLineEdit()
        self._none = text_label()
        self.search.setObjectName("search")
        self.search.setShowSearchIcon(True)
        self.search.setPlaceholderText(tr("Search, such as break, barrier or cost"))
        self.search.setAccessibleName(tr("Search"))
        self.search.textChanged.connect(self._filter)
        self.grid.addWidget(self.search, 0, 0, 1, 3)
        self.grid.addWidget(self._none, 1, 0, 1, 3)
        self._groups: dict[str, tuple[QgsCollapsibleGroupBoxBasic, dict[str, Row]]] = {}
        for heading, names in groupby(sorted(form.answers.kind.further_rules, key=rank_of), heading_of):
            self.column.insertWidget(self.column.count() - 1, box := _Heading(tr(heading)))
            self._groups[tr(heading)] = box, add_editors(new_grid(box), form, names, pick)
            self.rows |= self._groups[tr(heading)][1]
            box.setCollapsed(True)
        self._none.hide()

    def show_answers(self) -> None:
        super().show_answers()
        answers = self.form.answers
        usual = {name: default for name, (default, _) in answers.kind.settings.items()}
        usual |= PRESETS[answers.preset].values if answers.preset in PRESETS else {}
        for heading, (box, rows) in self._groups.items():
            count = sum(answers.values.get(name, usual.get(name, "")) != usual.get(name, "") for name in rows)
            box.setTitle(tr("{heading} ({count} set)", heading=heading, count=count) if count else heading)

    def _filter(self, text: str) -> None:
        words = text.casefold().split()
        is_any_found = False
        for heading, (box, rows) in self._groups.items():
            texts = {name: f"{heading} {name} {row.label.text()} {row.help}".casefold() for name, row in rows.items()}
            found = {name for name, text in texts.items() if all(word in text for word in words)}
            # Unfolding shows every row.
            box.setCollapsed(not words)
            for name, row in rows.items() if words else ():
                row.set_visible(name in found)
            box.setVisible(bool(found))
            is_any_found |= bool(found)
        self._none.setText(tr("No further rule has these words. The other pages have the usual ones."))
        self._none.setVisible(not is_any_found)


class _Heading(QgsCollapsibleGroupBoxBasic):
    """Its arrow can be reached by keyboard."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.setScrollOnExpand(False)
        for button in self.findChildren(QWidget, "collapseButton"):
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            button.setAccessibleName(title)
