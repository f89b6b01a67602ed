"""The commands that get data ready: import-osm, import-stops and check-network."""

from __future__ import annotations

import argparse
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...prepare.importing.outputs import GRAPHML
from ...prepare.importing.settings import DownloadSettings
from ...prepare.importing.specs import CHECK_NETWORK, IMPORT_OSM, IMPORT_STOPS, ImportSpec
from ...tables.storage.atomic_write import drafting
from .arguments import add_layers, add_out, add_settings, given_settings
from .console import PROGRESS, check_geopackage, check_output, finish, inputs_at


def add_commands(commands: Any) -> None:
    for name, job, help_text in (
        ("import-osm", IMPORT_OSM, "make roads and turn bans of an OpenStreetMap or GraphML file"),
        ("import-stops", IMPORT_STOPS, "make collection points of a CSV or xlsx table"),
    ):
        command = commands.add_parser(name, help=help_text)
        add_settings(command, job.settings, but=DownloadSettings, required=("input",))
        add_out(command)
        command.set_defaults(run=partial(_import, job))

    command = commands.add_parser("check-network", help="find and repair what cuts streets off")
    add_layers(command, CHECK_NETWORK.layers)
    add_out(command)
    command.add_argument("--graphml", type=Path, metavar="FILE", help=GRAPHML.help)
    add_settings(command, CHECK_NETWORK.settings)
    command.set_defaults(run=_check)


def _import(job: ImportSpec, arguments: argparse.Namespace) -> None:
    from ..api.layer_files import project

    check_geopackage(arguments.out, inputs_at([arguments.input]), job)
    result, crs = job.load(job.settings(**given_settings(arguments, job.settings)), project, PROGRESS)
    tables = {name: own.set_crs(crs) if result.outputs[name].geometry else own for name, own in result.tables.items()}
    finish(replace(result, tables=tables), arguments.out)


def _check(arguments: argparse.Namespace) -> None:
    from ..api.functions import run_job

    sources = {layer.name: getattr(arguments, layer.name) for layer in CHECK_NETWORK.layers}
    inputs = inputs_at(sources.values())
    check_geopackage(arguments.out, inputs, CHECK_NETWORK)
    if arguments.graphml:
        check_output(GRAPHML, arguments.graphml, inputs + inputs_at([arguments.out]))
    result = run_job(CHECK_NETWORK, sources, given_settings(arguments, CHECK_NETWORK.settings), PROGRESS)
    with drafting(GRAPHML, arguments.graphml, inputs) if arguments.graphml else nullcontext() as draft:
        if draft:
            result.files["graphml"](draft)
        finish(result, arguments.out)
