"""The published methods on real streets, with and without the polish. Each search has 20 s on one core."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any
from unittest.mock import patch

import pandas as pd

from waste_router.engine import Method, plan_routes, plan_shifts
from waste_router.engine.base.declarations.method_settings import MethodSettings
from waste_router.engine.routing.methods.polished.guides import Ants, ChaoticParticles, Guide
from waste_router.engine.routing.methods.polished.member import STEPS_PER_TRY, Member
from waste_router.engine.routing.methods.polished.search import GUIDES

from . import towns
from .harness import Row, gap_percent, one_core_each

SEARCH_S = 20
SEEDS = (1, 2, 3)
JOBS = list(product(("Cambridge", "District"), (1, 2)))
"""A town and its number of shifts."""


class AntsWithoutTrail(Ants):
    def lay_trail(self, best: Member) -> None:
        """The ants go by nearness alone."""


class ParticleWithoutSwarm(ChaoticParticles):
    @staticmethod
    def member_count(parameters: MethodSettings) -> int:
        return 1

    def remember(self, index: int) -> None:
        """With no best plan to pull it, the velocity stays 0, and the vehicle is drawn by lot."""


class PolishAlone(Ants):
    def iterate(self) -> int:
        self.members[0].polish(STEPS_PER_TRY)
        return 1


def _measured(town: str, shifts: int, **settings: Any) -> dict[str, float]:
    job = (towns.cambridge() if town == "Cambridge" else towns.district()) | settings | {"time_limit": SEARCH_S}
    result = plan_routes(**job) if shifts == 1 else plan_shifts(**job, radius=100)
    names = {
        "Routes": "VEHICLES_USED",
        "Trucks": "TRUCKS_NEEDED",
        "Spread, %": "SPREAD_PERCENT",
        "Stray, %": "STRAY_PERCENT",
    }
    return {
        "km": result.numbers["TOTAL_DISTANCE_M"] / 1000,
        "Hours": result.tables["routes"]["duration_s"].sum() / 3600,
        **{title: result.numbers[name] for title, name in names.items()},
    }


def against_the_default() -> Iterator[Row]:
    """Means of three seeds at the default settings, and each seed's trucks and routes."""
    methods = (Method.RUIN_RECREATE, Method.ANT_COLONY, Method.CHAOTIC_SWARM)
    cases = list(product(JOBS, methods, SEEDS))
    runs = pd.DataFrame(one_core_each(lambda case: _measured(*case[0], method=case[1], seed=case[2]), cases))
    by_case = runs.groupby([runs.index // (len(methods) * len(SEEDS)), runs.index // len(SEEDS) % len(methods)])
    for (job, method), rows in by_case:
        default_km = by_case.get_group((job, 0))["km"].mean()
        yield {
            "Job": JOBS[job][0],
            "Shifts": JOBS[job][1],
            "Method": methods[method].word,
            **{name: "/".join(f"{count:.0f}" for count in rows[name]) for name in ("Trucks", "Routes")},
            "Over the default, %": gap_percent(rows["km"].mean(), default_km),
            **rows[["km", "Hours", "Spread, %", "Stray, %"]].mean().to_dict(),
        }


def what_each_part_adds() -> Iterator[Row]:
    """Kilometres of each job with the first seed, and means over the four."""
    variants: dict[str, tuple[Method, bool, type[Guide] | None]] = {
        **{f"{method.word}, as published": (method, False, None) for method in GUIDES},
        "aco, polished, no trail": (Method.ANT_COLONY, True, AntsWithoutTrail),
        "cpso, polished, no swarm": (Method.CHAOTIC_SWARM, True, ParticleWithoutSwarm),
        **{f"{method.word}, polished": (method, True, None) for method in GUIDES},
        "the polish alone, from one ant's tour": (Method.ANT_COLONY, True, PolishAlone),
    }
    for title, (method, polish, guide) in variants.items():
        with patch.dict(GUIDES, {method: guide or GUIDES[method]}):
            settings = {"method": method, "polish": polish}
            runs = pd.DataFrame(one_core_each(lambda job, given=settings: _measured(*job, **given), JOBS))  # type: ignore[misc]
        yield {
            "Search": title,
            **{f"{town} {shifts}": f"{km:.0f}" for (town, shifts), km in zip(JOBS, runs["km"], strict=True)},
            "Routes in all": int(runs["Routes"].sum()),
            **runs[["Hours", "Spread, %", "Stray, %"]].mean().to_dict(),
        }
