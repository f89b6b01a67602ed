"""Save a table in the ways that spreadsheets do."""

import csv

import openpyxl

FORMS = ("utf-8", "utf-8-sig", "utf-16", "windows-1252", "big5", "semicolons", "tabs", "title", "xlsx", "titled xlsx")


def name_in(form):
    """Return a name that is no ASCII, and that a form can hold."""
    return "臺北市的垃圾車" if form == "big5" else "Müllwagen"


def save(rows, folder, form):
    if "title" in form:
        rows = [["Waste collection, spring"], [], rows[0], [], *rows[1:], [""] * len(rows[0])]
    if "xlsx" in form:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
            for cell in book.active[book.active.max_row] if "=1+1" in row else ():
                cell.data_type = "s" if isinstance(cell.value, str) else "n"
        book.save(folder / "table.xlsx")
        return folder / "table.xlsx"
    if form == "semicolons":
        rows = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows]
    encoding = {"big5": "cp950"}.get(form, form if form in FORMS[:4] else "utf-8")
    with (folder / f"{form}.csv").open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter={"semicolons": ";", "tabs": "\t"}.get(form, ",")).writerows(rows)
    return folder / f"{form}.csv"
