"""Waste Router beside its peers: the same costs, wall time and cores, for distance alone."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import pandas as pd

from waste_router.engine.routing.problem import Problem
from waste_router.engine.routing.vrplib_files import read_problem

from . import towns
from .cvrp import best_known
from .distance_bound import distance_bound_m
from .drawn_instances import RECIPES, write_instance
from .harness import Row, data, gap_percent
from .peers import OURS, PEERS, PLANE_PEERS, Run, models_of, run_solver

OVERRUN = 1.25
DETERMINISTIC = ("OR-Tools", "VROOM")
"""These take no seed, and are run once."""


def seeds() -> tuple[int, ...]:
    return tuple(range(1, 1 + int(os.environ.get("SEEDS", 1 if os.environ.get("QUICK") else 3))))


def _mean_run(
    solver: str, problem: Problem, seconds: float, earlier: Run | None = None, file: Path | None = None
) -> Run:
    """Run a solver with its best model: that of an earlier run, or else the best of all with the first seed."""
    models = models_of(solver, problem) if earlier is None else (earlier.model,)
    first, *others = seeds()[: 1 if solver in DETERMINISTIC else None]
    best = min(run_solver(solver, model, problem, seconds, first, file) for model in models)
    runs = [best, *(run_solver(solver, best.model, problem, seconds, seed, file) for seed in others)]
    return Run(mean(run.distance_m for run in runs), max(run.seconds for run in runs), best.model)


def _cell(value: float, run: Run, seconds: float, digits: int) -> str:
    text = f"{value:,.{digits}f}" if math.isfinite(value) else "no valid plan"
    return text + (f" ({run.seconds:.0f} s)" if run.seconds > OVERRUN * seconds else "")


def street_job(name: str) -> Iterator[Row]:
    problem = towns.problem_of(getattr(towns, name)())
    runs: dict[str, Run] = {}
    for seconds in (10,) if os.environ.get("QUICK") else (10, 60):
        runs = {solver: _mean_run(solver, problem, seconds, runs.get(solver)) for solver in (OURS, *PEERS)}
        best_m = min(runs[peer].distance_m for peer in PEERS)
        cells = {solver: _cell(run.distance_m / 1000, run, seconds, 1) for solver, run in runs.items()}
        row = {"Job": name.capitalize(), "Seconds": seconds, **cells}
        row["Ours to the best peer"] = f"{runs[OURS].distance_m / best_m:.3f}" if best_m < math.inf else ""
        yield row | {"Models": ", ".join(runs[peer].model for peer in PEERS if runs[peer].distance_m < math.inf)}
    early = _mean_run(OURS, problem, seconds / 10)
    yield {
        "Job": name.capitalize(),
        "Seconds": f"{seconds / 10:g} against {seconds}",
        OURS: _cell(early.distance_m / 1000, early, seconds / 10, 1),
        "Ours to the best peer": f"{early.distance_m / best_m:.3f}",
    }


def cambridge() -> Iterator[Row]:
    """Kilometres on Cambridge's streets. A time in brackets is that of a peer that overran."""
    return street_job("cambridge")


def district() -> Iterator[Row]:
    """The same for the district."""
    return street_job("district")


def guelph() -> Iterator[Row]:
    """The same for all of Guelph."""
    return street_job("guelph")


def distance_bounds() -> Iterator[Row]:
    """The kilometres that no plan of each street job can undercut."""
    for job in (towns.cambridge, towns.district, towns.guelph):
        yield {"Job": job.__name__.capitalize(), "Bound, km": distance_bound_m(towns.problem_of(job())) / 1000}


def _gaps(references: dict[Path, float], solvers: tuple[str, ...], seconds: float) -> Iterator[Row]:
    gaps = []
    for path, best in references.items():
        problem = read_problem(path)
        runs = {solver: _mean_run(solver, problem, seconds, file=path) for solver in solvers}
        gaps.append({solver: gap_percent(run.distance_m, best) for solver, run in runs.items()})
        cells = {solver: _cell(gaps[-1][solver], run, seconds, 2) for solver, run in runs.items()}
        yield {"Instance": path.stem, **cells}
    yield {"Instance": "Mean", **{solver: mean(instance_gaps[solver] for instance_gaps in gaps) for solver in solvers}}


def _best_known(names: list[str]) -> dict[Path, float]:
    return {path: best_known(path) for path in (data("cvrp") / f"{name}.vrp" for name in names)}


def x_instances() -> Iterator[Row]:
    """Gap in percent to the best known value on the X instances, at 10 s."""
    names = sorted((path.stem for path in data("cvrp").glob("X-*.vrp")), key=lambda name: int(name.split("-")[1][1:]))
    return _gaps(_best_known(names[:: 3 if os.environ.get("QUICK") else 1]), (OURS, *PLANE_PEERS, "PyVRP"), 10)


def fresh_instances() -> Iterator[Row]:
    """The same on instances that nothing was tuned on. The gap is to the better of ours and AILS-II's at 30 s."""
    with tempfile.TemporaryDirectory() as folder:
        references = {
            path: min(
                run_solver(solver, "", read_problem(path), 30, 9, path).distance_m for solver in (OURS, "AILS-II")
            )
            for path in (write_instance(recipe, Path(folder)) for recipe in RECIPES)
        }
        yield from _gaps(references, (OURS, *PLANE_PEERS), 10)


def cities() -> Iterator[Row]:
    """The same on Leuven1 and Antwerp1, with 3,000 and 6,000 stops, at 60 s."""
    return _gaps(_best_known(["Leuven1", "Antwerp1"]), (OURS, "AILS-II"), 60)


def xl_instances() -> Iterator[Row]:
    """The same on seven XL instances, with 1,467 to 5,173 stops, at 60 s. Their best known values are second-hand."""
    return _xl(slice(7))


def largest_xl_instances() -> Iterator[Row]:
    """The same on three with up to 10,000 stops, for which AILS-II may have no plan in time."""
    return _xl(slice(7, None))


def _xl(chosen: slice) -> Iterator[Row]:
    rows = list(pd.read_csv(data("cvrp-xl") / "best_known.csv").itertuples(index=False))[chosen]
    references = {
        data("cvrp-xl") / f"{row[0]}.vrp": float(row[1]) for row in rows[:: 3 if os.environ.get("QUICK") else 1]
    }
    return _gaps(references, (OURS, "AILS-II"), 60)
