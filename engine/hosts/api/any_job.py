"""Run any job of the catalogue without QGIS."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd

from ...base.declarations.options import Settings
from ...base.declarations.table_settings import TableSettings
from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...jobs.results import Result
from ...jobs.spec import JobSpec
from ...prepare.importing.specs import ImportSpec
from ...review.comparing.specs import COMPARE_PLANS
from ...tables.inputs.layer import Layer
from ...tables.run_record import Record
from ...tables.storage.atomic_write import write_safely
from ..catalogue import entry_named
from ..running import run_on_layers
from .destinations import checked_destinations, left_out, places_of, write_all
from .layer_files import Source, as_layer, project
from .parameters import OUT, gathered, settings_of
from .stored_runs import Run, sources_to_compare


def run(algorithm: str, /, *, settings: Run | None = None, progress: Progress = SILENT, **parameters: Any) -> Result:
    """Run a job by its algorithm's ID, with that algorithm's parameters in upper or lower case.

    `settings` is a JSON file of parameters, or an earlier run as its GeoPackage or its result. The parameters that are
    given here count before those. The tables are written to the GeoPackage `out`, and each further file to the path
    that its parameter names. Without these, nothing is written.
    """
    entry = entry_named(algorithm)
    job = entry.job
    warnings: list[str] = []
    progress = progress.keeping_warnings(warnings)
    parameters = gathered(entry, parameters, settings, progress)
    if OUT in parameters and "plan_name" in job.input_names:
        parameters = {"plan_name": Path(parameters[OUT]).stem} | parameters
    checked = settings_of(job.settings, parameters)
    sources = _sources(job, parameters)
    inputs = places_of([*sources.values(), parameters.get("input")])
    paths = checked_destinations(job, parameters, inputs)
    result = _computed(job, sources, checked, progress)
    for text in left_out(job, paths):
        progress.warn(text)
    written = write_all(job, result, paths, inputs)
    return replace(_with_guarded_files(job, result), written=written, warnings=tuple(warnings))


def run_job(
    job: JobSpec, sources: Mapping[str, Source | None], settings: Mapping[str, Any], progress: Progress
) -> Result:
    """Run a job and write nothing. Further layers may be among the settings."""
    roles = {layer.name for layer in job.layers}
    sources = {**sources, **{name: value for name, value in settings.items() if name in roles}}
    checked = job.settings(**{name: value for name, value in settings.items() if name not in roles})
    given = {role: source for role, source in sources.items() if source is not None}
    return _with_guarded_files(job, _computed(job, given, checked, progress))


def _sources(job: JobSpec, parameters: Mapping[str, Any]) -> dict[str, Source]:
    for layer in job.layers:
        if not layer.optional and layer.name not in parameters:
            raise InputError(f'"{layer.label}" ({layer.name.upper()}) is missing. {layer.help}')
    if isinstance(job, ImportSpec) and "input" not in parameters:
        raise InputError(f"{job.settings.title('input')} is missing. Give the file to import.")
    sources = {layer.name: parameters[layer.name] for layer in job.layers if layer.name in parameters}
    if job is not COMPARE_PLANS:
        return sources
    return sources_to_compare(
        {role: runs if isinstance(runs, list | tuple) else [runs] for role, runs in sources.items()}
    )


def _computed(job: JobSpec, sources: Mapping[str, Source], settings: Settings, progress: Progress) -> Result:
    warned: list[str] = []
    reading = progress.keeping_warnings(warned)
    # An importer's encoding is that of its file.
    encoding = TableSettings.taken_from(settings).encoding
    layers = job.located({role: as_layer(source, role, reading, encoding) for role, source in sources.items()})
    if isinstance(job, ImportSpec):
        result, crs = job.load(layers, settings, project, reading)
        result = replace(result, warnings=tuple(warned))
    else:
        result = run_on_layers(job, layers, settings, project, progress, warned)
        crs = layers[job.base_layer(layers)].crs
        inputs = {role: _recorded(sources[role], layer) for role, layer in layers.items()}
        result = replace(result, record=Record.of(job.name, settings, inputs))
    tables = {
        name: table.set_crs(crs or None) if isinstance(table, gpd.GeoDataFrame) else table
        for name, table in result.tables.items()
    }
    return replace(result, tables=tables)


def _with_guarded_files(job: JobSpec, result: Result) -> Result:
    """A caller who writes one of the further files later gets the same guard as a run."""
    declared = [file for file in job.files if file.name in result.files]
    writers = {file.name: partial(write_safely, file, result.files[file.name], result.sources) for file in declared}
    return replace(result, files=dict(writers))


def _recorded(source: Source, layer: Layer) -> str:
    """Return a file as QGIS finds it from any folder, and for anything else its name."""
    if not isinstance(source, str | os.PathLike):
        return layer.name
    name, has_layer, _ = os.fspath(source).partition("|")
    path = Path(name).resolve()
    return f"{path}|layername={layer.name}" if path.suffix.lower() == ".gpkg" or has_layer else str(path)
