"""Draw a schedule's year on one page, and its streets on another if they are many. Qt finds a font for every script."""

from __future__ import annotations

from calendar import Calendar
from datetime import date
from pathlib import Path

from qgis.PyQt.QtCore import QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QPainter, QPdfWriter, QPen

from ...engine.base.palette import INK
from ...engine.base.translating import for_readers, tr
from ...engine.base.wording import capitalised
from ...engine.publish.calendars.page_contents import CalendarPage, PrintedYear
from .pdf_pages import page_size, pdf_painter

PER_MM = 10
LEFT, TOP, WIDTH, FOOT = 120, 110, 1860, 100
"""On A4 these are tenths of a millimetre. Other paper is scaled to the same width."""
STREET_SIZE, MOST_STREETS_HEIGHT, STREET_COLUMNS = 27, 200, 3
GUTTER, MONTH_HEAD, LINE = 50, 100, 46
MOST_NOTES = 24
GREY = "#6b6b6b"
_LEFT, _CENTRE = (
    alignment | Qt.AlignmentFlag.AlignVCenter
    for alignment in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignHCenter)
)


def write_year_page(path: Path, year: PrintedYear, page: CalendarPage, paper_mm: tuple[float, float]) -> None:
    size = page_size(QSizeF(*paper_mm))
    with pdf_painter(path, f"{year.heading}: {page.name}", round(25.4 * PER_MM), size) as (writer, painter):
        scale = PER_MM * paper_mm[0] / (WIDTH + 2 * LEFT)
        painter.scale(scale, scale)
        with for_readers(year.speech):
            _Page(painter, year, page, PER_MM * paper_mm[1] / scale - FOOT).draw(writer)


class _Page:
    def __init__(self, painter: QPainter, year: PrintedYear, page: CalendarPage, bottom: float) -> None:
        self._painter = painter
        self._year = year
        self._page = page
        self._bottom = bottom

    def draw(self, writer: QPdfWriter) -> None:
        self._head()
        streets = tr("For these streets: {streets}.", streets="; ".join(self._page.streets))
        do_fit = self._paragraph(QRectF(LEFT, TOP, WIDTH, 0), streets, is_drawn=False) <= MOST_STREETS_HEIGHT
        top: float = TOP + 190
        if self._page.streets:
            text = streets if do_fit else tr("The streets of this calendar are listed on the next page.")
            top += self._paragraph(QRectF(LEFT, top, WIDTH, 0), text) + 16
        top = self._legend(top + 10) + 30
        height = (self._notes() - 20 - top) / 4
        width = (WIDTH - 2 * GUTTER) / 3
        for month in range(12):
            row, column = divmod(month, 3)
            self._month(QRectF(LEFT + column * (width + GUTTER), top + row * height, width, height - 24), month + 1)
        if not do_fit:
            self._list_streets(writer)

    def _head(self) -> None:
        heading, year = self._year.heading, str(self._year.year)
        self._text(QRectF(LEFT, TOP, WIDTH, 70), heading if year in heading else f"{heading}, {year}", 46)
        self._text(QRectF(LEFT, TOP + 70, WIDTH, 110), capitalised(self._page.name), 80, is_bold=True)

    def _list_streets(self, writer: QPdfWriter) -> None:
        width = (WIDTH + GUTTER) / STREET_COLUMNS - GUTTER
        column = -1
        top = self._bottom
        for street in self._page.streets:
            height = self._paragraph(QRectF(0, 0, width, 0), street, is_drawn=False)
            if top + height > self._bottom:
                column = (column + 1) % STREET_COLUMNS
                top = TOP + 270
                if column == 0:
                    writer.newPage()
                    self._head()
                    self._text(QRectF(LEFT, TOP + 190, WIDTH, 60), tr("Streets"), 40, is_bold=True)
            top += self._paragraph(QRectF(LEFT + column * (width + GUTTER), top, width, 0), street) + 8

    def _paragraph(self, box: QRectF, text: str, *, is_drawn: bool = True) -> float:
        """Write a text in as many lines as it needs, and return their height."""
        font = QFont()
        font.setPixelSize(STREET_SIZE)
        self._painter.setFont(font)
        self._painter.setPen(QColor(INK))
        needed = self._painter.boundingRect(box, Qt.TextFlag.TextWordWrap, text)
        if is_drawn:
            self._painter.drawText(
                QRectF(box.topLeft(), QSizeF(box.width(), needed.height())), Qt.TextFlag.TextWordWrap, text
            )
        return needed.height()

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
        lines = list(self._page.note_lines)
        if len(lines) > MOST_NOTES:
            lines[MOST_NOTES - 1 :] = [tr("The other changes are marked in the same way.")]
        rows = -(-len(lines) // 2)
        top = self._bottom - (rows + 1) * 38 if lines else self._bottom
        if lines:
            self._text(
                QRectF(LEFT, top, WIDTH, 38), tr("A frame marks a day that a holiday changes."), 28, is_bold=True
            )
        for index, line in enumerate(lines):
            column, row = divmod(index, rows)
            self._text(QRectF(LEFT + column * WIDTH / 2, top + (row + 1) * 38, WIDTH / 2 - 20, 38), line, 27)
        return top

    def _month(self, box: QRectF, month: int) -> None:
        self._text(
            QRectF(box.left(), box.top(), box.width(), 56), capitalised(self._year.months[month - 1]), 40, is_bold=True
        )
        width = box.width() / 7
        height = (box.height() - MONTH_HEAD) / 6
        for weekday in range(7):
            label = self._year.weekdays[(weekday + self._year.first_weekday) % 7]
            self._text(QRectF(box.left() + weekday * width, box.top() + 56, width, 38), label, 24, _CENTRE, colour=GREY)
        self._painter.fillRect(QRectF(box.left(), box.top() + MONTH_HEAD - 5, box.width(), 2), QColor(GREY))
        for row, week in enumerate(Calendar(self._year.first_weekday).monthdatescalendar(self._year.year, month)):
            for column, day in [(column, day) for column, day in enumerate(week) if day.month == month]:
                cell = QRectF(box.left() + column * width, box.top() + MONTH_HEAD + row * height, width, height)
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
