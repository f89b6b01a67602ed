"""Draw a schedule's year on one A4 page. Qt finds a font for every script."""

from __future__ import annotations

from calendar import Calendar
from datetime import date
from pathlib import Path

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QPageSize, QPainter, QPen

from ...engine.base.palette import INK
from ...engine.base.translating import tr
from ...engine.base.wording import MONTH_NAMES, MONTHS, WEEKDAYS, capitalised
from ...engine.publish.calendars.page_contents import CalendarPage
from .pdf_pages import pdf_painter

PER_MM = 10
"""The page is drawn in tenths of a millimetre."""
LEFT, TOP, WIDTH, BOTTOM = 120, 110, 1860, 2870
GUTTER, MONTH_HEAD, LINE = 50, 100, 46
MOST_NOTES = 24
GREY = "#6b6b6b"
_LEFT, _CENTRE = (
    alignment | Qt.AlignmentFlag.AlignVCenter
    for alignment in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter)
)


def write_year_page(path: Path, heading: str, year: int, page: CalendarPage) -> None:
    with pdf_painter(path, f"{heading}: {page.name}", round(25.4 * PER_MM), QPageSize(QPageSize.PageSizeId.A4)) as (
        _,
        painter,
    ):
        _Page(painter, year, page).draw(heading)


class _Page:
    def __init__(self, painter: QPainter, year: int, page: CalendarPage) -> None:
        self._painter = painter
        self._year = year
        self._page = page

    def draw(self, heading: str) -> None:
        self._text(QRectF(LEFT, TOP, WIDTH, 70), f"{heading}, {self._year}", 46)
        self._text(QRectF(LEFT, TOP + 70, WIDTH, 110), self._page.name, 80, is_bold=True)
        top = self._legend(TOP + 200) + 30
        height = (self._notes() - 20 - top) / 4
        width = (WIDTH - 2 * GUTTER) / 3
        for month in range(12):
            row, column = divmod(month, 3)
            self._month(QRectF(LEFT + column * (width + GUTTER), top + row * height, width, height - 24), month + 1)

    def _legend(self, top: float) -> float:
        """Return where it ends."""
        columns = 1 if len(self._page.streams) <= 4 else 2
        for index, (name, letters, colour, when) in enumerate(self._page.streams):
            row, column = divmod(index, columns)
            box = QRectF(LEFT + column * WIDTH / 2, top + row * (LINE + 10), 64, LINE)
            self._painter.fillRect(box, QColor(colour))
            self._text(box, letters, 30, _CENTRE, is_bold=True)
            self._text(QRectF(box.right() + 18, box.top(), WIDTH / columns - 100, LINE), f"{name}: {when}", 34)
        return top + -(-len(self._page.streams) // columns) * (LINE + 10)

    def _notes(self) -> float:
        """List what the holidays change, at the foot. Return where that begins."""
        lines = [f"{self._date_text(day)}: {note}" for day, note in sorted(self._page.notes.items())]
        if len(lines) > MOST_NOTES:
            lines[MOST_NOTES - 1 :] = [tr("The other changes are marked in the same way.")]
        rows = -(-len(lines) // 2)
        top = BOTTOM - (rows + 1) * 38 if lines else BOTTOM
        if lines:
            self._text(
                QRectF(LEFT, top, WIDTH, 38), tr("A frame marks a day that a holiday changes."), 28, is_bold=True
            )
        for index, line in enumerate(lines):
            column, row = divmod(index, rows)
            self._text(QRectF(LEFT + column * WIDTH / 2, top + (row + 1) * 38, WIDTH / 2 - 20, 38), line, 27)
        return top

    def _date_text(self, iso_date: str) -> str:
        day = date.fromisoformat(iso_date)
        parts = {"weekday": tr(WEEKDAYS[day.weekday()]), "day": day.day, "month": tr(MONTHS[day.month - 1])}
        if day.year == self._year:
            return tr("{weekday} {day} {month}", **parts)
        return tr("{weekday} {day} {month} {year}", year=day.year, **parts)

    def _month(self, box: QRectF, month: int) -> None:
        self._text(
            QRectF(box.left(), box.top(), box.width(), 56), capitalised(tr(MONTH_NAMES[month - 1])), 40, is_bold=True
        )
        width = box.width() / 7
        height = (box.height() - MONTH_HEAD) / 6
        for weekday in range(7):
            label = tr(WEEKDAYS[weekday])
            self._text(QRectF(box.left() + weekday * width, box.top() + 56, width, 38), label, 24, _CENTRE, colour=GREY)
        self._painter.fillRect(QRectF(box.left(), box.top() + MONTH_HEAD - 5, box.width(), 2), QColor(GREY))
        for row, week in enumerate(Calendar().monthdatescalendar(self._year, month)):
            for day in (day_number for day_number in week if day_number.month == month):
                cell = QRectF(box.left() + day.weekday() * width, box.top() + MONTH_HEAD + row * height, width, height)
                self._day(cell.adjusted(2, 2, -2, -2), day)

    def _day(self, cell: QRectF, day: date) -> None:
        streams = [self._page.streams[index] for index in self._page.days.get(day.isoformat(), [])]
        for index, (_, letters, colour, _) in enumerate(streams):
            stripe = QRectF(
                cell.left() + index * cell.width() / len(streams),
                cell.top(),
                cell.width() / len(streams),
                cell.height(),
            )
            self._painter.fillRect(stripe, QColor(colour))
            self._text(stripe.adjusted(0, 0.54 * cell.height(), 0, 0), letters, 24, _CENTRE)
        upper = cell.adjusted(0, 0, 0, -0.38 * cell.height())
        self._text(
            upper, str(day.day), 32 if streams else 28, _CENTRE, is_bold=bool(streams), colour=INK if streams else GREY
        )
        if day.isoformat() in self._page.notes:
            self._painter.setPen(QPen(QColor(INK), 5))
            self._painter.drawRect(cell)
            if not streams:
                self._painter.drawLine(cell.bottomLeft(), cell.topRight())

    def _text(
        self, box: QRectF, text: str, size: int, alignment: object = _LEFT, *, is_bold: bool = False, colour: str = INK
    ) -> None:
        """Write one line, smaller or cut short if it is too long."""
        font = QFont()
        text = " ".join(text.split())
        font.setBold(is_bold)
        for tried in range(size, size * 2 // 3, -1):
            font.setPixelSize(tried)
            self._painter.setFont(font)
            if self._painter.fontMetrics().horizontalAdvance(text) <= box.width():
                break
        self._painter.setPen(QColor(colour))
        self._painter.drawText(
            box,
            alignment,
            self._painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()) + 1),
        )
