"""Cut streets into pieces."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from .polylines import Polylines

SAME_SPOT_M = 0.001


def as_pieces(streets: pd.DataFrame, owners: np.ndarray, lines: np.ndarray) -> pd.DataFrame:
    """Return a row for each piece, given in order along its street. What an end has stays at that end."""
    pieces = streets.iloc[owners].assign(geometry=lines).reset_index(drop=True)
    goes_on = np.r_[owners[1:] == owners[:-1], False]
    new_nodes = goes_on.cumsum() + (streets[["u", "v"]].to_numpy().max() if "u" in streets else 0)
    for is_inner, level, turns, node, numbers in (
        (np.roll(goes_on, 1), "from_level", "turns_at_start", "u", np.roll(new_nodes, 1)),
        (goes_on, "to_level", "turns_at_end", "v", new_nodes),
    ):
        pieces[level], pieces[turns] = np.where(is_inner, pieces["level"], pieces[level]), pieces[turns] & ~is_inner
        if node in pieces:
            pieces[node] = np.where(is_inner, numbers, pieces[node])
    return pieces


def cut_at(streets: pd.DataFrame, cut: np.ndarray, along_m: np.ndarray) -> pd.DataFrame:
    """Cut each given street at a distance along it. The pieces come after the streets that stay whole."""
    if not len(cut):
        return streets
    lines = streets["geometry"].to_numpy()
    polylines = Polylines(lines)
    owners = []
    pieces = []
    for street, cuts_m in pd.Series(along_m).groupby(cut):
        length_m = lines[street].length
        for start_m, end_m in pairwise(np.unique(np.r_[0, np.clip(cuts_m, 0, length_m), length_m])):
            if end_m - start_m > SAME_SPOT_M:
                owners.append(street)
                pieces.append(shapely.linestrings(polylines.piece(street, start_m, end_m)))
    new = as_pieces(streets, np.array(owners), np.array(pieces, dtype=object))
    return pd.concat([streets.drop(index=cut), new], ignore_index=True)
