"""Check where a run without QGIS is to write, and then write it all or nothing."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ...base.declarations.outputs import CHART, REPORT, FileOutput
from ...base.errors import InputError
from ...jobs.results import Result
from ...jobs.spec import JobSpec
from ...publish.routes.plan_files import draft_tables
from ...publish.routes.report import report_page
from ...tables.storage.atomic_write import all_or_nothing, made_folder
from ...tables.storage.guard import Place, check_not_taken
from ...tables.storage.output_checks import check_file_output, check_table_outputs
from ...tables.storage.own_files import is_own_file
from .layer_files import WRITE_ERRORS
from .parameters import OUT


def places_of(sources: Iterable[Any]) -> list[Place]:
    """A run without QGIS keeps away from the whole file of an input, also if that is a GeoPackage."""
    files = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
    return [Place.of_source(file, "an input or another output")._replace(table="") for file in files]


def check_output(output: FileOutput, path: Path, taken: list[Place]) -> None:
    check_not_taken(Place(path, "", "The result"), taken)
    check_file_output(path, partial(is_own_file, output))


def checked_destinations(job: JobSpec, parameters: Mapping[str, Any], inputs: list[Place]) -> dict[str, Path]:
    """Refuse a bad path before the work. For a job without tables, `out` stands for its first file."""
    paths: dict[str, Path] = {}
    if OUT in parameters and job.outputs:
        path = paths[OUT] = Path(parameters[OUT])
        if path.suffix.lower() != ".gpkg":
            raise InputError(f"The result is written as a GeoPackage. Name it {path.stem}.gpkg.")
        check_not_taken(Place(path, "", "The result"), inputs)
        check_table_outputs(path, [output.name for output in job.outputs], job.name)
    elif OUT in parameters:
        parameters = {job.files[0].name: parameters[OUT], **parameters}
    for file in job.all_files:
        if file.name in parameters:
            path = Path(parameters[file.name])
            path = made_folder(path) / file.main_file if file.main_file else path
            check_output(file, path, inputs + places_of(paths.values()))
            paths[file.name] = path
    return paths


def left_out(job: JobSpec, paths: Mapping[str, Path]) -> list[str]:
    """Return a warning for each PDF layout that was asked for, or that is all that the job makes."""
    printed = [file for file in job.files if file.printed and (file.name in paths or len(job.files) == 1)]
    return [f"Left out: {file.printed}. Only QGIS can make it: run {job.title} there." for file in printed]


def write_all(job: JobSpec, result: Result, paths: Mapping[str, Path], inputs: list[Place]) -> dict[str, Path]:
    """Return the paths that were written."""
    writers = dict(result.files)
    if result.chart is not None:
        writers[CHART.name] = result.draw_chart
    writers[REPORT.name] = partial(_write_report, job, result)
    written = {name: path for name, path in paths.items() if name == OUT or name in writers}
    with all_or_nothing(inputs, *WRITE_ERRORS) as drafts:
        if OUT in written:
            draft_tables(result, drafts.tables(written[OUT], is_whole=True))
        for file in job.all_files:
            if file.name in written:
                writers[file.name](drafts.file(written[file.name], partial(is_own_file, file)))
    return written


def _write_report(job: JobSpec, result: Result, path: Path) -> None:
    path.write_text(report_page(job.title, job, result), encoding="utf-8")
