"""The command `solve`."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...base.declarations.outputs import FileOutput
from ...base.declarations.route_settings import Method, SearchSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.wording import counted, some_of
from ...routing.arc_files import read_arcs
from ...routing.budget import Budget
from ...routing.periodic_files import read_periodic
from ...routing.solving import checked_score, solve_as_set
from ...routing.vrplib_files import read_problem, solution_text
from ...tables.storage.atomic_write import drafting
from ..api.destinations import check_output, places_of

SOLUTION = FileOutput("out", "Solution", "The solution to write.", "Solutions (*.sol)")


def solve(path: Path, out: Path, settings: SearchSettings, progress: Progress) -> str:
    """Write the solution, and return a line about it."""
    check_output(SOLUTION, out, inputs := places_of([path]))
    periodic = read_periodic(path)
    if periodic and settings.method != Method.RUIN_RECREATE:
        raise InputError(f"Only the method {Method.RUIN_RECREATE.word} plans several days. Leave out --method.")
    file = periodic or read_arcs(path, progress.part(0, 0))
    problem = file.problem if file else read_problem(path)
    budget = Budget(settings.time_limit, settings.iterations)
    plan = solve_as_set(problem, settings, budget, progress)
    score = checked_score(problem, plan)
    if score.unserved:
        places = [problem.tasks[task].places[0] for task in score.unserved]
        names = some_of(dict.fromkeys(file.ids[place] if file else place + 1 for place in places))
        kind = "street" if file and not periodic else "node"
        raise InputError(f"No solution of {path} was found that serves {kind} {names}. Check its limits.")
    with drafting(SOLUTION, out, inputs) as draft:
        as_text = file.solution_text if file else partial(solution_text, problem)
        draft.write_text(as_text(plan, score.distance_m), encoding="utf-8")
    return f"Cost {score.distance_m:.10g} with {counted(len(plan.routes), 'route')}. Wrote {out}."
