"""Read the cells of a workbook: xlsx, xls or ods."""

from __future__ import annotations

import datetime
import re
import warnings
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import load_workbook
from openpyxl.utils import coordinate_to_tuple, get_column_letter

from ...base.errors import InputError
from ...base.later_packages import later_package
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import some_of
from .size_limits import MOST_CELLS, MOST_XML_BYTES, check_bytes, check_count, check_xml

USUAL_COLUMNS = 256
"""Beyond these, empty columns are closed up, so that one stray cell does not make every row wide."""
_PADDED = re.compile("00+")
"""The format of a number that is shown with leading zeros."""

Cells = dict[int, dict[int, Any]]
"""The values of a sheet by row and column, both counted from 1."""


class Sheet(NamedTuple):
    title: str
    rows: dict[int, list[Any]]
    """Those that hold something, by their number."""
    merged: list[str]
    """The merged cells whose value was given to further rows, such as B2:B3."""
    others: list[str]
    """The titles of the workbook's other visible sheets."""


def read_sheets(path: Path, title: str, progress: Progress) -> Generator[Sheet, None, None]:
    """Yield the sheet with a title, or else each visible one."""
    calamine = later_package("python_calamine")
    failures = (calamine.CalamineError, zipfile.BadZipFile, zlib.error, LookupError, ValueError, OSError)
    try:
        has_padding = _check_parts(path, progress)
        # From a stream, the library goes by the content, and not by the file's ending.
        with path.open("rb") as stream, calamine.CalamineWorkbook.from_filelike(stream) as book:
            sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
            visible = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
            named = [sheet.name for sheet in sheets if sheet.name.casefold() == title.casefold()]
            if title and not named:
                titles = some_of(f'"{sheet.name}"' for sheet in sheets)
                raise InputError(
                    tr('{path} has no sheet "{title}". Choose one of {titles}.', path=path, title=title, titles=titles)
                )
            for name in named or visible:
                cells, areas = _filled_cells(calamine, book, name, path, progress)
                if has_padding:
                    _pad_as_shown(cells, path, name, progress)
                merged = _fill_down(cells, areas)
                yield Sheet(name, _as_rows(cells), merged, [other for other in visible if other != name])
    except InputError:
        raise
    except calamine.PasswordError as error:
        raise InputError(tr("{path} is protected by a password. Save it without one.", path=path)) from error
    except failures as error:
        raise InputError(
            tr(
                "{path} cannot be read as a workbook ({error}). Save it again as xlsx or CSV, without a password.",
                path=path,
                error=error,
            )
        ) from error


class _Survey:
    """Follows the XML of one part of an xlsx file, for what the library does not tell or would choke on."""

    def __init__(self) -> None:
        self.has_padding = False
        self.last_row = 0
        self.last_column = 0
        self._cell = ""

    def enter(self, element: str, attributes: dict[str, str]) -> None:
        name = element.rpartition(":")[2]
        if name == "c":
            self._cell = attributes.get("r", "")
        elif name in ("v", "is") and self._cell:
            row, column = coordinate_to_tuple(self._cell)
            self.last_row = max(self.last_row, row)
            self.last_column = max(self.last_column, column)
        elif name == "numFmt" and _PADDED.fullmatch(attributes.get("formatCode", "")):
            self.has_padding = True


def _check_parts(path: Path, progress: Progress) -> bool:
    """Refuse a packed workbook that is beyond the limits. Tell whether it shows any number with leading zeros."""
    if not zipfile.is_zipfile(path):
        return False
    has_padding = False
    with zipfile.ZipFile(path) as archive:
        check_bytes(
            tr("{path}, once unpacked,", path=path), sum(part.file_size for part in archive.infolist()), MOST_XML_BYTES
        )
        for name in [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]:
            if not archive.getinfo(name).file_size:
                continue
            survey = _Survey()
            with archive.open(name) as stream:
                check_xml(stream, path, progress, survey.enter)
            # The library takes memory for each empty cell between the filled ones.
            if survey.last_row * survey.last_column > MOST_CELLS:
                raise InputError(
                    tr(
                        "{path} has values as far as column {column} and row {last_row:,}, which is more than the "
                        "limit of {most_cells:,} cells. Delete any stray cells outside the table, or save it as CSV.",
                        path=path,
                        column=get_column_letter(survey.last_column),
                        last_row=survey.last_row,
                        most_cells=MOST_CELLS,
                    )
                )
            has_padding |= survey.has_padding
    return has_padding


def _filled_cells(calamine: Any, book: Any, name: str, path: Path, progress: Progress) -> tuple[Cells, list[Any]]:
    """Return the values of a sheet, and the corners of its merged cells, counted from 0."""
    # The last version for Python 3.10 has no options, and gives a cell such as #N/A as empty.
    has_options = hasattr(calamine, "CellError")
    try:
        sheet = book.get_sheet_by_name(name, **({"load_merged_cells": True} if has_options else {}))
        areas = sheet.merged_cell_ranges or []
    except getattr(calamine, "MergedCellsNotSupported", ()):
        sheet = book.get_sheet_by_name(name, load_merged_cells=False)
        areas = []
    cells: Cells = {}
    if sheet.start is None:
        return cells, []
    first_column = sheet.start[1] + 1
    for number, row in enumerate(sheet.iter_rows(**({"preserve_errors": True} if has_options else {})), start=1):
        progress.check()
        values = ((column, _value(cell)) for column, cell in enumerate(row, start=first_column) if cell != "")
        if filled := {column: value for column, value in values if str(value).strip()}:
            cells[number] = filled
            check_count(str(path), len(cells) - 1)
    return cells, areas


def _value(cell: Any) -> Any:
    """Return a whole number as an integer, a date or a time as ISO text, and an error as the text that is shown."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return getattr(cell, "value", cell)


def _pad_as_shown(cells: Cells, path: Path, title: str, progress: Progress) -> None:
    """Make text such as 007 of the numbers that an xlsx sheet shows so. Only openpyxl tells a cell's format."""
    last_column = min(max((max(row) for row in cells.values()), default=1), USUAL_COLUMNS)
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(load_workbook(stream, read_only=True, data_only=True)) as book:
            for row in book[title].iter_rows(max_row=max(cells, default=1), max_col=last_column):
                progress.check()
                for cell in row:
                    if type(cell.value) is int and _PADDED.fullmatch(cell.number_format or ""):
                        cells[cell.row][cell.column] = str(cell.value).zfill(len(cell.number_format))


def _fill_down(cells: Cells, areas: list[Any]) -> list[str]:
    """Give the value of each merged cell to its further rows. Return the names of those that had any."""
    numbers = sorted(cells)
    merged = []
    for corners in areas:
        (top, left), (bottom, right) = ((row + 1, column + 1) for row, column in corners)
        # A row with nothing of its own is only the lower half of a tall row.
        below = numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]
        if below and (value := cells.get(top, {}).get(left)) is not None:
            merged.append(f"{get_column_letter(left)}{top}:{get_column_letter(right)}{bottom}")
            for number in below:
                cells[number][left] = value
    return merged


def _as_rows(cells: Cells) -> dict[int, list[Any]]:
    used = {column for row in cells.values() for column in row}
    last_usual = max((column for column in used if column <= USUAL_COLUMNS), default=0)
    columns = sorted(used | set(range(1, last_usual + 1)))
    return {number: [cells[number].get(column) for column in columns] for number in sorted(cells)}
