"""Choose the pieces of street that are to be served, and say from which features they take their amounts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ...base.declarations.route_settings import StreetRouteSettings
from ...base.declarations.work_settings import STREET_AREAS, STREETS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import sentences
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.areas import read_areas
from ...tables.inputs.layer import Layer
from .matching import common_parts, pieces_in_areas
from .placing import place_lines


class Chosen(NamedTuple):
    pieces: pd.DataFrame
    """They do not overlap. Each has its `geometry`, and the `line` whose fields count for it. One that lies on no
    street has OFF_THE_STREETS for its `street`."""
    shares: sparse.csr_matrix
    """[piece, line]: how much of each line's amounts lies on it."""
    sources: pd.DataFrame
    """A row for each `line` that runs along each `piece`. Lines may be drawn on top of each other."""
    skipped: np.ndarray
    """The lines that were to be served, but are footpaths or no roads at all."""


def chosen_pieces(
    network: StreetNetwork,
    layers: Mapping[str, Layer],
    is_served: np.ndarray,
    is_candidate: np.ndarray,
    settings: StreetRouteSettings,
    progress: Progress,
) -> Chosen:
    """Return the pieces of the candidate streets along the served lines of the stops, within any areas and lines."""
    layer = layers["stops"]
    pieces, strays, slivers = place_lines(network, layers["roads"], layer, is_served, is_candidate, settings)
    lengths_m = sum(
        np.bincount(parts["line"], parts["end_m"] - parts["start_m"], len(layer)) for parts in (pieces, strays)
    )
    skipped = np.setdiff1d(np.flatnonzero(is_served), np.r_[pieces["line"], strays["line"], slivers])

    if (areas := layers.get(STREET_AREAS.name)) is not None:
        inside = pieces_in_areas(network, read_areas(areas, progress))
        pieces = _narrowed(pieces, inside, tr('No street to serve lies inside layer "{areas}".', areas=areas.name))
        strays = strays[_meets(strays, areas, 0.0)]
    if (lines := layers.get(STREETS.name)) is not None:
        along, lost, _ = place_lines(network, layers["roads"], lines, np.ones(len(lines), bool), is_candidate, settings)
        pieces = _narrowed(pieces, along, tr('No street to serve lies along layer "{lines}".', lines=lines.name))
        strays = strays[_meets(strays, lines, settings.match_distance)]
        lost = lost[_meets(lost, areas, 0.0)] if areas is not None else lost
        names = [f"{lines.name} {feature}" for feature in lines.attributes.index[lost["line"]]]
        strays = pd.concat([strays, lost.assign(line=-1, stop_id=names)]) if len(lost) else strays
    if pieces.empty:
        raise InputError(
            tr(
                'No line of layer "{layer}" that is to be served lies on a street. Check the two layers.',
                layer=layer.name,
            )
        )
    if len(strays):
        progress.warn(
            tr_plural(
                len(strays),
                "{count:,} line lies on no street, and cannot be served.",
                "{count:,} lines lie on no street, and cannot be served.",
            )
        )

    pieces, hosts = _without_overlaps(pieces)
    courses = (
        network.course(network.segment_of(piece.street), piece.start_m, piece.end_m) for piece in pieces.itertuples()
    )
    pieces = pieces.assign(geometry=[shapely.linestrings(course) for course in courses])
    placed = strays.assign(piece=len(pieces) + np.arange(len(strays)))
    sources = pd.concat([hosts, placed[placed["line"] >= 0]]) if len(strays) else hosts
    whole_m = np.asarray(lengths_m)[sources["line"]]
    shares = np.divide(sources["end_m"] - sources["start_m"], whole_m, out=np.ones(len(sources)), where=whole_m > 0)
    sliver, piece = shapely.STRtree(pieces["geometry"].to_numpy()).query_nearest(
        layer.shapes[slivers], 2 * settings.join_tolerance + 0.01, all_matches=False
    )
    cells = np.r_[sources["piece"], piece], np.r_[sources["line"], slivers[sliver]]
    pieces = pd.concat([pieces, strays], ignore_index=True) if len(strays) else pieces
    table = sparse.csr_matrix((np.r_[shares, np.ones(len(piece))], cells), (len(pieces), len(layer)))
    return Chosen(pieces, table, hosts[["piece", "line"]], skipped)


def _narrowed(pieces: pd.DataFrame, others: pd.DataFrame, if_none: str) -> pd.DataFrame:
    if len(pieces) and (pieces := common_parts(pieces, others)).empty:
        raise InputError(sentences(if_none, tr("Check that layer, its filter and its selection.")))
    return pieces


def _meets(strays: pd.DataFrame, layer: Layer, reach_m: float) -> np.ndarray:
    """Tell which strays lie near a layer. One without a position might."""
    near = shapely.STRtree(shapely.make_valid(layer.shapes)).query(strays["geometry"].to_numpy(), "dwithin", reach_m)[0]
    return np.isin(np.arange(len(strays)), near) | strays["geometry"].isna().to_numpy()


def _without_overlaps(pieces: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return pieces in the order of their lines that serve each metre once, and all given ones with their `piece`."""
    given = pieces.sort_values(["street", "start_m", "line"], ignore_index=True)
    reached_m = given.groupby("street")["end_m"].cummax().groupby(given["street"]).shift(fill_value=0.0)
    trimmed = given.assign(start_m=np.maximum(given["start_m"], reached_m))
    is_kept = trimmed["end_m"] > trimmed["start_m"]
    kept = trimmed[is_kept].reset_index(drop=True).sort_values(["line", "street", "start_m"])
    position = pd.Series(range(len(kept)), kept.index)
    return kept.reset_index(drop=True), given.assign(piece=position[is_kept.cumsum() - 1].to_numpy())
