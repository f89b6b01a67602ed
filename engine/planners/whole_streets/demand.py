"""Read what is to be served, be it points or whole streets, into one table of stops.

Each pass along a street is one stop with a length. From there on, streets and points go through the same stages.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ...base.declarations.fleet_settings import BARRIER_LAYERS, DRAWN_BARRIERS
from ...base.declarations.route_settings import StreetRouteSettings
from ...base.declarations.work_settings import POINTS, STREET_AREAS, STREETS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import unit_of
from ...base.wording import figure, some_of
from ...streets.network.building import build_network
from ...streets.network.streets import StreetNetwork, by_street
from ...streets.roads.osm_fields import HALF_BARRIER_M
from ...tables.inputs.fleet_table import read_fleet
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import read_stops, stop_ids
from ...tables.inputs.values import quantities
from .choosing import Chosen, chosen_pieces
from .deadlines import with_deadlines
from .passes import passes_of
from .placing import has_lines
from .serve_field import served_kerbs

_FIELDS = [name for name, _, option in StreetRouteSettings.declared() if option.field_of == "stops"]
_SUMMED = ("amount_field", "volume_field", "second_field", "service_field")
_NO_RULES = (*_SUMMED, "id_field", "serve_field", "address_street_field", "address_field")
"""Of each other field, a pass can take only one line's value."""


def read_demand(
    layers: Mapping[str, Layer], settings: StreetRouteSettings, progress: Progress, amount_fields: Iterable[str] = ()
) -> tuple[Layer, pd.DataFrame]:
    """Return a layer with a feature for each stop, and the table of those stops.

    In that layer each pass has its own share of its street's amounts, also in some further fields.
    """
    layer = layers["stops"]
    if has_lines(layer):
        layer, stops = progress.wait_for(partial(_read_streets, layers, settings, progress, amount_fields))
    elif choosers := [layers[option.name].name for option in (STREET_AREAS, STREETS) if option.name in layers]:
        raise InputError(
            tr(
                'Layer "{choosers}" chooses streets, but layer "{layer}" has no lines. Leave it out.',
                choosers=choosers[0],
                layer=layer.name,
            )
        )
    else:
        stops = read_stops(layer, settings, progress)
    if (points := layers.get(POINTS.name)) is not None:
        stops = pd.concat([stops, read_stops(points, _for_points(points, settings), progress)], ignore_index=True)
        renamed = {points.find(str(name)): name for name in layer.attributes.columns}
        fields = [table.astype(object) for table in (layer.attributes, points.attributes.rename(columns=renamed))]
        layer = replace(layer, attributes=pd.concat(fields), shapes=np.r_[layer.shapes, points.shapes])
        layer = replace(
            layer, value_maps=points.value_maps | layer.value_maps, meanings=points.meanings | layer.meanings
        )
    return layer, with_deadlines(stops, layer, settings, progress)


def _for_points(points: Layer, settings: StreetRouteSettings) -> StreetRouteSettings:
    """Return the settings with only those of the streets' fields that the further points have too."""
    fields: dict[str, Any] = {name: points.find(getattr(settings, name)) for name in _FIELDS}
    fields["address_field"] = ",".join(filter(None, map(points.find, settings.address_field.split(","))))
    fields["amount_field"] = settings.point_amount_field or fields["amount_field"]
    fields["id_field"] = settings.point_id_field or fields["id_field"]
    return replace(settings, **fields)


