"""Read the cells of an xlsx workbook."""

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

from ..errors import InputError
from ..progress import Progress
from ..wording import some_of
from .size_limits import MOST_XML_BYTES, check_bytes, check_count, check_xml

USUAL_COLUMNS = 256
"""Beyond these, empty columns are closed up, so that one stray cell does not make every row wide."""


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
    import openpyxl

    try:
        _check_parts(path, progress)
        with path.open("rb") as stream:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")
                book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            with closing(book):
                visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
                named = [sheet for sheet in book.worksheets if sheet.title.casefold() == title.casefold()]
                if title and not named:
                    titles = some_of(f'"{sheet.title}"' for sheet in book.worksheets)
                    raise InputError(f'{path} has no sheet "{title}". Choose one of {titles}.')
                for sheet in named or visible:
                    cells, merged = _filled_cells(sheet, path, progress)
                    others = [other.title for other in visible if other is not sheet]
                    yield Sheet(sheet.title, _as_rows(cells), merged, others)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, TypeError, OSError) as error:
        raise InputError(f"{path} cannot be read as a workbook ({error}). Save it again as xlsx or CSV.") from error


def _check_parts(path: Path, progress: Progress) -> None:
    with zipfile.ZipFile(path) as archive:
        check_bytes(f"{path}, once unpacked,", sum(part.file_size for part in archive.infolist()), MOST_XML_BYTES)
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                with archive.open(name) as stream:
                    check_xml(stream, path, progress)


def _filled_cells(sheet: Any, path: Path, progress: Progress) -> tuple[dict[int, dict[int, Any]], list[str]]:
    """Return the values of a sheet by row and column, and the merged cells that were filled down.

    This uses openpyxl's parser itself. Its public reader makes every empty cell up to the last formatted one, and
    tells nothing of merged cells.
    """
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    rows: dict[int, dict[int, Any]] = {}
    with sheet._get_source() as source, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        parser = WorkSheetParser(source, sheet._shared_strings, data_only=True)
        for number, cells in parser.parse():
            progress.check()
            filled = [cell for cell in cells if cell["value"] is not None and str(cell["value"]).strip()]
            if filled:
                rows[number] = {cell["column"]: _value(ReadOnlyCell(sheet, **cell)) for cell in filled}
                check_count(str(path), len(rows) - 1)
    numbers, merged = sorted(rows), []
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        # A row with nothing of its own is only the lower half of a tall row.
        below = numbers[bisect_right(numbers, area.min_row) : bisect_right(numbers, area.max_row)]
        if below and (value := rows.get(area.min_row, {}).get(area.min_col)) is not None:
            merged.append(area.coord)
            for number in below:
                rows[number][area.min_col] = value
    return rows, merged


def _as_rows(cells: dict[int, dict[int, Any]]) -> dict[int, list[Any]]:
    used = {column for row in cells.values() for column in row}
    last_usual = max((column for column in used if column <= USUAL_COLUMNS), default=0)
    columns = sorted(used | set(range(1, last_usual + 1)))
    return {number: [cells[number].get(column) for column in columns] for number in sorted(cells)}


def _value(cell: Any) -> Any:
    """Return a number as it is, unless it is shown with leading zeros, and a date or time as ISO text."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format
    from openpyxl.utils.datetime import from_excel

    value = cell.value
    if cell.data_type == "n" and cell.has_style:
        shown_as = cell.number_format or ""
        if isinstance(value, int) and re.fullmatch("00+", shown_as):
            return str(value).zfill(len(shown_as))
        if is_date_format(shown_as):
            try:
                value = from_excel(value, cell.parent.parent.epoch, timedelta=is_timedelta_format(shown_as))
            except (OverflowError, ValueError):
                return value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else value
