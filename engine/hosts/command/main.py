"""Plan waste collection routes without QGIS."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ...base.declarations.outputs import FileOutput
from ...base.declarations.route_settings import Method, SearchSettings
from ...base.errors import InputError
from ...base.wording import counted, some_of
from ...jobs.spec import JobSpec
from ...planners.routes.specs import PLAN_ROUTES
from ...planners.shifts.specs import PLAN_SHIFTS
from ...planners.week.specs import PLAN_WEEK
from ...planners.whole_streets.specs import PLAN_STREETS
from ...prepare.amounts.specs import ESTIMATE_AMOUNTS
from ...tables.storage.atomic_write import drafting
from .. import sample
from . import importing
from .arguments import add_layers, add_out, add_settings, flag, given_settings
from .console import PROGRESS, check_geopackage, check_output, finish, inputs_at

SOLUTION = FileOutput("out", "Solution", "The solution to write.", "Solutions (*.sol)")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, output to a file or a pipe has the local code page, which lacks most of the world's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. Nothing was written.", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="waste-router", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("sample", help="write the sample town into a folder")
    command.add_argument("folder", type=Path)
    command.set_defaults(run=_sample)

    command = commands.add_parser(
        "plan",
        help="plan routes on streets",
        epilog='From a file with several layers, the one named like the option is read; or use "FILE|layername=NAME".',
    )
    add_layers(command, PLAN_SHIFTS.layers)
    add_out(command)
    add_settings(command, PLAN_ROUTES.settings)
    shifts = command.add_argument_group("day and night shifts", "--radius switches these on, and has no default.")
    add_settings(shifts, PLAN_SHIFTS.settings, but=PLAN_ROUTES.settings)
    command.set_defaults(run=_plan)

    for name, job, about in (
        ("plan-week", PLAN_WEEK, "plan the days and routes of a whole week"),
        ("plan-streets", PLAN_STREETS, "plan routes that serve whole streets"),
        ("estimate-amounts", ESTIMATE_AMOUNTS, "estimate the amounts of streets or points"),
    ):
        command = commands.add_parser(name, help=about)
        add_layers(command, job.layers)
        add_out(command)
        add_settings(command, job.settings)
        command.set_defaults(run=partial(_run, job))

    command = commands.add_parser("solve", help="solve a benchmark problem: VRPLIB, periodic or arc routing")
    command.add_argument("file", type=Path)
    command.add_argument("--out", type=Path, required=True, metavar="FILE.sol", help=SOLUTION.help)
    add_settings(command, SearchSettings)
    command.set_defaults(run=_solve)
    importing.add_commands(commands)
    return parser


def _sample(arguments: argparse.Namespace) -> None:
    path = sample.write_sample(arguments.folder)
    layers = " ".join(f'{flag(name)} "{path}"' for name in sample.LAYERS)
    settings = " ".join(f"{flag(name)} {value}" for name, value in sample.SETTINGS.items())
    print(f"Wrote {path}. {sample.CREDIT}\nPlan it with:")
    print(f'waste-router plan {layers} {settings} --out "{path.with_name("plan.gpkg")}"')


# The commands below import the engine late, so that --help answers at once.


def _plan(arguments: argparse.Namespace) -> None:
    sources = {layer.name: getattr(arguments, layer.name) for layer in PLAN_SHIFTS.layers}
    settings = given_settings(arguments, PLAN_SHIFTS.settings)
    job = PLAN_SHIFTS if "radius" in settings else PLAN_ROUTES
    known = {*given_settings(arguments, job.settings), *(layer.name for layer in job.layers)}
    if stray := [name for name, value in (sources | settings).items() if value is not None and name not in known]:
        raise InputError(f"{flag(stray[0])} belongs to a shift plan. Add --radius, or leave it out.")
    _run(job, arguments)


def _run(job: JobSpec, arguments: argparse.Namespace) -> None:
    from ..api.functions import run_job

    sources = {layer.name: getattr(arguments, layer.name) for layer in job.layers}
    settings = given_settings(arguments, job.settings)
    check_geopackage(arguments.out, inputs_at(sources.values()), job)
    finish(run_job(job, sources, settings, PROGRESS), arguments.out)


def _solve(arguments: argparse.Namespace) -> None:
    from ...routing.arc_files import read_arcs
    from ...routing.budget import Budget
    from ...routing.periodic_files import read_periodic
    from ...routing.solving import checked_score, solve_as_set
    from ...routing.vrplib_files import read_problem, solution_text

    settings = SearchSettings(**given_settings(arguments, SearchSettings))
    check_output(SOLUTION, arguments.out, inputs := inputs_at([arguments.file]))
    periodic = read_periodic(arguments.file)
    if periodic and settings.method != Method.RUIN_RECREATE:
        raise InputError(f"Only the method {Method.RUIN_RECREATE.word} plans several days. Leave out --method.")
    file = periodic or read_arcs(arguments.file, PROGRESS.part(0, 0))
    problem = file.problem if file else read_problem(arguments.file)
    budget = Budget(settings.time_limit, settings.iterations)
    plan = solve_as_set(problem, settings, budget, PROGRESS)
    score = checked_score(problem, plan)
    if score.unserved:
        places = [problem.tasks[task].places[0] for task in score.unserved]
        names = some_of(dict.fromkeys(file.ids[place] if file else place + 1 for place in places))
        kind = "street" if file and not periodic else "node"
        raise InputError(f"No solution of {arguments.file} was found that serves {kind} {names}. Check its limits.")
    with drafting(SOLUTION, arguments.out, inputs) as draft:
        as_text = file.solution_text if file else partial(solution_text, problem)
        draft.write_text(as_text(plan, score.distance_m), encoding="utf-8")
    print(f"Cost {score.distance_m:.10g} with {counted(len(plan.routes), 'route')}. Wrote {arguments.out}.")
