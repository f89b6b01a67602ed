"""Set a listing as tables in a print layout, one for each column of a page."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import zip_longest

from qgis.core import (
    QgsLayout,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutTable,
    QgsTableCell,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ...engine.publish.routes.sheet_contents import Listing, Row

MM_PER_POINT = 25.4 / 72
MARGIN_MM = 0.45
ROW_HEIGHT = 1.6
"""In font sizes."""
NOTE_SHADE = "#ffb85c"
"""Darker than the other rows also in grey."""
_MEASURING_PIXELS = 200
Block = list[list[Row]]
"""The rows of one table, each as its lines."""


class Setter:
    """Sets a listing in the font and the box of a template's placeholder. Every row is one line high."""

    def __init__(self, placeholder: QgsLayoutItemLabel, listing: Listing) -> None:
        text = (
            placeholder.textFormat()
            if hasattr(placeholder, "textFormat")
            else QgsTextFormat.fromQFont(placeholder.font())
        )
        self._listing = listing
        self._heading = Row(tuple(column.heading for column in listing.columns), is_bold=True)
        self.title = listing.title
        self._row_mm = max(ROW_HEIGHT * text.size() * MM_PER_POINT, 1.3 * text.size() * MM_PER_POINT + 2 * MARGIN_MM)
        self._mm_per_pixel = text.size() * MM_PER_POINT / _MEASURING_PIXELS
        self._capacity = max(int(placeholder.rect().height() / self._row_mm) - 2, 1)
        """The lines of one table, without its heading."""
        self._formats = {}
        self._metrics = {}
        for is_bold in (False, True):
            font = QFont(text.font())
            font.setBold(is_bold)
            self._formats[is_bold] = QgsTextFormat(text)
            self._formats[is_bold].setFont(font)
            font.setPixelSize(_MEASURING_PIXELS)
            self._metrics[is_bold] = QFontMetricsF(font)
        rows = [self._heading, *listing.rows]
        needed_mm = [
            max(self._length_mm(" ".join(row.cells[index].split()), row.is_bold) for row in rows)
            if column.is_short
            else 0.0
            for index, column in enumerate(listing.columns)
        ]
        rest_mm = placeholder.rect().width() - sum(needed_mm) - 2 * MARGIN_MM * len(needed_mm)
        self._rooms_mm = [width_mm or rest_mm for width_mm in needed_mm]

    def blocks(self) -> Iterator[Block]:
        block: Block = []
        for row in self._listing.rows:
            cells = [self._wrapped(text, room, row.is_bold) for text, room in zip(row.cells, self._rooms_mm)]
            lines = [row._replace(cells=line) for line in zip_longest(*cells, fillvalue="")][: self._capacity]
            if sum(map(len, block)) + len(lines) > self._capacity:
                yield block
                block = []
            block.append(lines)
        yield block

    def add_table(self, layout: QgsLayout, block: Block) -> QgsLayoutFrame:
        """Add a table to a layout, and return its frame for the caller to place."""
        shaded = [(self._heading, "#d0d0d0")]
        shaded += [
            (line, NOTE_SHADE if line.is_note else "#eeeeee" if index % 2 else "")
            for index, lines in enumerate(block)
            for line in lines
        ]
        table = QgsLayoutItemManualTable.create(layout)
        layout.addMultiFrame(table)
        table.setShowGrid(False)
        table.setCellMargin(MARGIN_MM)
        table.setWrapBehavior(QgsLayoutTable.WrapBehavior.TruncateText)
        table.setContentTextFormat(self._formats[False])
        table.setTableContents([self._cells(line, shade) for line, shade in shaded])
        table.setColumnWidths(self._rooms_mm)
        table.setRowHeights([self._row_mm - 2 * MARGIN_MM] * len(shaded))
        frame = QgsLayoutFrame(layout, table)
        table.addFrame(frame)
        return frame

    def _cells(self, line: Row, shade: str) -> list[QgsTableCell]:
        cells = []
        for text, column in zip(line.cells, self._listing.columns):
            cell = QgsTableCell(text if column.is_short else f" {text}")
            cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignRight if column.is_short else Qt.AlignmentFlag.AlignLeft)
            if shade:
                cell.setBackgroundColor(QColor(shade))
            if line.is_bold:
                cell.setTextFormat(self._formats[True])
            cells.append(cell)
        return cells

    def _length_mm(self, text: str, is_bold: bool) -> float:
        return self._metrics[is_bold].horizontalAdvance(f" {text.rstrip()}") * self._mm_per_pixel

    def _wrapped(self, text: str, room_mm: float, is_bold: bool) -> list[str]:
        """Break a text between words, and within any that is too long alone, as Chinese ones are."""

        def fits(line: str) -> bool:
            return self._length_mm(line, is_bold) <= room_mm + 1e-6

        text = " ".join(text.split())
        if fits(text):
            return [text]
        lines = [""]
        for word in re.findall(r"[^ -]*[ -]|[^ -]+", text):
            for part in [word] if fits(word) else word:
                if lines[-1] and not fits(lines[-1] + part):
                    lines.append("")
                lines[-1] += part
        return [line.rstrip() for line in lines]
