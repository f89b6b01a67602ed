"""The job `estimateamounts`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import figure, some_of
from ...jobs.results import Result, with_own_shapes
from ...planners.whole_streets.serve_field import served_kerbs
from ...streets.roads.classes import CLASSES, Stopping, class_named
from ...streets.roads.osm_layers import highways
from ...tables.inputs.areas import read_areas, read_people
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import quantities
from .house_numbers import homes_by_numbers
from .sharing import building_claims, in_areas, overlap_claims
from .specs import AREA_TOTALS, BUILDINGS, ESTIMATES, INPUT, POPULATION, UNPLACED, AmountEstimateSettings

NEAR_M = 200.0
LEAST_NEAR_SHARE = 0.25
"""Of an area: so much should lie between its streets or points, or near them."""


def estimate_amounts(layers: Mapping[str, Layer], settings: AmountEstimateSettings, progress: Progress) -> Result:
    result = progress.wait_for(partial(_estimated, layers, settings, progress))
    progress.reach(1)
    return result


def _estimated(layers: Mapping[str, Layer], settings: AmountEstimateSettings, progress: Progress) -> Result:
    layer = layers[INPUT.name]
    population = layers.get(POPULATION.name)
    buildings = layers.get(BUILDINGS.name)
    is_served = _is_lived_on(layer) & ~np.isnan(served_kerbs(layer, settings, progress))
    targets = np.where(is_served, layer.shapes, None)
    homes = homes_by_numbers(layer, settings, progress)
    if homes is not None and buildings is not None:
        raise InputError(tr("Both house numbers and buildings are given. Leave out one of the two."))

    footprints = np.zeros(0, dtype=object)
    claims = pd.DataFrame()
    if buildings is not None:
        footprints = read_areas(buildings, progress)
        claims = building_claims(footprints, _floor_m2(buildings, footprints, settings), targets, settings.max_snap)
        claims["people"] = claims["weight"] / settings.area_per_person
    elif homes is not None:
        served = np.flatnonzero(is_served)
        claims = pd.DataFrame({"target": served, "people": homes[served] * settings.people_per_home, "building": -1})
    elif population is None:
        raise InputError(
            tr("Nothing says where people live. Choose population areas, buildings or house number fields.")
        )

    per_person = settings.amount_per_person * (factor := settings.set_out_rate / 100 * settings.growth_factor)
    totals = pd.DataFrame()
    unplaced = []
    if population is not None:
        areas = read_areas(population, progress)
        people = _people(population, settings, progress)
        if buildings is not None:
            claims = in_areas(claims, footprints, areas)
            if outside := int((shapely.area(footprints) >= settings.least_area).sum() - claims["building"].nunique()):
                progress.note(
                    tr_plural(
                        outside,
                        "{count:,} building lies in no population area.",
                        "{count:,} buildings lie in no population area.",
                    )
                )
        claims = _area_claims(areas, targets, homes, claims if buildings is not None else None, settings.max_snap)
        claims["people"] = people[claims["area"]] * claims["weight"] / claims.groupby("area")["weight"].transform("sum")
        _warn_of_wide_areas(population, areas, people, targets, claims, progress)
        totals = _totals(population, people, claims, per_person)
        is_lost = (people > 0) & ~np.isin(np.arange(len(areas)), claims["area"])
        unplaced.append(_unplaced(population, areas, pd.Series(people)[is_lost], settings))
    if buildings is not None:
        far = claims[claims["target"] < 0].groupby("building")["people"].sum()
        unplaced.append(_unplaced(buildings, footprints, far[far > 0], settings))

    placed = claims[claims["target"] >= 0]
    living = np.bincount(placed["target"], placed["people"], len(layer))
    rows = pd.DataFrame({"people": living, "homes": living * factor / settings.people_per_home})
    left = pd.concat([rows for rows in unplaced if len(rows)] or [pd.DataFrame({"people": []})])
    left = left.assign(amount=left["people"] * per_person)
    numbers = {
        "TOTAL_AMOUNT": float(living.sum() * per_person),
        "UNPLACED_AMOUNT": float(left["amount"].sum()),
        "PEOPLE": float(living.sum()),
    }
    if len(left):
        progress.warn(
            tr(
                "{people:,.0f} people, with an amount of {unplaced_amount}, have no street or point. The layer "
                '"{unplaced}" shows where they live.',
                people=left["people"].sum(),
                unplaced_amount=figure(numbers["UNPLACED_AMOUNT"]),
                unplaced=tr(UNPLACED.label),
            )
        )
    summary = tr_plural(
        len(layer),
        "An amount of {total_amount} from {living:,.0f} people is placed on {number:,} of {count:,} feature.",
        "An amount of {total_amount} from {living:,.0f} people is placed on {number:,} of {count:,} features.",
        total_amount=figure(numbers["TOTAL_AMOUNT"]),
        living=living.sum(),
        number=(living > 0).sum(),
    )
    tables = [
        with_own_shapes(ESTIMATES, layer, rows.assign(amount=living * per_person)),
        (AREA_TOTALS, totals),
        (UNPLACED, left),
    ]
    return Result.of(tables, numbers, [summary])


def _is_lived_on(layer: Layer) -> np.ndarray:
    """Nobody puts out a bin on what OpenStreetMap calls a motorway or a footpath."""
    classes = [class_named(tag) or "local" for tag in highways(layer)]
    return np.array(
        [road_class != "footpath" and CLASSES[road_class].stopping != Stopping.NEVER for road_class in classes],
        dtype=bool,
    )


def _floor_m2(buildings: Layer, footprints: np.ndarray, settings: AmountEstimateSettings) -> np.ndarray:
    names = [tr("feature {feature}", feature=feature) for feature in buildings.attributes.index]
    floors = np.nan_to_num(quantities(buildings, settings.floors_field, names), nan=1.0)
    areas_m2 = np.nan_to_num(shapely.area(footprints))
    return np.where(areas_m2 >= settings.least_area, areas_m2 * floors, 0.0)


def _people(population: Layer, settings: AmountEstimateSettings, progress: Progress) -> np.ndarray:
    if not settings.population_field:
        raise InputError(
            tr(
                'Choose the {setting} of layer "{population}".',
                setting=settings.title("population_field"),
                population=population.name,
            )
        )
    return read_people(population, settings.population_field, progress)


def _area_claims(
    areas: np.ndarray, targets: np.ndarray, homes: np.ndarray | None, of_buildings: pd.DataFrame | None, reach_m: float
) -> pd.DataFrame:
    """Return each area's claims of the best kind that it has any of."""
    plain = "length" if (shapely.get_dimensions(targets) == 1).any() else "points"
    inside = overlap_claims(areas, targets)
    lacking = np.where(np.isin(np.arange(len(areas)), inside["area"]), None, areas)
    inside = pd.concat([inside, overlap_claims(lacking, targets, reach_m)]).assign(building=-1, shared_by=plain)
    if of_buildings is not None:
        better = of_buildings.assign(shared_by="buildings")
    elif homes is not None:
        per_weight = homes / np.where(shapely.get_dimensions(targets) == 1, np.fmax(shapely.length(targets), 1e-6), 1.0)
        better = inside.assign(weight=inside["weight"] * per_weight[inside["target"]], shared_by="house numbers")
        better = better[better["weight"] > 0]
    else:
        return inside.reset_index(drop=True)
    return pd.concat([better, inside[~inside["area"].isin(better["area"])]], ignore_index=True)


