"""Write tables as an xlsx workbook."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ...base.progress import Progress
from ...base.wording import printable
from .own_files import MAKER


def write_workbook(tables: Mapping[str, pd.DataFrame], progress: Progress, path: Path) -> None:
    """Write each table as a sheet of that name. Text stays text, also if it begins with an equals sign."""
    workbook = Workbook(write_only=True)
    workbook.properties.creator = MAKER
    for title, table in tables.items():
        _fill(workbook.create_sheet(title), table, progress)
    workbook.save(path)


def _fill(sheet: Any, table: pd.DataFrame, progress: Progress) -> None:
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"

    def cell(value: object) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        made = WriteOnlyCell(sheet, printable(value))
        made.data_type = "s"
        return made

    header = [cell(name) for name in table.columns]
    for index, (name, heading) in enumerate(zip(table.columns, header, strict=True), start=1):
        longest = max(map(len, [name, *table[name].dropna().astype(str)]))
        sheet.column_dimensions[get_column_letter(index)].width = min(longest + 5, 50)
        heading.font = Font(bold=True)
    sheet.append(header)
    for row in table.itertuples(index=False):
        progress.check()
        sheet.append([cell(value) for value in row])
