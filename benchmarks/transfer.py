"""A made-up case of Danang's size on Guelph's streets: 1,195 gather sites, 8 stations and 327 vehicles."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from resource import RUSAGE_SELF, getrusage
from statistics import mean

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.cluster.vq import kmeans2

from waste_router.engine.base.charts import COLOURS, new_chart
from waste_router.engine.base.declarations.route_settings import Kerb
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.layer_files import as_layer, project
from waste_router.engine.planners.transfer.evaluator import delivered, movements
from waste_router.engine.planners.transfer.planning import plan_transfer
from waste_router.engine.planners.transfer.problem import TransferProblem
from waste_router.engine.planners.transfer.problem_builder import build_transfer_instance
from waste_router.engine.planners.transfer.settings import TransferMethod, TransferSettings
from waste_router.engine.planners.transfer.solving import solve_transfer
from waste_router.engine.tables.inputs.layer import Layer
from waste_router.engine.tables.inputs.projection import into_metres

from . import towns
from .harness import ROOT, Row, one_core_each, one_thread

SEEDS = range(1, 4)
SECONDS = 30.0
TOTAL_KG = 11_389_102
"""Danang's daily amount, and below its hours, are those of Son (2014)."""
METHODS = (
    TransferMethod.DIRECT_ONLY,
    TransferMethod.NEAREST,
    TransferMethod.PSO,
    TransferMethod.PSOPC,
    TransferMethod.CPSO,
    TransferMethod.GUIDED,
)
NAMES = {
    TransferMethod.DIRECT_ONLY: "Nearest site, forklifts alone",
    TransferMethod.NEAREST: "Nearest site",
    TransferMethod.GUIDED: "Default",
}
FLEET = {
    "name": ["tricycle", "forklift", "hook-lift"],
    "role": ["cart", "direct", "hauler"],
    "number": [190, 95, 42],
    "capacity": [280, 4000, 9000],
    "speed": [12, 30, 30],
    "max_trips": [30, 20, 12],
}
SETTINGS = TransferSettings(
    direction_field="ONE_WAY",
    amount_field="kg",
    max_snap=300,
    shift_start="08:00",
    shift_hours=10,
    no_driving="06:30-08:00, 17:00-18:00",
    service_seconds=300,
    tip_minutes=10,
    time_limit=SECONDS,
)

Curve = list[tuple[float, float]]


def _layers(sites: gpd.GeoDataFrame) -> dict[str, Layer]:
    """Return the layers for some sites, with a station in the middle of each of eight clusters."""
    files = towns.guelph()
    xy = shapely.get_coordinates(sites.geometry.values)
    middles = [np.hypot(*(xy - centre).T).argmin() for centre in kmeans2(xy, 8, minit="++", seed=1)[0]]
    stations = sites.iloc[middles][["geometry"]].assign(capacity=[2000, 3000, 4000, 6000] * 2)
    sources = {role: files[role] for role in ("roads", "depots", "disposal")} | {"stops": sites, "stations": stations}
    layers = into_metres({role: as_layer(source, role) for role, source in sources.items()}, "roads", project)[0]
    return layers | {"fleet": as_layer(pd.DataFrame(FLEET), "fleet")}


@cache
def danang_sized(settings: TransferSettings, total_kg: float) -> TransferProblem:
    """Return the case. The sites are drawn from the addresses, and their amounts are log-normal."""
    sites = gpd.read_file(towns.guelph()["stops"]).sample(1195, random_state=1)
    shares = np.random.default_rng(1).lognormal(0, 0.8, len(sites))
    sites["kg"] = np.round(total_kg * shares / shares.sum())
    return build_transfer_instance(_layers(sites), settings, SILENT).transfer


