"""Find the streets that a truck cannot reach and leave, and the stops on them."""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.translating import tr
from ...base.units import unit_of
from ...collection.service_area import home_part
from ...streets.network.causes import Cause, Causes
from ...streets.network.connectivity import circuits, passed_segments, turn_circuits
from ...streets.network.driving import DrivingProfile
from ...streets.network.snapping import snap
from ...streets.network.streets import StreetNetwork, by_street
from ...streets.network.turn_graph import turn_graph
from ...tables.inputs.layer import Layer

REACHED = -1
CLOSED = -2


@dataclass(frozen=True)
class CutOffs:
    group: np.ndarray
    """By street: the row of its island or trap; else `REACHED`, or `CLOSED` for one that is not for trucks."""
    table: pd.DataFrame
    """A row for each island and trap, in the columns of the problems."""


def find_cut_offs(network: StreetNetwork, stops: Layer | None, depots: Layer | None, max_snap_m: float) -> CutOffs:
    is_open = DrivingProfile().open_segments(network)
    is_road = by_street(is_open)
    is_reached = np.zeros(len(is_road), dtype=bool)
    is_reached[network.street_of(_home_segments(network, depots))] = True
    ends = network.tail.reshape(-1, 2)
    lost = np.flatnonzero(is_road & ~is_reached)
    group = np.where(is_road, REACHED, CLOSED)
    is_on_network = np.bincount(ends[is_reached].ravel(), minlength=ends.max() + 1) > 0
    group[lost] = _pieces(ends[lost], is_on_network)

    causes = Causes(network, DrivingProfile().closures(network), is_reached)
    streets = pd.Series(lost).groupby(group[lost]).agg(list) if len(lost) else []
    table = pd.DataFrame(
        [_described(network, np.array(of_part), is_open, is_on_network, causes.of(of_part[0])) for of_part in streets],
        columns=["kind", "street", "detail", "cure", "length_m", "geometry"],
    )
    counts = np.zeros((2, len(table)), dtype=int)
    if stops is not None:
        can_stop = network.is_stoppable
        nearest = snap(network, stops.shapes, is_road & can_stop)
        nearest = nearest[(nearest["gap_m"] <= max_snap_m) & (group[nearest["street"]] >= 0)]
        has_other = (
            snap(network, stops.shapes[nearest.index], is_reached & can_stop)["gap_m"] <= max_snap_m
        ).to_numpy()
        group_of_stop = group[nearest["street"]]
        counts = np.array(
            [np.bincount(each, minlength=len(table)) for each in (group_of_stop, group_of_stop[~has_other])]
        )
    return CutOffs(group, table.assign(stops=counts[0], unserved=counts[1]))


def _home_segments(network: StreetNetwork, depots: Layer | None) -> np.ndarray:
    graph = turn_graph(network, circuits(network, DrivingProfile()) >= 0, DrivingProfile())
    by_node = turn_circuits(graph)
    part = by_node[: len(network.tail)] if network.banned else circuits(network, DrivingProfile())
    if depots is None or not len(depots):
        homes = [np.bincount(part[part >= 0], network.length_m[part >= 0], 1).argmax()]
    else:
        homes = [home_part(network, part, depot) for depot in depots.shapes if depot is not None]
        if max(homes, default=-1) < 0:
            raise InputError(
                tr(
                    'No depot of layer "{depots}" lies near a street. Move one, or leave the layer out.',
                    depots=depots.name,
                )
            )
    return passed_segments(graph, by_node, np.flatnonzero(np.isin(part, homes) & (part >= 0)))


def _pieces(ends: np.ndarray, is_on_network: np.ndarray) -> np.ndarray:
    """Number the groups of streets that hang together other than through the reached network."""
    street, side = np.nonzero(~is_on_network[ends])
    links = nx.empty_graph(len(ends))
    links.add_edges_from(zip(street.tolist(), (len(ends) + ends[street, side]).tolist(), strict=True))
    group = {member: label for label, members in enumerate(nx.connected_components(links)) for member in members}
    return np.array([group[end] for end in range(len(ends))], dtype=int)


def _described(
    network: StreetNetwork,
    streets: np.ndarray,
    is_open: np.ndarray,
    is_on_network: np.ndarray,
    cause: Cause,
) -> tuple[object, ...]:
    segments = np.r_[network.segment_of(streets), network.segment_of(streets, is_reversed=True)]
    length_m = float(network.street_length_m(streets).sum())
    name = next(filter(None, network.streets["name"].to_numpy()[streets]), "")
    doors = segments[is_on_network[network.tail[segments]]]
    if not len(doors):
        longest = network.lines[streets[network.street_length_m(streets).argmax()]]
        if cause.rule:
            detail = tr(
                "{length} of street cannot be reached. {cause}", length=unit_of("step").text(length_m), cause=cause
            )
        else:
            detail = tr("{length} of street meet no other street.", length=unit_of("step").text(length_m))
        middle = shapely.line_interpolate_point(longest, 0.5, normalized=True)
        return "island", name, detail, cause.cure, length_m, middle
    has_way_in = is_open[doors].any()
    has_way_out = is_open[network.twin_of(doors)].any()
    detail = (
        tr("{length} of street can be entered but not left.", length=unit_of("step").text(length_m))
        if has_way_in
        else tr("{length} of street can be left but not entered.", length=unit_of("step").text(length_m))
    )
    cure = tr("Correct the one-way here, or draw the missing street. At the edge of the data it is harmless.")
    if has_way_in and has_way_out:
        detail = tr(
            "{length} of street can be entered or left, but not driven through.", length=unit_of("step").text(length_m)
        )
        cure = tr("Check the one-ways and turn bans on these streets.")
    if cause.is_closure:
        detail = f"{detail} {cause}"
        cure = cause.cure
    return "trap", name, detail, cure, length_m, network.start_of(doors[0])
