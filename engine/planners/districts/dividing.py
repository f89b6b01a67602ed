"""Divide a town's stops into districts, by the method and the measure that the settings ask for."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import connected_components

from ...base.declarations.fleet_settings import MOST_DISTRICTS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import counted, figure, some_of
from ...collection.service_area import ServiceArea
from ...routing.budget import Budget
from ...streets.network.streets import by_street
from .graph import StreetGraph, street_graph
from .hours import estimated_hours
from .medians import DistrictProblem, even_districts
from .one_centre import Clusters, one_centre_clusters
from .specs import DistrictMethod, DistrictSettings, Evenness

RUN_SHARE = 0.02
"""Stops along a street move together, up to this share of a district."""
SHIFT_SHARE = 0.9
"""Hours are an estimate, and a district that overruns its shift needs a second route."""


class Divided(NamedTuple):
    stops: pd.DataFrame
    """The attached stops with their `label`, their `load`, and `radius_m`, the distance to their centre."""
    centres: np.ndarray
    """A point for each label."""


def divide(
    service_area: ServiceArea, stops: pd.DataFrame, settings: DistrictSettings, budget: Budget, progress: Progress
) -> Divided:
    """Divide the stops that are attached to a street, and fit into a district."""
    if stops.empty:
        raise InputError(
            tr("No stop lies near a usable street. Check the roads, and {setting}.", setting=settings.title("max_snap"))
        )
    stops = stops.sort_values(["street", "along_m"], kind="stable")
    is_timed = settings.even_by == Evenness.HOURS
    stops = stops.assign(load=estimated_hours(service_area, stops) if is_timed else stops["amount"])
    capacity = _capacity(service_area, settings)
    if (is_large := stops["load"] > capacity).any():
        progress.warn(
            tr(
                "These stops are each more than the district capacity of {capacity}, and get no district: {listed}. "
                "Any route may serve them.",
                capacity=figure(capacity),
                listed=some_of(stops["stop_id"][is_large]),
            )
        )
        stops = stops[~is_large]
    count = settings.district_count or max(math.ceil(stops["load"].sum() / capacity - 1e-9), 1)
    _check_count(count, stops, capacity, settings)

    is_published = settings.district_method == DistrictMethod.ONE_CENTRE
    run = np.arange(len(stops)) if is_published else _runs(stops, count)
    runs = stops.groupby(run).agg(
        street=("street", "first"), along_m=("along_m", "mean"), load=("load", "sum"), stops=("load", "size")
    )
    graph = progress.wait_for(lambda: street_graph(service_area.network, by_street(service_area.is_usable), runs))
    if is_published:
        # Room for one more stop each is enough for the packing to succeed with the number asked for.
        room = min(capacity, stops["load"].sum() / count + stops["load"].max()) if settings.district_count else capacity
        labels, centres = one_centre_clusters(
            graph.distances, runs["load"].to_numpy(), room or 1.0, progress, fewest=count, seconds=budget.seconds
        )
    else:
        labels, centres = _connected(graph, runs, count, capacity, settings, budget, progress)

    centres, number = _in_reading_order(graph, centres)
    label = number[labels[run]]
    radii_m = np.zeros(len(stops))
    for index, centre in enumerate(centres):
        radii_m[label == index] = graph.distances(centre)[run[label == index]]
    return Divided(stops.assign(label=label, radius_m=radii_m), graph.points[centres])


def _capacity(service_area: ServiceArea, settings: DistrictSettings) -> float:
    if settings.district_capacity or settings.district_count:
        return settings.district_capacity or math.inf
    if settings.even_by == Evenness.HOURS:
        return SHIFT_SHARE * max(vehicle_type.max_duration_s for vehicle_type in service_area.fleet.types) / 3600
    return max(vehicle_type.capacity for vehicle_type in service_area.fleet.types)


def _check_count(count: int, stops: pd.DataFrame, capacity: float, settings: DistrictSettings) -> None:
    total = stops["load"].sum()
    title = settings.title("district_count")
    if count > len(stops):
        raise InputError(
            tr(
                "{stops} can be put into a district, too few for {districts}. Check {title}, the district capacity, "
                "and that the stops lie near the roads.",
                stops=counted(len(stops), "stop"),
                districts=counted(count, "district"),
                title=title,
            )
        )
    if total > count * capacity + 1e-6:
        raise InputError(
            tr_plural(
                count,
                "{count:,} district of {capacity} cannot hold {total}. Raise {title}, or set it to 0.",
                "{count:,} districts of {capacity} cannot hold {total}. Raise {title}, or set it to 0.",
                capacity=figure(capacity),
                total=figure(total),
                title=title,
            )
        )
    if count > MOST_DISTRICTS:
        raise InputError(
            tr(
                "{total} in districts of {capacity} makes {count:,}, and at most {most_districts} can be planned. "
                "Raise {setting}.",
                total=figure(total),
                capacity=figure(capacity),
                count=count,
                most_districts=MOST_DISTRICTS,
                setting=settings.title("district_capacity"),
            )
        )


def _runs(stops: pd.DataFrame, count: int) -> np.ndarray:
    """Number the runs of stops in street order."""
    shares = np.maximum(stops["load"] / (stops["load"].sum() or 1.0), 1 / len(stops)) * count / RUN_SHARE
    # A large stop ends the run before it, and is alone in its own.
    piece = (shares.groupby(stops["street"]).cumsum() - 1e-9) // 1 + (shares >= 1).shift(fill_value=False).cumsum()
    return stops.groupby([stops["street"], piece]).ngroup().to_numpy()


def _connected(
    graph: StreetGraph,
    runs: pd.DataFrame,
    count: int,
    capacity: float,
    settings: DistrictSettings,
    budget: Budget,
    progress: Progress,
) -> Clusters:
    weights, loads = (
        np.pad(runs[column].to_numpy(float), (0, len(graph.points) - len(runs))) for column in ("stops", "load")
    )
    district_problem = DistrictProblem(graph.links, graph.distances, weights, loads, capacity, settings.tolerance / 100)
    islands = len(set(connected_components(graph.links)[1][: len(runs)]))
    if settings.district_count and islands > count:
        raise InputError(
            tr(
                "The stops lie on {islands} networks that do not meet. Ask for at least as many districts.",
                islands=islands,
            )
        )
    count = max(count, islands)
    step = 1.0
    most = min(len(runs), MOST_DISTRICTS)
    while (trial := even_districts(district_problem, min(count, most), budget, settings.seed, progress)).excess:
        if settings.district_count or count >= most:
            raise InputError(
                tr(
                    "No {value} connected districts were found of at most {capacity}. Raise {setting}.",
                    value=min(count, most),
                    capacity=figure(capacity),
                    setting=settings.title("district_count" if settings.district_count else "district_capacity"),
                )
            )
        progress.note(tr("No {count} connected districts were found within the capacity. Trying more.", count=count))
        count = count + int(step)
        step = step * 1.5
        budget = budget.scaled(0.6)
    return trial.clusters


def _in_reading_order(graph: StreetGraph, centres: list[int]) -> tuple[list[int], np.ndarray]:
    """Return the centres in rows from the north-west, and the new number of each old one."""
    x, y = shapely.get_coordinates(graph.points[centres]).T
    row = np.argsort(np.argsort(-y)) // math.ceil(math.sqrt(len(centres)))
    order = np.lexsort((x, row))
    return [centres[index] for index in order], np.argsort(order)
