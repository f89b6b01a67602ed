"""Find candidate paths between the places, price them, and keep the best of each pair as its link."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.fleet_settings import Windows
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...routing.problem import VehicleType, Window
from .modes import Mode, PathWeights
from .problem import LINK, HaulProblem
from .settings import HaulSettings

AIMS = ["cost", "risk", "co2_kg"]
VEHICLE_COSTS = ["road", "rail", "windows", "maintenance", "labour"]
_PATH = {"mode": object, "origin": int, "target": int, "distance_m": float, "duration_s": float, "risk": float}


class Tariff(NamedTuple):
    """One mode's vehicle."""

    capacity: int
    loading: float
    """Per pack."""
    maintenance: float
    per_m: float
    per_s: float
    co2_per_m: float


def _tariff(mode: str, settings: HaulSettings) -> Tariff:
    kind = "truck" if mode == "road" else "train"
    rates = {"fixed_cost": 1, "cost_per_km": 1000, "cost_per_hour": 3600, "co2_per_km": 1000}
    packs = (settings.container_packs, 0.0) if mode == "road" else (settings.train_packs, settings.loading_price)
    return Tariff(*packs, *(getattr(settings, f"{kind}_{name}") / unit for name, unit in rates.items()))


def find_links(places: pd.DataFrame, modes: list[Mode], settings: HaulSettings, progress: Progress) -> pd.DataFrame:
    """Return the links with what one vehicle costs on each, and what a vehicle and a pack add to the score."""
    weights = pd.Series([settings.cost_weight, settings.risk_weight, settings.emission_weight], AIMS, dtype=float)
    if not weights.any():
        raise InputError(
            tr(
                "All three weights are 0. Set at least one, such as {setting}, above 0.",
                setting=settings.title("cost_weight"),
            )
        )
    usable = places[places["problem"] == ""]
    sites = usable.index[usable["packs"] > 0].tolist()
    stations, destinations = (usable.index[usable["kind"] == kind].tolist() for kind in ("station", "destination"))
    ends = {"road": (sites, stations + destinations), "rail": (stations, destinations)}

    def candidates(weightings: list[tuple[Mode, PathWeights]], step_progress: Progress) -> list[dict[str, Any]]:
        return [
            path
            for done, (mode, path_weights) in enumerate(weightings)
            for path in mode.paths(path_weights, *ends[mode.name], step_progress.part(done / len(weightings), 1))
        ]

    tariffs = {mode.name: _tariff(mode.name, settings) for mode in modes}
    pure = [PathWeights(per_m=1), PathWeights(per_s=1), PathWeights(per_risk=1)]
    cheapest = [(mode, PathWeights(tariffs[mode.name].per_m, tariffs[mode.name].per_s)) for mode in modes]
    paths = candidates(
        [(mode, path_weights) for mode in modes for path_weights in pure] + cheapest, progress.part(0, 0.7)
    )
    rates = weights / weights.sum() / _divisors(_priced(paths, places, settings), places)

    blends = []
    for mode in modes:
        tariff = tariffs[mode.name]
        per_m = rates["cost"] * tariff.per_m + rates["co2_kg"] * tariff.co2_per_m
        for late_per_s in (0.0, settings.late_price / 3600) if mode.name == "road" else (0.0,):
            blends.append((mode, PathWeights(per_m, rates["cost"] * (tariff.per_s + late_per_s), rates["risk"])))
    links = _priced(paths + candidates(blends, progress.part(0.7, 1)), places, settings)
    links = links.assign(per_vehicle=links[AIMS] @ rates, per_pack=links["loading"] * rates["cost"])
    links = links.sort_values(["origin", "target", "per_vehicle", "distance_m"]).drop_duplicates(["origin", "target"])
    return links.reset_index(drop=True)


def haul_problem(places: pd.DataFrame, links: pd.DataFrame) -> HaulProblem:
    records = np.zeros(len(links), LINK)
    for name in LINK.names:
        records[name] = links[name]
    packs, fleet, intake = (places[name].to_numpy() for name in ("packs", "fleet", "intake"))
    return HaulProblem(records, packs, fleet, intake, (places["kind"] == "station").to_numpy())


def _priced(paths: list[dict[str, Any]], places: pd.DataFrame, settings: HaulSettings) -> pd.DataFrame:
    """Add the times, costs and emissions of one vehicle to each path. Those that miss a hard window are dropped."""
    table = pd.DataFrame(paths, columns=[*_PATH, "pieces"]).astype(_PATH)
    tariffs = pd.DataFrame([_tariff(mode, settings) for mode in table["mode"]], columns=Tariff._fields, dtype=float)
    ready_s = places["ready_s"].to_numpy()[table["origin"]]
    hours = places[["open_s", "close_s"]].to_numpy(dtype=float)[table["target"]]
    late_s = np.array([_late_s(*leg) for leg in zip(ready_s, table["duration_s"], hours, strict=True)])
    wait_s = np.where(settings.station_windows == Windows.PRICED, 0.0, np.maximum(-late_s, 0))
    late_s += wait_s
    travel = table["distance_m"] * tariffs["per_m"]
    by_rail = table["mode"] == "rail"
    table = table.join(tariffs[["capacity", "loading", "maintenance"]]).assign(
        depart_s=ready_s + wait_s,
        late_s=late_s,
        road=np.where(by_rail, 0.0, travel),
        rail=np.where(by_rail, travel, 0.0),
        windows=np.abs(late_s) * np.where(late_s > 0, settings.late_price, settings.early_price) / 3600,
        labour=table["duration_s"] * tariffs["per_s"],
        co2_kg=table["distance_m"] * tariffs["co2_per_m"],
    )
    table["cost"] = table[VEHICLE_COSTS].sum(axis=1)
    return table[table["late_s"] < 1e-3] if settings.station_windows == Windows.HARD else table


def _late_s(ready_s: float, duration_s: float, hours: np.ndarray) -> float:
    """Return how long after a daily window a truck comes; negative for how long before."""
    if np.isnan(hours[0]):
        return 0.0
    open_s, close_s = Window(*hours).during(VehicleType(0, start_s=ready_s + duration_s, max_duration_s=0))
    return ready_s + duration_s - float(np.clip(ready_s + duration_s, open_s, close_s))


def _divisors(paths: pd.DataFrame, places: pd.DataFrame) -> pd.Series:
    """Return what each aim comes to if every site's packs take their worst way for it, in full vehicles."""
    per_pack = paths[AIMS].div(paths["capacity"], axis=0)
    per_pack["cost"] += paths["loading"]
    by_rail = paths["mode"] == "rail"
    onward = per_pack[by_rail].groupby(paths["origin"][by_rail]).max().reindex(paths["target"][~by_rail]).fillna(0.0)
    worst = (per_pack[~by_rail] + onward.to_numpy()).groupby(paths["origin"][~by_rail]).max()
    totals = worst.mul(places["packs"], axis=0).sum()
    return totals.where(totals > 0, 1.0)
