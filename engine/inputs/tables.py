"""The one reader of tables: CSV and xlsx as people save them, into a clean layer.

A clean table has its header as column names, no title above it and no empty rows. Its index counts the rows from the
first below the header. A text file's cells stay text, so that `007` survives; `values` reads the numbers.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..progress import SILENT, Progress
from ..wording import counted
from .layer import Layer, as_text
from .limits import MOST_TABLE_BYTES, check_count, check_file
from .text_files import SEPARATORS, decode, split_cells
from .workbooks import sheet_cells

HEADER_ROWS = 20
"""How far down the column names are looked for."""
_STAND_IN = re.compile(r"field_?\d+|unnamed: \d+", re.IGNORECASE)
"""What GDAL and pandas call a column without a name."""
_FIGURE = re.compile(r"[\d\s.,:/+-]*")


@dataclass(frozen=True)
class Table:
    layer: Layer
    header_row: int
    """Counted from 1, as a spreadsheet shows it."""
    overlong: pd.Index
    """The rows of a text file that have more cells than its header."""


def read_table(path: Path, progress: Progress = SILENT, *, encoding: str = "", sheet: str = "") -> Layer:
    """Return a CSV or xlsx file as a clean table, and say how it was read."""
    table = open_table(path, progress, encoding=encoding, sheet=sheet)
    if len(table.overlong):
        raise InputError(
            f"Row {table.header_row + table.overlong[0]} of {path} has more cells than the header. "
            "Put quotes around values that hold the separator, or name every column."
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
) -> Table:
    """Read a file. Whatever is not given is found."""
    check_file(path, MOST_TABLE_BYTES)
    rows: list[list[Any]]
    try:
        with path.open("rb") as stream:
            magic = stream.read(4)
        if magic == b"\xd0\xcf\x11\xe0":
            raise InputError(f"{path} is an old or password-protected workbook. Save it as xlsx without a password.")
        if is_workbook := magic == b"PK\x03\x04":
            rows, sheet = sheet_cells(path, sheet, progress)
            form = f'sheet "{sheet}"'
        else:
            text, encoding = decode(path, encoding, progress)
            check_count(str(path), text.count("\n") - HEADER_ROWS, role)
            rows, separator = split_cells(text, separator, path, progress)
            form = f"encoding {encoding}, separator {SEPARATORS.get(separator, separator)}"
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it in other programs.") from error
    if not any(as_text(cell) for row in rows for cell in row):
        raise InputError(f"{path} is empty. Choose a table with a header and rows below it.")
    if header_row > len(rows):
        raise InputError(f"{path} has no row {header_row} to take the header from, but only {len(rows):,} rows.")
    header_row = header_row or _header_position(rows[:HEADER_ROWS]) + 1
    header, below = rows[header_row - 1], rows[header_row:]
    cells = _below_header(header, below)
    overlong = [number for number, row in enumerate(below, start=1) if any(map(as_text, row[len(header) :]))]
    progress.note(f"Read {path.name}: {form}, header in row {header_row}, {counted(len(cells), 'row')}.")
    layer = Layer(path.stem, cells, np.full(len(cells), None), "")
    return Table(layer, header_row, pd.Index([] if is_workbook else overlong))


def tidy(table: Layer) -> Layer:
    """Return a table that something else has read as a clean one."""
    names = ["" if _STAND_IN.fullmatch(str(name)) else str(name) for name in table.attributes.columns]
    cells, skipped = table.attributes, 0
    if "" in names:
        skipped = _header_position([names, *cells.head(HEADER_ROWS).to_numpy().tolist()])
        names = cells.iloc[skipped - 1].tolist() if skipped else names
    cells = _below_header(names, cells.iloc[skipped:].to_numpy(dtype=object).tolist(), table.shapes[skipped:])
    return replace(table, attributes=cells, shapes=table.shapes[skipped:][cells.index.to_numpy(dtype=int) - 1])


def _header_position(rows: list[list[Any]]) -> int:
    """Return the first row with about as many different words as any has: a title has fewer, and data has figures."""
    words = [len({text for text in map(as_text, row) if not _FIGURE.fullmatch(text)}) for row in rows]
    return next(position for position, count in enumerate(words) if count > 0.6 * max(words) or not max(words))


def _below_header(header: list[Any], rows: list[list[Any]], shapes: np.ndarray | None = None) -> pd.DataFrame:
    """Return the rows that hold something, under names that all differ. Empty columns without a name are left out."""
    cells = pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1), dtype=object)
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