def _warn_of_wide_areas(
    population: Layer,
    areas: np.ndarray,
    people: np.ndarray,
    targets: np.ndarray,
    claims: pd.DataFrame,
    progress: Progress,
) -> None:
    """Name the areas that reach far beyond the layer. Their people may all live on its streets, or few of them."""
    wide = []
    for area, of_area in claims[claims["target"] >= 0].groupby("area"):
        if people[area] and shapely.area(areas[area]) * LEAST_NEAR_SHARE > np.pi * NEAR_M**2 / 4:
            inside = shapely.clip_by_rect(
                targets[of_area["target"].unique()], *shapely.buffer(areas[area], NEAR_M).bounds
            )
            near = shapely.buffer(shapely.convex_hull(shapely.geometrycollections(inside)), NEAR_M)
            if (share := shapely.intersection(areas[area], near).area / areas[area].area) < LEAST_NEAR_SHARE:
                feature = population.attributes.index[area]
                area_km2 = areas[area].area / 1e6
                wide.append(
                    tr(
                        "feature {feature} ({share:.0%} of {area_km2} km², {people:,.0f} people)",
                        feature=feature,
                        share=share,
                        area_km2=figure(area_km2),
                        people=people[area],
                    )
                )
    if wide:
        progress.warn(
            tr(
                'Only a small part of these areas of layer "{population}" lies near a street or point to serve, and '
                "all their people are placed there: {listed}. If the others live outside the town, lower the "
                "population, or leave the area out.",
                population=population.name,
                listed=some_of(wide),
            )
        )


def _totals(population: Layer, people: np.ndarray, claims: pd.DataFrame, per_person: float) -> pd.DataFrame:
    placed = claims[claims["target"] >= 0]
    totals = pd.DataFrame({"feature": population.attributes.index.astype(str), "people": people})
    totals["amount"] = people * per_person
    totals["placed"] = np.bincount(placed["area"], placed["people"], len(people)) * per_person
    return totals.assign(
        unplaced=(totals["amount"] - totals["placed"]).round(6) + 0.0,
        shared_by=claims.groupby("area")["shared_by"].first(),
    )


def _unplaced(layer: Layer, shapes: np.ndarray, people: pd.Series, settings: AmountEstimateSettings) -> pd.DataFrame:
    """Return a row for some features of a layer, whose people are given by their position in it."""
    is_missing = shapely.is_missing(shapes[people.index])
    too_far = tr(
        "No street or point to serve lies within {max_snap} m. Add one, or raise that limit.",
        max_snap=figure(settings.max_snap),
    )
    return pd.DataFrame(
        {
            "layer": layer.name,
            "feature": layer.attributes.index[people.index].astype(str),
            "people": people.to_numpy(),
            "reason": np.where(is_missing, "no_geometry", "too_far"),
            "detail": np.where(is_missing, tr("The feature has no usable geometry. Give it one."), too_far),
            "geometry": shapes[people.index],
        }
    )