def measure(settings: TransferSettings, total_kg: float = TOTAL_KG) -> tuple[dict[str, float], Curve]:
    """Return a run's figures, and the tonnes that it had reached at each time."""
    system = danang_sized(
        replace(SETTINGS, shift_start=settings.shift_start, shift_hours=settings.shift_hours), total_kg
    )
    began = time.perf_counter()
    curve = []
    answer = solve_transfer(system, settings, SILENT, lambda kg: curve.append((time.perf_counter() - began, kg / 1000)))
    amount = delivered(movements(system, answer.routes))
    figures = {
        "Delivered, t": amount / 1000,
        "Bound, t": answer.bound / 1000,
        "Gap, %": 100 * (1 - amount / answer.bound),
        "km": sum(route.distance_m for route in answer.routes) / 1000,
        "Hours": sum(route.duration_s for route in answer.routes) / 3600,
        "Seconds": time.perf_counter() - began,
    }
    return figures, [*curve, (figures["Seconds"], figures["Delivered, t"])]


def _warm_up() -> None:
    for method in METHODS:
        measure(replace(SETTINGS, transfer_method=method, particles=2, time_limit=0, iterations=1))


def methods() -> Iterator[Row]:
    """Each method at 30 s on one core, as the mean of three seeds. The chart goes to build/bench/convergence.png."""
    _warm_up()
    cases = [replace(SETTINGS, transfer_method=method, seed=seed) for seed, method in product(SEEDS, METHODS)]
    outcomes = list(one_core_each(measure, cases))
    chart, axes = new_chart("What reaches the landfill, by search time (three seeds)", "Seconds", "Tonnes")
    for index, (method, colour) in enumerate(zip(METHODS, COLOURS[::-1], strict=True)):
        runs = outcomes[index :: len(METHODS)]
        name = NAMES.get(method, method.name)
        for number, (_, curve) in enumerate(runs):
            seconds, tonnes = zip(*curve, (SECONDS, curve[-1][1]), strict=True)
            axes.plot(
                seconds, tonnes, color=colour, linewidth=1, drawstyle="steps-post", label=None if number else name
            )
        amounts = [figures["Delivered, t"] for figures, _ in runs]
        means = {column: mean(figures[column] for figures, _ in runs) for column in runs[0][0]}
        yield {"Method": name, **means, "Range, t": f"{min(amounts):,.1f} to {max(amounts):,.1f}"}
    axes.axhline(means["Bound, t"], color="#222222", linestyle="--", linewidth=1, label="Upper bound")
    axes.set_ylim(bottom=0.7 * means["Bound, t"])
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    (ROOT / "build" / "bench").mkdir(parents=True, exist_ok=True)
    chart.savefig(ROOT / "build" / "bench" / "convergence.png")


def short_shift() -> Iterator[Row]:
    """The same fleet with a quarter of the waste, from 14:00 to 19:00 and so across a ban. One seed at 60 s."""
    _warm_up()
    for method in (TransferMethod.NEAREST, TransferMethod.GUIDED):
        settings = replace(SETTINGS, transfer_method=method, time_limit=60, shift_start="14:00", shift_hours=5)
        with one_thread():
            yield {"Method": NAMES[method], **measure(settings, TOTAL_KG / 4)[0]}


def every_address() -> Iterator[Row]:
    """All of Guelph's addresses as gather sites, with the same stations and fleet, at the default search time."""
    _warm_up()
    settings = replace(SETTINGS, amount_field="", default_amount=15, kerb=Kerb.RIGHT, service_seconds=15, time_limit=0)
    began = time.perf_counter()
    numbers = plan_transfer(_layers(gpd.read_file(towns.guelph()["stops"])), settings, SILENT).numbers
    yield {"Seconds": time.perf_counter() - began, "GB": getrusage(RUSAGE_SELF).ru_maxrss / 2**20, **numbers}


def full_swarm() -> Iterator[Row]:
    """The chaotic swarm at the paper's 200 particles by 20,000 iterations, on every core."""
    _warm_up()
    yield {**measure(replace(SETTINGS, transfer_method=TransferMethod.CPSO, time_limit=0, iterations=20_000))[0]}
