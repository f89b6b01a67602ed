"""The one reader of tables: CSV files and workbooks as people save them, into a clean layer.

A clean table has its header as column names, no title above it and no empty rows. Its index counts the rows from the
first below the header. A text file's cells stay text, so that `007` survives; `values` reads the numbers.
"""

from __future__ import annotations

import re
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from .coordinates import find_columns
from .layer import Layer, as_text, plain_name
from .size_limits import MOST_TABLE_BYTES, check_count, check_file
from .text_files import SEPARATORS, decode, split_cells
from .workbooks import Sheet, read_sheets

Rows = dict[int, list[Any]]
"""The rows that hold something, by their number."""

HEADER_ROWS = 20
"""How far down the column names are looked for."""
LINES_PER_ROW = 2
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""How xlsx and ods files begin, and how xls files do."""
_LINE_ENDS = re.compile(r"[\r\n]+")
_STAND_IN = re.compile(r"field_?\d+|unnamed: \d+", re.IGNORECASE)
"""What GDAL and pandas call a column without a name."""
_TELLING_COLUMNS = {
    "turn_bans": ("from_road",),
    "streams": ("every_weeks", "visits_per_week", "amount_field", "stream"),
    "holidays": ("date",),
    "tickets": ("weight", "net", "net_weight", "net_kg", "gross", "gross_kg"),
    "lifts": ("bin", "bin_id", "rfid"),
}
"""A sheet with any of these is the one for a role."""
_FIGURE = re.compile(r"[\d\s.,:/+-]*")


@dataclass(frozen=True)
class OpenedTable:
    layer: Layer
    header_row: int
    """Counted from 1, as a spreadsheet shows it."""
    overlong: pd.Index
    """The rows of a text file that have more cells than its header."""


def read_table(
    path: Path, progress: Progress = SILENT, *, encoding: str = "", sheet: str = "", role: str = ""
) -> Layer:
    """Return a CSV file or a workbook as a clean table, and say how it was read."""
    table = open_table(path, progress, encoding=encoding, sheet=sheet, role=role)
    if len(table.overlong):
        raise InputError(
            tr(
                "Row {header_row} of {path} has more cells than the header. Put quotes around values that hold the "
                "separator, or name every column.",
                header_row=table.header_row + table.overlong[0],
                path=path,
            )
        )
    return table.layer


def open_table(
    path: Path,
    progress: Progress,
    *,
    encoding: str = "",
    separator: str = "",
    header_row: int = 0,
    sheet: str = "",
    role: str = "",
) -> OpenedTable:
    """Read a file. Whatever is not given is found. `role` is the name of the layer that the table is for."""
    check_file(path, MOST_TABLE_BYTES)
    try:
        with path.open("rb") as stream:
            magic = stream.read(4)
        if is_workbook := magic in _WORKBOOK_MARKS:
            chosen = _chosen_sheet(path, sheet, header_row, role, progress)
            rows = chosen.rows
            form = tr('sheet "{title}"', title=chosen.title)
        else:
            text, encoding = decode(path, encoding, progress)
            # Cells may hold line breaks, so only the rows that are read can be counted exactly.
            check_count(str(path), len(_LINE_ENDS.findall(text)) // LINES_PER_ROW, role)
            lines, separator = split_cells(text, separator, path, progress)
            rows = {number: row for number, row in enumerate(lines, start=1) if "".join(row).strip()}
            form = tr(
                "encoding {encoding}, separator {separator}",
                encoding=encoding,
                separator=tr(SEPARATORS.get(separator, separator)),
            )
    except OSError as error:
        raise InputError(
            tr("{path} cannot be read: {cause}. Close it in other programs.", path=path, cause=error.strerror)
        ) from error
    if not rows:
        raise InputError(tr("{path} is empty. Choose a table with a header and rows below it.", path=path))
    if header_row > max(rows):
        raise InputError(
            tr(
                "{path} has no row {header_row} to take the header from, but only {rows:,} rows.",
                path=path,
                header_row=header_row,
                rows=max(rows),
            )
        )
    header_row = header_row or _header_row(rows)
    header = rows.get(header_row, [])
    below = {number - header_row: row for number, row in rows.items() if number > header_row}
    check_count(str(path), len(below), role)
    cells = _below_header(header, below)
    overlong = [number for number, row in below.items() if any(map(as_text, row[len(header) :]))]
    progress.note(
        tr_plural(
            len(cells),
            "Read {file}: {form}, header in row {header_row}, {count:,} row.",
            "Read {file}: {form}, header in row {header_row}, {count:,} rows.",
            file=path.name,
            form=form,
            header_row=header_row,
        )
    )
    layer = Layer(path.stem, cells, np.full(len(cells), None), "")
    return OpenedTable(layer, header_row, pd.Index([] if is_workbook else overlong))


def _chosen_sheet(path: Path, title: str, header_row: int, role: str, progress: Progress) -> Sheet:
    """Return the sheet that is named; or else the first with the columns of a role; or else the largest table."""
    chosen = Sheet("", {}, [], [])
    most_cells = -1
    with closing(read_sheets(path, title, progress)) as sheets:
        for sheet in sheets:
            if sheet.rows and _suits(sheet.rows, header_row or _header_row(sheet.rows), role):
                chosen = sheet
                break
            widths = [sum(cell is not None for cell in row) for row in sheet.rows.values()]
            if (cells := sum(width for width in widths if width > 1) + bool(widths)) > most_cells:
                chosen = sheet
                most_cells = cells
    if chosen.others and not title:
        others = some_of(f'"{other}"' for other in chosen.others)
        progress.warn(
            tr(
                'Only the sheet "{title}" of {file} is read, and not {others}.',
                title=chosen.title,
                file=path.name,
                others=others,
            )
        )
    if chosen.merged:
        progress.warn(
            tr(
                "{file} has the merged cells {listed}. Each of their rows gets the value.",
                file=path.name,
                listed=some_of(chosen.merged),
            )
        )
    return chosen


def _suits(rows: Rows, header_row: int, role: str) -> bool:
    """Tell whether a sheet has rows, and the columns that a role cannot do without."""
    first = dict(islice(((number, row) for number, row in rows.items() if number > header_row), HEADER_ROWS))
    cells = _below_header(rows.get(header_row, []), first)
    table = Layer("", cells, np.full(len(cells), None), "")
    if role == "fleet":
        has_columns = any(plain_name(name).startswith("capacity") for name in cells)
    elif role in _TELLING_COLUMNS:
        has_columns = bool(table.find(*_TELLING_COLUMNS[role]))
    else:
        has_columns = any(find_columns(table))
    return has_columns and len(cells) > 0 and role != "sensor_log"


def _header_row(rows: Rows) -> int:
    """Return the number of the header's row, or of its last row if merged cells make it several rows high."""
    numbers = list(islice(rows, HEADER_ROWS))
    position = _header_position([rows[number] for number in numbers])
    for upper, lower in pairwise(numbers[position:]):
        names = [(cell, below) for cell, below in zip(rows[upper], rows[lower], strict=False) if as_text(cell)]
        if 2 * sum(cell == below for cell, below in names) < len(names) or not all(
            map(_is_word, filter(None, rows[lower]))
        ):
            return upper
    return numbers[-1]


