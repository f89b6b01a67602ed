"""Plan waste collection without QGIS. Each job of the Processing toolbox is a command."""

from __future__ import annotations

import argparse
import io
import json
import math
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...base.declarations.options import Settings
from ...base.declarations.route_settings import FileSearchSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...planners.routes.specs import PLAN_ROUTES
from ...planners.shifts.specs import PLAN_SHIFTS
from ...prepare.importing.settings import DownloadSettings
from ...prepare.importing.specs import IMPORT_OSM
from .. import sample
from ..catalogue import CATALOGUE, entry_named
from .arguments import UNSERVED_STATUS, add_job, add_settings, flag

PROGRESS = Progress(
    note=lambda text: print(text, file=sys.stderr), warn=lambda text: print(f"Warning: {text}", file=sys.stderr)
)
_LAYERS = 'From a file with several layers, the one named like the option is read; or use "FILE|layername=NAME".'
Options = dict[str, Any]


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, output to a file or a pipe has the local code page, which lacks most of the world's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    options = vars(_parser().parse_args(argv))
    wants_json = "json" in options or "--json" in options.get("flags", ())
    try:
        return options.pop("command")(options) or 0
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        if wants_json:
            print(json.dumps({"error": str(error)}))
        return 1
    except KeyboardInterrupt:
        print("Stopped. Nothing was written.", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="waste-router", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("sample", help="Write the sample town into a folder")
    command.add_argument("folder", type=Path)
    command.set_defaults(command=_sample)

    command = commands.add_parser("plan", help="planroutes, or with --radius planshifts", epilog=_LAYERS)
    add_job(command, PLAN_SHIFTS)
    add_settings(command, PLAN_ROUTES.settings)
    shifts = command.add_argument_group("day and night shifts", "--radius switches these on, and has no default.")
    add_settings(shifts, PLAN_SHIFTS.settings, but=PLAN_ROUTES.settings)
    command.set_defaults(command=_plan)

    for name, entry in CATALOGUE.items():
        job = entry.job
        aliases = [entry.alias] if entry.alias else []
        command = commands.add_parser(name, aliases=aliases, help=job.title, description=job.about[0], epilog=_LAYERS)
        add_job(command, job, takes_plan=entry.takes_plan)
        add_settings(command, job.settings, but=DownloadSettings if job is IMPORT_OSM else Settings)
        command.set_defaults(command=partial(_run, name))

    command = commands.add_parser("repeat", help="Run again what a settings file or a result's own record says")
    command.add_argument("file", help="A JSON file of parameters, or a GeoPackage that a run has written.")
    command.add_argument("flags", nargs=argparse.REMAINDER, help="Any flags of that job, such as --out.")
    command.set_defaults(command=_repeat)

    command = commands.add_parser("solve", help="Solve a benchmark problem: VRPLIB, periodic or arc routing")
    command.add_argument("file", type=Path)
    command.add_argument("--out", type=Path, required=True, metavar="FILE.sol", help="The solution to write.")
    add_settings(command, FileSearchSettings)
    command.set_defaults(command=_solve)
    return parser


def _sample(options: Options) -> None:
    path = sample.write_sample(options["folder"])
    layers = " ".join(f'{flag(name)} "{path}"' for name in sample.LAYERS)
    settings = " ".join(f"{flag(name)} {value}" for name, value in sample.SETTINGS.items())
    print(f"Wrote {path}. {sample.CREDIT}\nPlan it with:")
    print(f'waste-router plan {layers} {settings} --out "{path.with_name("plan.gpkg")}"')


# The commands below import the engine late, so that --help answers at once.


def _plan(options: Options) -> int:
    if "radius" in options:
        return _run(PLAN_SHIFTS.name, options)
    if stray := sorted(options.keys() & PLAN_SHIFTS.input_names - PLAN_ROUTES.input_names):
        raise InputError(f"{flag(stray[0])} belongs to a shift plan. Add --radius, or leave it out.")
    return _run(PLAN_ROUTES.name, options)


def _repeat(options: Options) -> int:
    from ..api.parameters import algorithm_in

    job = entry_named(algorithm_in(options["file"])).job
    options = vars(_parser().parse_args([job.name, "--settings", options["file"], *options["flags"]]))
    return options.pop("command")(options)


def _run(algorithm: str, options: Options) -> int:
    from ..api.any_job import run

    as_json = options.pop("json", False)
    fails_on_unserved = options.pop("fail_on_unserved", False)
    job = CATALOGUE[algorithm].job
    destinations = ["out", *(file.name for file in job.all_files)]
    if not (as_json or options.get("settings", "").lower().endswith(".json") or options.keys() & destinations):
        raise InputError(f"Say where to write the result, with {' or '.join(map(flag, destinations))}.")
    result = run(algorithm, progress=PROGRESS, **options)
    if as_json:
        report = {
            "algorithm": algorithm,
            "numbers": {name: _json_number(value) for name, value in result.numbers.items()},
            "summary": result.summary,
            "warnings": result.warnings,
            "written": {name: str(path) for name, path in result.written.items()},
        }
        print(json.dumps(report, indent=2))
    else:
        print(*result.summary, *(f"Wrote {path}." for path in result.written.values()), sep="\n")
    has_unserved = any(len(table) for name, table in result.tables.items() if name.startswith("unserved"))
    return UNSERVED_STATUS if fails_on_unserved and has_unserved else 0


def _json_number(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value == int(value) else float(value)


def _solve(options: Options) -> None:
    from .benchmark_files import solve

    file = options.pop("file")
    out = options.pop("out")
    print(solve(file, out, FileSearchSettings(**options), PROGRESS))