def _read_streets(
    layers: Mapping[str, Layer], settings: StreetRouteSettings, progress: Progress, amount_fields: Iterable[str]
) -> tuple[Layer, pd.DataFrame]:
    given = layers["stops"]
    kerbs = served_kerbs(layers["stops"], settings, progress)
    # The service area gives the warnings about the roads. Drawn barriers are left out, so that an edit changes no stop.
    quiet = replace(progress, note=lambda _: None, warn=lambda _: None)
    barriers = [
        layers[option.name] for option in BARRIER_LAYERS if option.name in layers and option is not DRAWN_BARRIERS
    ]
    network = build_network(layers["roads"], settings, quiet, barriers=barriers)
    is_candidate = _candidates(network, layers, settings, progress, quiet)
    chosen = chosen_pieces(network, layers, ~np.isnan(kerbs), is_candidate, settings, progress)
    pieces = chosen.pieces
    shares = chosen.shares
    passes = passes_of(network, chosen, given, np.nan_to_num(kerbs), settings, progress)
    pass_shares = _shares_of_passes(passes, chosen, np.nan_to_num(kerbs))
    _warn_of_losses(chosen, passes["line"].to_numpy(), pass_shares, given, settings, progress)
    passes = passes.join(pieces.drop(columns="line"), on="piece")
    line = passes["line"].to_numpy()
    shapes = passes["geometry"].to_numpy()
    lengths_m = np.nan_to_num(shapely.length(shapes))

    used = np.unique(shares.indices)
    served = replace(given, attributes=given.attributes.iloc[used], shapes=given.shapes[used])
    ids = np.full(len(given), "", dtype=object)
    ids[used] = stop_ids(served, settings.id_field, progress)
    attributes = given.attributes.iloc[line].copy()
    if (line < 0).any():
        attributes = attributes.astype(object)
        attributes[line < 0] = None
    loads = [getattr(settings, name) for name in _SUMMED]
    summed = dict.fromkeys(filter(None, [*loads, *map(given.find, amount_fields)]))
    for field in summed:
        values = quantities(served, field, [tr("street {street_id}", street_id=street_id) for street_id in ids[used]])
        amounts = pass_shares[:, used] @ np.nan_to_num(values)
        amounts[pass_shares[:, used] @ ~np.isnan(values) == 0] = np.nan
        if field == settings.amount_field and (missing := int(np.isnan(values).sum())):
            progress.warn(
                tr_plural(
                    missing,
                    'Field "{field}" of layer "{given}" is empty for {count:,} street; {amount} per {unit} is used '
                    "there.",
                    'Field "{field}" of layer "{given}" is empty for {count:,} streets; {amount} per {unit} is used '
                    "there.",
                    field=field,
                    given=given.name,
                    amount=figure(settings.amount_per_km * unit_of("distance").size / 1000),
                    unit=tr(unit_of("distance").name),
                )
            )
        usual = settings.amount_per_km * lengths_m / 1000 if field == settings.amount_field else 0.0
        attributes[given.find(field)] = np.where(np.isnan(amounts), usual, amounts) if field in loads else amounts

    layer = replace(given, attributes=attributes, shapes=shapes, graph=None).without_codes(summed)
    stops = read_stops(layer, replace(settings, id_field="", service_seconds=0, address_street_field=""), progress)
    is_placed = passes["street"].to_numpy() >= 0
    stops = stops.assign(
        stop_id=np.where(line >= 0, ids[line], passes.get("stop_id", "")),
        amount=stops["amount"] if settings.amount_field else settings.amount_per_km * lengths_m / 1000,
        address_street=np.where(is_placed, network.streets["name"].to_numpy()[passes["street"]], ""),
        length_m=lengths_m,
        work_s=lengths_m * 3.6 / settings.service_speed,
        kerb=passes["kerb"],
        lane=passes["lane"],
        is_stray=~is_placed,
    )
    street_m = shapely.length(pieces["geometry"][pieces["street"] >= 0]).sum()
    pass_m = lengths_m[is_placed].sum()
    progress.note(
        tr(
            "To serve: {street_m} of street, in {pass_m} of passes.",
            street_m=settings.distance_text(street_m),
            pass_m=settings.distance_text(pass_m),
        )
    )
    return layer, stops


