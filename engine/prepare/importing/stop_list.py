"""Import a table of collection points."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.declarations.table_settings import MEANINGS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...base.wording import some_of
from ...jobs.results import Result, Rows, carrying
from ...tables.inputs.address_fields import address_fields
from ...tables.inputs.layer import Layer, as_text
from ...tables.inputs.meanings import with_meanings
from ...tables.inputs.projection import Projector
from ...tables.inputs.sum_rows import speaks_of_sums
from ...tables.inputs.tables import open_table
from .address_sources import placed_by_address
from .coordinate_rows import coordinate_columns, placed_by_coordinates
from .outputs import DOUBTFUL, IMPORTED, LIST_REJECTED, REJECTED, REJECTION
from .settings import StopListSettings

_REASONS = {
    "no_coordinates": marked("without coordinates"),
    "no_match": marked("whose address was not found"),
    "bad_coordinates": marked("with impossible coordinates"),
    "far_off": marked("far from the others"),
    "extra_cells": marked("with too many cells"),
}
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})")


def import_stops(
    layers: Mapping[str, Layer], settings: StopListSettings, projector: Projector, progress: Progress
) -> tuple[Result, str]:
    form = {name: getattr(settings, name) for name in ("encoding", "separator", "header_row", "sheet")}
    table = open_table(Path(settings.input), progress, role="stops", **form)
    layer = table.layer
    if not len(layer):
        raise InputError(
            tr(
                "{input} has no rows below its header. Check {setting}.",
                input=settings.input,
                setting=settings.title("header_row"),
            )
        )
    layers = {role: given for role, given in with_meanings(layers).items() if role != MEANINGS.name}
    is_overlong = layer.attributes.index.isin(table.overlong)
    can_look_up = bool(layers and (settings.address_field or address_fields(layer)))
    if columns := coordinate_columns(layer, settings, is_needed=not can_look_up):
        rows, crs = placed_by_coordinates(layer, columns, is_overlong, settings, projector, progress)
    else:
        rows = pd.DataFrame({"reason": "no_coordinates", "detail": "", "geometry": None}, range(len(layer)))
        crs = next(iter(layers.values())).crs
    rows.loc[is_overlong, ["reason", "detail"]] = (
        "extra_cells",
        tr("The row has more cells than the header. Put quotes around values that hold the separator."),
    )
    rows["row"] = layer.attributes.index + table.header_row
    progress.reach(0.4)
    doubtful = []
    if can_look_up and (rows["reason"] == "no_coordinates").any():
        rows = _by_addresses(rows, placed_by_address(layer, layers, settings, crs, projector, progress))
        doubtful.append((DOUBTFUL, _to_check(rows, layer, progress)))
    is_total = _is_total(layer, rows)
    rows.loc[is_total, ["reason", "detail"]] = "total_row", tr("The row holds the list's totals, and is no point.")
    totals = rows[is_total]
    rows = rows[~is_total]
    if len(totals):
        progress.warn(
            tr(
                "{layer} ends with its totals, which are no point: row {listed}.",
                layer=layer.name,
                listed=some_of(totals["row"]),
            )
        )
    good = rows[rows["reason"] == ""]
    bad = rows[rows["reason"] != ""]
    if good.empty:
        raise InputError(
            tr(
                "No row of {input} has a position. Row {row}: {detail}",
                input=settings.input,
                row=bad["row"].iloc[0],
                detail=bad["detail"].iloc[0],
            )
        )
    if len(bad):
        progress.warn(_rejection(bad, layer, settings))
    layer = replace(layer, attributes=layer.attributes.apply(_typed))
    if settings.keep_rejected:
        points_table = _with_rejected(rows, layer)
    elif len(bad):
        with_count = replace(IMPORTED, fields=(*IMPORTED.fields, LIST_REJECTED))
        points_table = carrying(with_count, good.assign(**{LIST_REJECTED.name: len(bad)}), layer)
    else:
        points_table = carrying(IMPORTED, good, layer)
    progress.reach(1)
    result = Result.of(
        [points_table, carrying(REJECTED, pd.concat([bad, totals]), layer), *doubtful],
        {
            "STOP_COUNT": len(good),
            "REJECTED_COUNT": len(bad) + len(totals),
            "DOUBTFUL_COUNT": sum(len(to_check) for _, to_check in doubtful),
        },
        [
            tr_plural(
                len(rows),
                "Imported {number:,} of {count:,} row.",
                "Imported {number:,} of {count:,} rows.",
                number=len(good),
            )
        ],
    )
    return result, crs


def _by_addresses(rows: pd.DataFrame, matches: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with `address` too. Those without coordinates get the position and the doubt of their match."""
    rows = rows.assign(address=matches["address"])
    lacking = matches[(rows["reason"] == "no_coordinates") & (rows["address"] != "")]
    rows.loc[lacking.index, "geometry"] = lacking["geometry"]
    rows.loc[lacking.index, "reason"] = np.where(lacking["geometry"].isna(), "no_match", "")
    rows.loc[lacking.index, "detail"] = lacking["doubt"]
    rows.loc[rows["reason"] == "no_coordinates", "detail"] = tr(
        "The row has no coordinates and no address. Enter either."
    )
    return rows


