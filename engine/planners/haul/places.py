"""Read the sites, loading stations and destinations of a haul into one table."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import figure, some_of
from ...tables.inputs.clock_times import clock_s
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, read_facilities
from ...tables.inputs.values import quantities
from .settings import HaulSettings

SAME_SITE_M = 50.0
MOST_PACKS = 10_000_000


def read_places(layers: Mapping[str, Layer], settings: HaulSettings, progress: Progress) -> pd.DataFrame:
    """Return the sites, the stations and the destinations. A row's number is its place; limits are in packs."""
    hours = settings.station_open_field, settings.station_close_field
    stations = read_facilities(layers["loading_stations"], "station", *hours).assign(kind="station")
    stations["fleet"] = _numbers(layers["loading_stations"], settings.trains_field, stations, settings.trains or np.inf)
    destinations = read_facilities(layers["destinations"], "destination").assign(kind="destination")
    intake = _numbers(layers["destinations"], settings.intake_field, destinations, np.inf)
    destinations["intake"] = intake / settings.pack_amount + 1e-9
    places = pd.concat([_sites(layers, settings, progress), stations, destinations], ignore_index=True)
    places = places.fillna({"amount": 0.0, "fleet": 0.0, "intake": np.inf})
    packs = np.ceil(places["amount"] / settings.pack_amount - 1e-9)
    if packs.sum() > MOST_PACKS:
        raise InputError(
            tr(
                "The sites hold {packs:,.0f} packs, and at most {most_packs:,} can be planned. Check that {setting} "
                "is in the unit of the amounts.",
                packs=packs.sum(),
                most_packs=MOST_PACKS,
                setting=settings.title("pack_amount"),
            )
        )
    return places.assign(
        packs=packs.astype(np.int64), fleet=np.floor(places["fleet"]), intake=np.floor(places["intake"])
    )


def _numbers(layer: Layer, field: str, places: pd.DataFrame, usual: float) -> np.ndarray:
    values = quantities(layer, field, [f'"{name}"' for name in places["name"]])
    return np.where(np.isnan(values), usual, values)


def _sites(layers: Mapping[str, Layer], settings: HaulSettings, progress: Progress) -> pd.DataFrame:
    usual = {
        "kind": "site",
        "fleet": settings.trucks or np.inf,
        "ready_s": clock_s(settings.departure, settings.title("departure")),
    }
    if "tipped" not in layers and not ("disposal" in layers and settings.site_amount_field):
        raise InputError(
            tr(
                "There is nothing to haul. Give the disposal sites with {setting}, or the visits of a route plan.",
                setting=settings.title("site_amount_field"),
            )
        )
    sites = []
    if layer := layers.get("disposal"):
        given_sites = read_facilities(layer, "site").assign(**usual)
        given_sites["fleet"] = _numbers(layer, settings.trucks_field, given_sites, settings.trucks or np.inf)
        given_sites["amount"] = _numbers(layer, settings.site_amount_field, given_sites, np.nan)
        if settings.site_amount_field and len(empty := given_sites["name"][given_sites["amount"].isna()]):
            where = tr(
                'Field "{site_amount_field}" of layer "{layer}"',
                site_amount_field=settings.site_amount_field,
                layer=layer.name,
            )
            progress.warn(tr("{where} is empty for {listed}; 0 is used there.", where=where, listed=some_of(empty)))
        sites = given_sites.fillna({"amount": 0.0}).to_dict("records")
    for tip in _tips(layers["tipped"]).itertuples() if "tipped" in layers else ():
        gaps_m = [site["geometry"].distance(tip.geometry) for site in sites]
        if min(gaps_m, default=np.inf) > SAME_SITE_M:
            title = tr('"{tip}" in layer "{tipped}"', tip=tip.name, tipped=layers["tipped"].name)
            sites.append(usual | {"name": tip.name, "title": title, "geometry": tip.geometry, "amount": 0.0})
            gaps_m.append(0.0)
        site = sites[int(np.argmin(gaps_m))]
        site |= {"amount": site["amount"] + tip.amount, "ready_s": max(site["ready_s"], tip.arrive_s)}
        progress.note(tr('The route plan tips {amount} at "{name}".', amount=figure(tip.amount), name=site["name"]))
    if not any(site["amount"] for site in sites):
        raise InputError(
            tr("No disposal site holds any waste. Check the amounts, and the layer's filter and selection.")
        )
    return pd.DataFrame(sites)


def _tips(visits: Layer) -> pd.DataFrame:
    """Return what a route plan tips at each position, and when it last does."""
    is_plan = all(visits.find(field) for field in ("kind", "stop_id", "amount"))
    is_tip = is_plan and (visits.texts("kind") == "tip").to_numpy()
    if is_plan:
        # What is tipped at a transfer station is tipped again at the landfill.
        stations = visits.texts("stop_id")[visits.texts("kind") == "load"]
        is_tip = is_tip & ~visits.texts("stop_id").isin(stations).to_numpy()
    if not np.any(is_tip):
        raise InputError(
            tr('Layer "{visits}" has no tips. Choose the Visits layer that Plan routes wrote.', visits=visits.name)
        )
    names = [tr("feature {feature}", feature=feature) for feature in visits.attributes.index]
    tips = pd.DataFrame(
        {
            "name": visits.texts("stop_id").to_numpy(),
            "geometry": centres(visits.shapes),
            "feature": names,
            **{field: np.nan_to_num(quantities(visits, visits.find(field), names)) for field in ("amount", "arrive_s")},
        }
    )[is_tip]
    if len(nowhere := tips["feature"][tips["geometry"].isna()]):
        raise InputError(
            tr(
                'These tips of layer "{visits}" have no position: {listed}. Give them one.',
                visits=visits.name,
                listed=some_of(nowhere),
            )
        )
    x, y = shapely.get_coordinates(tips["geometry"].to_numpy()).round().T
    return tips.groupby([x, y]).agg({"name": "first", "geometry": "first", "amount": "sum", "arrive_s": "max"})
