"""Choose the pieces of street that are to be served, and say from which features they take their amounts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ..declarations.outputs import SIDES
from ..declarations.route_settings import StreetRouteSettings
from ..declarations.work_settings import STREET_AREAS, STREETS, ServeSettings
from ..errors import InputError
from ..inputs.areas import read_areas
from ..inputs.layer import Layer
from ..inputs.values import NO, YES, measure, word_list
from ..network.streets import StreetNetwork
from ..progress import Progress
from ..wording import counted, some_of
from .matching import LINE_SLACK_M, common_parts, pieces_along, pieces_in_areas

KERBS = {word: side for side, word in SIDES.items()}
OFF_THE_STREETS = -1


class Chosen(NamedTuple):
    pieces: pd.DataFrame
    """They do not overlap. Each has its `geometry`, and the `line` whose fields count for it. One that lies on no
    street has OFF_THE_STREETS for its `street`."""
    shares: sparse.csr_matrix
    """[piece, line]: how much of each line's amounts lies on it."""


def served_kerbs(layer: Layer, settings: ServeSettings, progress: Progress) -> np.ndarray:
    """Return for each line 0 if it is served, 1 or -1 if only its left or its right kerb is, and NaN if it is not."""
    field, codes = settings.serve_field, word_list(settings.serve_codes)
    if codes and not field:
        raise InputError(f"{settings.title('serve_codes')} needs a field. Choose {settings.title('serve_field')}.")
    if not field:
        return np.zeros(len(layer))
    texts, where = layer.texts(field).str.casefold(), f'Field "{field}" of layer "{layer.name}"'
    values = list(texts.value_counts().index)
    if codes:
        meanings, unknown = dict.fromkeys(codes, 0), []
        if unused := sorted(codes - set(values)):
            progress.warn(f"{where} nowhere has these values of {settings.title('serve_codes')}: {some_of(unused)}.")
    else:
        meanings = {own: 0 for own in values if own in YES | {"both"} or measure(own, {"": 1.0}) > 0} | KERBS
        unknown = [own for own in values if own not in meanings and own not in NO | {"", "none"}]
    kerbs = texts.map(meanings).to_numpy(dtype=float)
    cure = f"Enter the values of the streets to serve under {settings.title('serve_codes')}."
    if np.isnan(kerbs).all():
        raise InputError(f"{where} chooses no street. It holds {some_of(filter(None, values)) or 'nothing'}. {cure}")
    if unknown:
        progress.warn(f"{where} has values that are neither yes nor no, and count as no: {some_of(unknown)}. {cure}")
    return kerbs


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
    pieces, strays = _on_streets(network, layers["roads"], layer.shapes, is_served, is_candidate, settings)
    lengths_m = np.bincount(pieces["line"], pieces["end_m"] - pieces["start_m"], len(layer))
    lengths_m += np.bincount(strays["line"], strays["end_m"], len(layer))
    # A line that is shorter than the join tolerance has become a part of a junction.
    slivers = np.flatnonzero(is_served & (lengths_m == 0) & (shapely.length(layer.shapes) > 0))
    slivers = slivers[shapely.length(layer.shapes[slivers]) <= 2 * settings.join_tolerance]
    pieces = pieces[is_candidate[pieces["street"]]]

    if (areas := layers.get(STREET_AREAS.name)) is not None:
        pieces = _narrowed(
            pieces, pieces_in_areas(network, read_areas(areas, progress)), f'inside layer "{areas.name}"'
        )
        strays = strays[_meets(strays, areas, 0.0)]
    if (lines := layers.get(STREETS.name)) is not None:
        along, lost = _on_streets(
            network, layers["roads"], lines.shapes, np.ones(len(lines), bool), is_candidate, settings
        )
        pieces = _narrowed(pieces, along, f'along layer "{lines.name}"')
        strays = strays[_meets(strays, lines, settings.match_distance)]
        lost = lost[_meets(lost, areas, 0.0)] if areas is not None else lost
        names = [f"{lines.name} {feature}" for feature in lines.attributes.index[lost["line"]]]
        strays = pd.concat([strays, lost.assign(line=-1, stop_id=names)]) if len(lost) else strays
    if pieces.empty:
        raise InputError(
            f'No line of layer "{layer.name}" that is to be served lies on a street. Check the two layers.'
        )
    if len(strays):
        progress.warn(f"{counted(len(strays), 'line lies', 'lines lie')} on no street, and cannot be served.")

    pieces, hosts = _without_overlaps(pieces)
    courses = (network.course(network.segment_of(own.street), own.start_m, own.end_m) for own in pieces.itertuples())
    pieces = pieces.assign(geometry=[shapely.linestrings(course) for course in courses])
    placed = strays.assign(piece=len(pieces) + np.arange(len(strays)))
    sources = pd.concat([hosts, placed[placed["line"] >= 0]]) if len(strays) else hosts
    whole_m = lengths_m[sources["line"]]
    shares = np.divide(sources["end_m"] - sources["start_m"], whole_m, out=np.ones(len(sources)), where=whole_m > 0)
    sliver, piece = shapely.STRtree(pieces["geometry"].to_numpy()).query_nearest(
        layer.shapes[slivers], 2 * settings.join_tolerance + 0.01, all_matches=False
    )
    cells = np.r_[sources["piece"], piece], np.r_[sources["line"], slivers[sliver]]
    pieces = pd.concat([pieces, strays], ignore_index=True) if len(strays) else pieces
    return Chosen(pieces, sparse.csr_matrix((np.r_[shares, np.ones(len(piece))], cells), (len(pieces), len(layer))))


