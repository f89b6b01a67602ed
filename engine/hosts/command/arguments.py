"""Command-line options, made from the same declarations as the dialogs. One that is not given is left unset."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from ...base.declarations.options import Choice, Settings
from ...jobs.spec import JobSpec

UNSERVED_STATUS = 3
_EARLIER_RUN = "a GeoPackage that a run has written"


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_job(parser: argparse.ArgumentParser, job: JobSpec, *, takes_plan: bool = False) -> None:
    """Add a job's layers and destinations, and the options that every job has."""
    add = partial(parser.add_argument, default=argparse.SUPPRESS)
    if takes_plan:
        add("--plan", metavar="FILE.gpkg", help="The plan's GeoPackage. It gives the layers that are not named below.")
    for layer in job.layers:
        add(flag(layer.name), metavar="FILE", nargs="+" if layer.is_list else None, help=_escaped(layer.help))
    if job.outputs:
        add("--out", metavar="FILE.gpkg", help="The GeoPackage to write.")
    else:
        add("--out", metavar="PATH", help=f"The same as {flag(job.files[0].name)}.")
    for file in job.all_files:
        remark = f" Without QGIS, {file.printed} cannot be made." if file.printed else ""
        add(flag(file.name), metavar="FOLDER" if file.main_file else "FILE", help=_escaped(file.help + remark))
    add("--settings", metavar="FILE", help=f"A JSON file of parameters, or {_EARLIER_RUN}. Flags count before it.")
    add("--json", action="store_true", help="Print the numbers, the warnings and the written files as JSON.")
    if any(output.name == "unserved" for output in job.outputs):
        about = f"End with status {UNSERVED_STATUS} if a stop is unserved. The plan is written all the same."
        add("--fail-on-unserved", action="store_true", help=about)


def add_settings(parser: Any, settings: type[Settings], *, but: type[Settings] = Settings) -> None:
    """Add an option for each setting to a parser or a group."""
    left_out = but.declared()
    for name, default, option in [setting for setting in settings.declared() if setting not in left_out]:
        details: dict[str, Any] = {"type": type(default), "metavar": "TEXT" if isinstance(default, str) else "N"}
        shown = default
        if isinstance(default, bool):
            details = {"action": argparse.BooleanOptionalAction}
        elif isinstance(default, Choice):
            words = "|".join(choice.word for choice in type(default))
            details = {"type": partial(_choice, type(default)), "metavar": words}
            shown = default.word
        help_text = f"{option.label}. {option.help}" + (f" Default: {shown}." if shown and name != "radius" else "")
        parser.add_argument(flag(name), default=argparse.SUPPRESS, help=_escaped(help_text), **details)


def _escaped(help_text: str) -> str:
    return help_text.replace("%", "%%")


def _choice(choices: type[Choice], text: str) -> Choice:
    try:
        return choices.named(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