def _is_word(cell: Any) -> bool:
    return not _FIGURE.fullmatch(as_text(cell))


def tidy(table: Layer) -> Layer:
    """Return a table that something else has read as a clean one."""
    names = ["" if _STAND_IN.fullmatch(str(name)) else str(name) for name in table.attributes.columns]
    cells = table.attributes
    skipped = 0
    if "" in names:
        skipped = _header_position([names, *cells.head(HEADER_ROWS).to_numpy().tolist()])
        names = cells.iloc[skipped - 1].tolist() if skipped else names
    rows = dict(enumerate(cells.iloc[skipped:].to_numpy(dtype=object).tolist(), start=1))
    cells = _below_header(names, rows, table.shapes[skipped:])
    return replace(table, attributes=cells, shapes=table.shapes[skipped:][cells.index.to_numpy(dtype=int) - 1])


def _header_position(rows: list[list[Any]]) -> int:
    """Return the first row with about as many different words as any has: a title has fewer, and data has figures."""
    words = [len({as_text(cell) for cell in row if _is_word(cell)}) for row in rows]
    return next(position for position, count in enumerate(words) if count > 0.6 * max(words) or not max(words))


def _below_header(header: list[Any], rows: Rows, shapes: np.ndarray | None = None) -> pd.DataFrame:
    """Return the rows that hold something, under names that all differ. Empty columns without a name are left out."""
    cells = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), dtype=int), dtype=object)
    cells = cells.reindex(columns=range(max(len(header), cells.shape[1]))).astype(object)
    titles = [" ".join(as_text(cell).split()) for cell in header] + [""] * (cells.shape[1] - len(header))
    is_filled = np.zeros(cells.shape, dtype=bool)
    names: dict[int, str] = {}
    for column, title in enumerate(titles):
        is_filled[:, column] = cells[column].notna() & (cells[column].astype(str).str.strip() != "")
        if title or is_filled[:, column].any():
            is_taken = title.casefold() in map(str.casefold, names.values())
            names[column] = f"{title or 'column'} {column + 1}" if is_taken or not title else title
    is_kept = is_filled[:, [title != "fid" for title in titles]].any(axis=1)
    if shapes is not None:
        is_kept |= pd.notna(shapes)
    return cells.where(is_filled, None).loc[is_kept, list(names)].rename(columns=names)