def _to_check(rows: pd.DataFrame, layer: Layer, progress: Progress) -> pd.DataFrame:
    doubtful = rows[(rows["reason"] == "") & (rows["detail"] != "")]
    if len(doubtful):
        progress.warn(
            tr_plural(
                len(doubtful),
                '{count:,} address of {layer} was not found as it stands: {listed}. Check its place in "{doubtful}".',
                "{count:,} addresses of {layer} were not found as they stand: {listed}. Check their places in "
                '"{doubtful}".',
                layer=layer.name,
                listed=some_of(doubtful["address"]),
                doubtful=tr(DOUBTFUL.label),
            )
        )
    return doubtful


def _rejection(bad: pd.DataFrame, layer: Layer, settings: StopListSettings) -> str:
    reasons = ", ".join(f"{count:,} {tr(_REASONS[reason])}" for reason, count in bad["reason"].value_counts().items())
    gaps = {"layer": layer.name, "reasons": reasons, "numbers": some_of(bad["row"])}
    if settings.keep_rejected:
        return tr_plural(
            len(bad),
            "{count:,} row of {layer} got no position, and will count as unserved ({reasons}): row {numbers}.",
            "{count:,} rows of {layer} got no position, and will count as unserved ({reasons}): row {numbers}.",
            **gaps,
        )
    return tr_plural(
        len(bad),
        '{count:,} row of {layer} went to "{rejected}" ({reasons}): row {numbers}.',
        '{count:,} rows of {layer} went to "{rejected}" ({reasons}): row {numbers}.',
        rejected=tr(REJECTED.label),
        **gaps,
    )


def _is_total(layer: Layer, rows: pd.DataFrame) -> np.ndarray:
    """Tell for each row whether it stands below the last that has coordinates, and begins with a word such as Total."""
    is_total = np.zeros(len(rows), dtype=bool)
    located = np.flatnonzero(~rows["reason"].isin(["no_coordinates", "no_match"]))
    for row in range(located[-1] + 1, len(rows)) if len(located) else ():
        is_total[row] = speaks_of_sums(next(filter(None, map(as_text, layer.attributes.iloc[row])), ""))
    return is_total


def _with_rejected(rows: pd.DataFrame, layer: Layer) -> Rows:
    """Return all rows as points. One whose cells may have slipped keeps only its first, so that none is misread."""
    is_rejected = rows["reason"] != ""
    why = pd.Series(
        [
            tr('Row {row} of "{layer}" was rejected. {detail}', row=row.row, layer=layer.name, detail=row.detail)
            for row in rows.itertuples()
        ],
        rows.index,
    )
    cells = layer.attributes.copy()
    cells.iloc[rows.index[rows["reason"] == "extra_cells"], 1:] = None
    rows = rows.assign(
        geometry=np.where(is_rejected, None, rows["geometry"]), **{REJECTION.name: why.where(is_rejected, None)}
    )
    return carrying(replace(IMPORTED, fields=(*IMPORTED.fields, REJECTION)), rows, replace(layer, attributes=cells))


def _typed(cells: pd.Series) -> pd.Series:
    """Make a column whole numbers if that changes none of its cells. Other text stays as it was typed."""
    texts = cells.dropna().map(as_text)
    if len(texts) and all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return pd.Series([None if pd.isna(cell) else int(as_text(cell)) for cell in cells], cells.index, dtype=object)
    return cells.map(lambda cell: cell.strip() if isinstance(cell, str) else cell).astype(object)