def _shares_of_passes(passes: pd.DataFrame, chosen: Chosen, only_kerbs: np.ndarray) -> sparse.csr_matrix:
    """Return [pass, line]: how much of each line's amounts lies on each pass.

    A line's share of a piece is divided among the passes there. A line for one kerb gives all of it to its own pass.
    """
    of_pieces = chosen.shares.tocoo()
    lines = pd.DataFrame({"piece": of_pieces.row, "source": of_pieces.col, "share": of_pieces.data})
    pairs = passes[["piece", "line"]].reset_index(names="pass_row").merge(lines, on="piece")
    pairs["is_its_kerb"] = (pairs["line"] == pairs["source"]) & (only_kerbs[pairs["source"]] != 0)
    pairs = pairs[pairs["is_its_kerb"] == pairs.groupby(["piece", "source"])["is_its_kerb"].transform("any")]
    shares = pairs["share"] / pairs.groupby(["piece", "source"])["share"].transform("size")
    return sparse.csr_matrix((shares, (pairs["pass_row"], pairs["source"])), (len(passes), chosen.shares.shape[1]))


def _warn_of_losses(
    chosen: Chosen,
    lines: np.ndarray,
    shares: sparse.csr_matrix,
    layer: Layer,
    settings: StreetRouteSettings,
    progress: Progress,
) -> None:
    """Name the lines whose amount or whose own rules do not count. `lines` has the one that counts for each pass."""
    features = layer.attributes.index
    skipped = replace(layer, attributes=layer.attributes.iloc[chosen.skipped], shapes=layer.shapes[chosen.skipped])
    amounts = np.nan_to_num(
        quantities(
            skipped,
            settings.amount_field,
            [tr("feature {feature}", feature=feature) for feature in features[chosen.skipped]],
        )
    )
    if amounts.any():
        progress.warn(
            tr(
                'An amount of {amounts} lies on features of layer "{layer}" that are footpaths or no roads, and is '
                "not served: {listed}. Move it to a street.",
                amounts=figure(amounts.sum()),
                layer=layer.name,
                listed=some_of(features[chosen.skipped][amounts > 0]),
            )
        )
    on_passes = shares.tocoo()
    is_drawn_along = np.isin(on_passes.col, chosen.sources["line"])
    others = on_passes.col[is_drawn_along]
    firsts = lines[on_passes.row[is_drawn_along]]
    of_this_job = [name for name, _, option in settings.declared() if option.field_of == "stops"]
    rules = [name for name in dict.fromkeys([*_FIELDS, *of_this_job]) if name not in _NO_RULES]
    for field in filter(None, (getattr(settings, name) for name in rules)):
        texts = layer.texts(field).to_numpy()
        if len(lost := np.unique(others[(texts[others] != texts[firsts]) & (texts[others] != "")])):
            progress.warn(
                tr(
                    'These features of layer "{layer}" are drawn on top of others that differ in field "{field}", and '
                    "the other's value counts: {listed}. Make them agree. If each is one kerb, write left or right "
                    "in a field, and choose it as {setting}.",
                    layer=layer.name,
                    field=field,
                    listed=some_of(features[lost]),
                    setting=settings.title("serve_field"),
                )
            )


def _candidates(
    network: StreetNetwork,
    layers: Mapping[str, Layer],
    settings: StreetRouteSettings,
    progress: Progress,
    quiet: Progress,
) -> np.ndarray:
    """Tell which streets may be chosen. Footpaths are for handcarts, or for a user who asks for them by a field."""
    streets = network.streets
    is_barrier = by_street(np.isinf(network.factor)) & (shapely.length(network.lines) < 3 * HALF_BARRIER_M)
    is_street = (streets["barrier"] == "").to_numpy() & ~is_barrier
    if settings.serve_field or not all(row.obeys_one_way for row in read_fleet(layers.get("fleet"), settings, quiet)):
        return is_street
    if (is_footpath := is_street & streets["is_footpath"].to_numpy()).any():
        length = settings.distance_text(shapely.length(network.lines[is_footpath]).sum())
        progress.note(tr("Footpaths ({length}) are not served, since no vehicle is a handcart.", length=length))
    return is_street & ~is_footpath
