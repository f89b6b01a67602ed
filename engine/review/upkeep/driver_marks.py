"""Read the list of stops that drivers have marked on their phones."""

from __future__ import annotations

from datetime import date

import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import any_of, some_of
from ...publish.routes.phone_pages import KEY_PREFIX, MARK_KINDS
from ...tables.inputs.columns import read_columns
from ...tables.inputs.dates import read_dates
from ...tables.inputs.layer import Layer, plain_name
from .specs import DatedSettings

_COLUMNS = dict.fromkeys(("date", "clock", "kind", "address", "stop_id", "stream", "route", "point"), ())
_KINDS = {plain_name(kind): kind for kind in MARK_KINDS}


def marked_jobs(
    table: Layer, day: date, adopted: pd.DataFrame, due: pd.DataFrame, settings: DatedSettings, progress: Progress
) -> pd.DataFrame:
    """Return the stops that a truck must go back to on a date, as exceptions of the kind `missed`.

    A bin that was not put out is no job. Nor is one of an earlier date whose point is due again anyway.
    """
    marks = _read(table, day, settings, progress)
    collections = adopted[adopted["kind"] == "collect"].drop_duplicates(["point_key", "stream"])
    found = marks.merge(collections[["point_key", "stream", "amount", "geometry"]], how="left")
    is_due = pd.MultiIndex.from_frame(found[["point_key", "stream"]]).isin(
        list(zip(due["point_key"], due["stream"], strict=True))
    )
    if (is_unknown := found["geometry"].isna()).any():
        progress.warn(
            tr(
                'These stops of table "{table}" are not in this plan, and get no visit: {listed}. If they need one, '
                "add them as exceptions.",
                table=table.name,
                listed=some_of(found["name"][is_unknown]),
            )
        )
    is_not_out = ~is_unknown & (found["kind"] == "not_put_out")
    is_covered = ~is_unknown & ~is_not_out & is_due & (found["date"] < day)
    if is_not_out.any():
        progress.note(tr("Not put out, so no truck goes back: {listed}.", listed=some_of(found["name"][is_not_out])))
    if is_covered.any():
        listed = some_of(found["name"][is_covered])
        progress.note(tr("Missed or blocked, and due again on this date anyway: {listed}.", listed=listed))
    jobs = found[~(is_unknown | is_not_out | is_covered)]
    return jobs[["name", "stream", "amount", "geometry"]].assign(kind="missed", address=jobs["name"], truck="")


def _read(table: Layer, day: date, settings: DatedSettings, progress: Progress) -> pd.DataFrame:
    """Return each stop's last mark. Several drivers' lists may stand below each other, each with its header."""
    columns = read_columns(table, _COLUMNS, progress, needed=["date", "kind", "point"])
    # The page writes an apostrophe before what a spreadsheet would take for a formula.
    rows = pd.DataFrame({name: table.texts(column).str.removeprefix("'") for name, column in columns.items()})
    rows = rows[rows["kind"] != columns["kind"]]
    places = {row: tr('Table "{table}", row {row}', table=table.name, row=row) for row in rows.index}
    dates = read_dates(
        {text: places[row] for row, text in rows["date"].items()}, settings, tr('Table "{table}"', table=table.name)
    )
    for row in rows.itertuples():
        if plain_name(row.kind) not in _KINDS:
            raise InputError(
                tr(
                    '{place} has the kind "{kind}". Write {kinds}.',
                    place=places[row.Index],
                    kind=row.kind,
                    kinds=any_of(MARK_KINDS),
                )
            )
        if dates[row.date] > day:
            raise InputError(
                tr(
                    "{place} was marked on {marked}, which is after {date}. Choose a later date.",
                    place=places[row.Index],
                    marked=dates[row.date],
                    date=day,
                )
            )
    names = rows["address"].where(rows["address"] != "", rows["stop_id"].where(rows["stop_id"] != "", rows["point"]))
    rows = rows.assign(
        name=names,
        date=rows["date"].map(dates),
        kind=rows["kind"].map(plain_name).map(_KINDS),
        point_key=rows["point"].str.removeprefix(KEY_PREFIX),
    )
    rows = rows.sort_values("date", kind="stable").drop_duplicates(["point_key", "stream"], keep="last")
    return rows[["name", "date", "kind", "point_key", "stream"]].reset_index(drop=True)