def _on_streets(
    network: StreetNetwork,
    roads: Layer,
    shapes: np.ndarray,
    is_wanted: np.ndarray,
    is_candidate: np.ndarray,
    settings: StreetRouteSettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the pieces along some lines, and the parts of those lines that lie on no street.

    A copy of a road's line takes the streets that were made of that road. Where it has lost some to a line that was
    drawn on top of it, they are found by their position.
    """
    lines = pd.DataFrame({"line": range(len(shapes)), "shape": shapely.to_wkb(shapes)})[is_wanted].dropna()
    road_shapes = shapely.to_wkb(roads.shapes)
    is_copy = np.isin(np.arange(len(shapes)), lines["line"][lines["shape"].isin(set(road_shapes))])
    streets = pd.DataFrame({"street": range(len(network.lines)), "shape": road_shapes[network.streets["feature"]]})
    pieces = lines.merge(streets, on="shape").drop(columns="shape")
    pieces = pieces.astype(int)
    pieces = pieces.assign(start_m=0.0, end_m=network.street_length_m(pieces["street"].to_numpy()))
    found_m = np.bincount(pieces["line"], pieces["end_m"], len(shapes))
    is_short = is_copy & (found_m < shapely.length(shapes) - 2 * settings.join_tolerance)

    doubles = pieces_along(
        network, np.where(is_short, shapes, None), np.ones_like(is_candidate), settings.join_tolerance
    )
    others = np.where(is_wanted & ~is_copy, shapes, None)
    matched = pieces_along(network, others, is_candidate, settings.match_distance)
    pieces = pd.concat([own for own in (pieces, doubles, matched) if len(own)] or [pieces], ignore_index=True)

    strays = []
    streets_of = matched.groupby("line")["street"].agg(list)
    for line in np.flatnonzero(is_wanted & ~is_copy):
        if line not in streets_of:
            is_sliver = 0 < shapely.length(shapes[line]) <= 2 * settings.join_tolerance
            parts = [] if is_sliver else [own for own in shapely.get_parts(shapes[line]) if own.length] or [None]
        else:
            covered = shapely.union_all(shapely.buffer(network.lines[streets_of[line]], settings.match_distance))
            parts = [own for own in shapely.get_parts(shapes[line].difference(covered)) if own.length > LINE_SLACK_M]
        strays += [(line, OFF_THE_STREETS, 0.0, own.length if own else 0.0, own) for own in parts]
    table = pd.DataFrame(strays, columns=["line", "street", "start_m", "end_m", "geometry"])
    return pieces.drop_duplicates(["line", "street", "start_m"]), table.astype(
        {"line": int, "street": int, "start_m": float, "end_m": float}
    )


def _narrowed(pieces: pd.DataFrame, others: pd.DataFrame, where: str) -> pd.DataFrame:
    if len(pieces) and (pieces := common_parts(pieces, others)).empty:
        raise InputError(f"No street to serve lies {where}. Check that layer, its filter and its selection.")
    return pieces


def _meets(strays: pd.DataFrame, layer: Layer, reach_m: float) -> np.ndarray:
    near = shapely.STRtree(shapely.make_valid(layer.shapes)).query(strays["geometry"].to_numpy(), "dwithin", reach_m)[0]
    return np.isin(np.arange(len(strays)), near)


def _without_overlaps(pieces: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return pieces in the order of their lines that serve each metre once, and all given ones with their `piece`."""
    given = pieces.sort_values(["street", "start_m", "line"], ignore_index=True)
    reached_m = given.groupby("street")["end_m"].cummax().groupby(given["street"]).shift(fill_value=0.0)
    trimmed = given.assign(start_m=np.maximum(given["start_m"], reached_m))
    is_kept = trimmed["end_m"] > trimmed["start_m"]
    kept = trimmed[is_kept].reset_index(drop=True).sort_values(["line", "street", "start_m"])
    position = pd.Series(range(len(kept)), kept.index)
    return kept.reset_index(drop=True), given.assign(piece=position[is_kept.cumsum() - 1].to_numpy())
