"""Arc routing, on benchmark files. Each solution is written to build/arcs, and costed again from there."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from statistics import mean

from waste_router.engine.routing.arc_files import read_arcs
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.solving import checked_score, solve

from .arc_check import recosted
from .harness import ROOT, Row, data, gap_percent

SOLUTIONS = ROOT / "build" / "arcs"


def _cost_of(folder: str, name: str, seconds: float) -> tuple[float, int]:
    """Return the cost of a plan as a second program finds it, and its routes."""
    path = next(found for found in data(folder).glob(f"{name}.*") if found.suffix != ".sol")
    file = read_arcs(path)
    assert file is not None
    plan = solve(file.problem, budget=Budget(seconds))
    text = file.solution_text(plan, cost := checked_score(file.problem, plan).distance_m)
    SOLUTIONS.mkdir(parents=True, exist_ok=True)
    (SOLUTIONS / f"{name}.sol").write_text(text, encoding="utf-8")
    assert recosted(path, text) == cost
    return cost, len(plan.routes)


def _known(folder: str, pattern: str = "") -> dict[str, float]:
    with next(data(folder).glob("*.csv")).open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if re.match(pattern, row["instance"])]
    return {row["instance"]: float(row.get("best_known") or row["total_seconds"]) for row in rows}


def _rows(folder: str, names: Iterable[str], seconds: float) -> Iterator[Row]:
    known = _known(folder)
    gaps = []
    for name in names:
        cost, routes = _cost_of(folder, name, seconds)
        gaps += [gap_percent(cost, known[name])] if name in known else []
        compared = (f"{known[name]:,.0f}", gaps[-1]) if name in known else ("", "")
        yield {"Instance": name, "Known": compared[0], "Ours": f"{cost:,.0f}", "Routes": routes, "Gap (%)": compared[1]}
    yield {"Instance": "Mean", "Ours": f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)} reached", "Gap (%)": mean(gaps)}


def small() -> Iterator[Row]:
    """The gdb and val cases at 10 s."""
    return _rows("carp", _known("carp", "gdb|val"), 10)


def eglese() -> Iterator[Row]:
    """The egl-e and egl-s cases at 10 s."""
    return _rows("carp", _known("carp", "egl-[es]"), 10)


def large() -> Iterator[Row]:
    """The ten large cases at 60 s."""
    return _rows("carp-large", _known("carp-large"), 60)


def mixed() -> Iterator[Row]:
    """The Lpr cases, which have one-way streets, at 10 s."""
    return _rows("lpr", _known("lpr"), 10)


def with_tips() -> Iterator[Row]:
    """The cases with disposal sites and a shift limit: Lpr_IF at 10 s, and the South African ones at 60 s."""
    yield from _rows("mcarptif", _known("mcarptif"), 10)
    for path in sorted(data("mcarptif").glob("Cen-*.dat")):
        cost, routes = _cost_of("mcarptif", path.stem, 60)
        yield {"Instance": path.stem, "Ours": f"{cost:,.0f}", "Routes": routes}
