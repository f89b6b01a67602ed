"""Read the cells of an xlsx workbook."""

from __future__ import annotations

import datetime
import re
import warnings
import zipfile
import zlib
from contextlib import closing
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import Progress
from ..wording import some_of
from .limits import MOST_XML_BYTES, check_bytes, check_count, check_xml


def sheet_cells(path: Path, sheet: str, progress: Progress) -> tuple[list[list[Any]], str]:
    """Return the rows and the name of a sheet: the one named, or else the first visible one that is not empty."""
    import openpyxl

    try:
        _check_parts(path, progress)
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book:
                return _chosen_sheet(book.worksheets, sheet, path, progress)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, OSError) as error:
        raise InputError(f"{path} cannot be read as a workbook ({error}). Save it again as xlsx or CSV.") from error


def _check_parts(path: Path, progress: Progress) -> None:
    with zipfile.ZipFile(path) as archive:
        check_bytes(f"{path}, once unpacked,", sum(part.file_size for part in archive.infolist()), MOST_XML_BYTES)
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                with archive.open(name) as stream:
                    check_xml(stream, path, progress)


def _chosen_sheet(sheets: list[Any], name: str, path: Path, progress: Progress) -> tuple[list[list[Any]], str]:
    titles = some_of(f'"{sheet.title}"' for sheet in sheets)
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    for sheet in [own for own in sheets if own.title.casefold() == name.casefold()] if name else visible:
        # The size that a sheet states is often wrong.
        sheet.reset_dimensions()
        rows = []
        for row in sheet.iter_rows():
            progress.check()
            rows.append([_value(cell) for cell in row])
            check_count(str(path), len(rows) - 1)
        if name or any(cell is not None for row in rows for cell in row):
            if not name and len(visible) > 1:
                progress.warn(f'{path.name} has the sheets {titles}. Only "{sheet.title}" is read.')
            return rows, sheet.title
    if name:
        raise InputError(f'{path} has no sheet "{name}". Choose one of {titles}.')
    return [], ""


def _value(cell: Any) -> Any:
    """Return a number as it is, unless it is shown with leading zeros, and a date or time as ISO text."""
    value = cell.value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value
