"""Plan the haul by road and rail, from layers to tables."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ...base.progress import Progress
from ...base.translating import marked, tr
from ...jobs.results import Result
from ...routing.budget import Budget
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from .exact import solve_exactly
from .faults import place_faults
from .links import find_links, haul_problem
from .modes import rail_mode, road_mode
from .places import read_places
from .reporting import Haul, report_haul
from .settings import HaulMethod, HaulSettings

DEFAULT_SECONDS = 60.0
PROVEN_GAP = 1e-6


def plan_haul(layers: Mapping[str, Layer], settings: HaulSettings, progress: Progress) -> Result:
    places = read_places(layers, settings, progress)
    road = progress.wait_for(lambda: road_mode(layers, places, settings, progress))
    rail = progress.wait_for(lambda: rail_mode(layers["rails"], places, settings, progress))
    faults = place_faults(places, road, rail, settings, progress)
    places = places.assign(problem=faults, point=centres(places["geometry"].to_numpy()))
    links = find_links(places, [road, rail], settings, progress.part(0.05, 0.4))

    is_direct = (links["mode"] == "road") & links["target"].isin(places.index[places["kind"] == "destination"])
    both = _solve(
        marked("road and rail"), places, links[~is_direct | settings.allow_direct], settings, progress.part(0.4, 0.8)
    )
    alone = _solve(marked("road alone"), places, links[is_direct], settings, progress.part(0.8, 1))
    progress.reach(1)
    return report_haul(places, {"road": road, "rail": rail}, both, alone, settings, progress)


def _solve(name: str, places: pd.DataFrame, links: pd.DataFrame, settings: HaulSettings, progress: Progress) -> Haul:
    progress.reach(0)
    problem = haul_problem(places, links)
    seconds = settings.time_limit or DEFAULT_SECONDS
    if settings.haul_method == HaulMethod.GENETIC:
        # Imported late, because loading compiled code takes time.
        from .genetic import evolve

        flows = evolve(problem, Budget(seconds, settings.iterations), settings.seed, progress, settings)
    else:
        flows, bound = solve_exactly(problem, seconds, progress)
        gap = 1 - bound / score if (score := problem.score(flows)) else 0.0
        if gap < PROVEN_GAP:
            progress.note(tr("The plan by {name} is the best over the candidate paths.", name=tr(name)))
        else:
            progress.note(
                tr(
                    "The plan by {name} is within {gap:.2g}% of the best over the candidate paths.",
                    name=tr(name),
                    gap=100 * gap,
                )
            )
    if broken := list(problem.broken_rules(flows)):
        raise RuntimeError(f"The haul breaks these rules, through a fault in Waste Router: {', '.join(broken)}")
    return Haul(name, links, problem, flows)
