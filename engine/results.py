"""What a planning job returns."""

from __future__ import annotations

from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd

from .outputs import Output

_DTYPES = {int: "Int64", float: "float64", str: "object"}


@dataclass(frozen=True)
class Result:
    tables: dict[str, pd.DataFrame]
    """By output name. Those with geometry are GeoDataFrames in the roads' CRS."""
    numbers: dict[str, float]
    summary: tuple[str, ...]
    """A few lines for the end of a log."""
    outputs: dict[str, Output] = field(repr=False)
    """The declaration of each table."""
    warnings: tuple[str, ...] = ()


def output_table(output: Output, rows: pd.DataFrame) -> pd.DataFrame:
    """Return rows with exactly an output's fields and their types, even if there are no rows."""
    if rows.empty:
        rows = pd.DataFrame(columns=[*(each.name for each in output.fields), "geometry"])
    rows = rows.reset_index(drop=True)
    table = pd.DataFrame({each.name: rows[each.name].astype(_DTYPES[each.kind]) for each in output.fields})
    if not output.geometry:
        return table
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(np.asarray(rows["geometry"], dtype=object)))
