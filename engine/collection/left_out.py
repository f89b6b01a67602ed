"""The tables of what a plan leaves out: points as points, and streets as lines."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..base.declarations.outputs import SIDES, UNSERVED, UNSERVED_POINTS, UNSERVED_STREETS
from ..jobs.results import Rows

_COLUMNS = [
    "stop_id",
    "amount",
    "reason",
    "detail",
    "point",
    "geometry",
    "length_m",
    "address_street",
    "kerb",
    "lane",
    "is_stray",
]


def is_pass(stops: pd.DataFrame) -> pd.Series:
    """Tell the passes along streets from the points. A street that has no line is a stray without a length."""
    return (stops["length_m"] > 0) | (stops["is_stray"] == 1)


def one_row_each(*tables: pd.DataFrame) -> pd.DataFrame:
    """Join the rows of each index in some tables of stops or pick-ups: their amounts, and the lines of a pass."""
    parts = [table[_COLUMNS] for table in tables if len(table)] or [tables[0].reindex(columns=_COLUMNS)]
    rows = pd.concat(parts).sort_index(kind="stable")
    is_line = (rows["length_m"] > 0) & (shapely.get_dimensions(rows["geometry"].to_numpy(dtype=object)) == 1)
    left = rows.assign(
        amount=rows.groupby(level=0)["amount"].transform("sum"), geometry=rows["geometry"].where(is_line, rows["point"])
    )[~rows.index.duplicated()]
    for index, lines in rows["geometry"][is_line & rows.index.duplicated(keep=False)].groupby(level=0):
        left.at[index, "geometry"] = joined = shapely.line_merge(shapely.union_all(lines.to_numpy()), directed=True)
        left.at[index, "length_m"] = joined.length
    return left


def unserved_tables(left: pd.DataFrame, stops: pd.DataFrame) -> list[Rows]:
    """Return the unserved stops; or, if some of all the stops are streets, the unserved streets and any points."""
    if not is_pass(stops).any():
        return [(UNSERVED, left)]
    is_point = shapely.get_dimensions(left["geometry"].to_numpy(dtype=object)) == 0
    is_point |= ~is_pass(left).to_numpy()
    streets = left[~is_point].reset_index(drop=True)
    lines, owner = shapely.get_parts(streets["geometry"].to_numpy(dtype=object), return_index=True)
    parts = streets.iloc[owner].assign(geometry=pd.array(lines, dtype=object))
    parts = parts.assign(
        amount=parts["amount"] * shapely.length(lines) / parts["length_m"], length_m=shapely.length(lines)
    )
    # A feature without a line has no parts.
    parts = pd.concat([table for table in (parts, streets.drop(index=np.unique(owner))) if len(table)] or [parts])
    parts = parts.assign(street=parts["address_street"], side=parts["kerb"].map(SIDES), pass_number=parts["lane"] + 1)
    has_points = is_point.any() or not is_pass(stops).all()
    return [(UNSERVED_STREETS, parts), *([(UNSERVED_POINTS, left[is_point])] if has_points else [])]
