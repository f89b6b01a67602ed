"""Do a job on layers in any CRS. QGIS's child, the command and the Python API all come through here."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextvars import Context, copy_context
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..base.declarations.display_settings import DistanceSettings
from ..base.declarations.options import Settings
from ..base.declarations.page_settings import WORDING, PageSettings
from ..base.progress import Curve, Progress, Reading
from ..base.translating import publishing_in
from ..jobs.results import Result
from ..jobs.spec import JobSpec
from ..review.advice.obvious_fields import unused_fields
from ..review.options.specs import PLANS_FOLDER
from ..tables.inputs.layer import Layer
from ..tables.inputs.meanings import warn_of_idle_meanings
from ..tables.inputs.projection import Projector, Workspace
from ..tables.inputs.readings import reading_text
from ..tables.inputs.speeches import read_speeches


def run_on_layers(
    job: JobSpec,
    layers: Mapping[str, Layer],
    settings: Settings,
    projector: Projector,
    progress: Progress,
    warned: Sequence[str],
) -> Result:
    """`warned` has the warnings that reading the layers' files has given."""
    warnings = list(warned)
    progress = progress.keeping_warnings(warnings)
    speech, *_ = read_speeches(PageSettings.taken_from(settings), layers.get(WORDING.name), progress)
    with DistanceSettings.taken_from(settings).reading(), publishing_in(speech):
        result = _run(job, layers, settings, projector, progress, warnings)
        files, files_beside_pdfs = _as_in_the_run(result.files), _as_in_the_run(result.files_beside_pdfs)
    return replace(result, speech=speech, files=files, files_beside_pdfs=files_beside_pdfs)


def _as_in_the_run(writers: Mapping[str, Callable[[Path], None]]) -> dict[str, Callable[[Path], None]]:
    """Files are written after the run, and need its units and its language."""
    return {name: partial(_write_in, copy_context(), write) for name, write in writers.items()}


def _write_in(context: Context, write: Callable[[Path], None], path: Path) -> None:
    context.copy().run(write, path)


def _run(
    job: JobSpec,
    layers: Mapping[str, Layer],
    settings: Settings,
    projector: Projector,
    progress: Progress,
    warnings: list[str],
) -> Result:
    searches: list[Curve] = []
    readings: dict[tuple[str, str], list[Reading]] = {}

    def show(of_field: list[Reading]) -> None:
        if of_field and readings.setdefault((of_field[0].layer, of_field[0].field), of_field) is of_field:
            progress.note(reading_text(of_field))

    work = progress.wait_for(job.load_function)
    warn_of_idle_meanings(layers, progress)
    taken, workspace = job.take_in(layers, projector)
    if "depots" in taken or "tracks" in taken:
        for *_, warning in unused_fields(taken, settings):
            progress.warn(warning)
    result = work(taken, settings, replace(progress, on_search=searches.append, on_reading=show))
    result = job.hand_back(result, taken, settings, workspace)
    result = _with_plan_files(result, workspace) if result.plans else result
    read = tuple(reading for of_field in readings.values() for reading in of_field)
    return replace(result, warnings=tuple(warnings), searches=tuple(searches), readings=read)


def _with_plan_files(result: Result, workspace: Workspace) -> Result:
    """Return a result with its further plans in the user's CRS, and with what writes them."""
    from ..publish.routes.plan_files import draft_plan_files

    plans = {
        name: replace(
            plan,
            tables={key: workspace.hand_back(table) for key, table in plan.tables.items()},
            layers={role: workspace.hand_back_layer(layer) for role, layer in plan.layers.items()},
        )
        for name, plan in result.plans.items()
    }
    files = result.files | {PLANS_FOLDER.name: partial(draft_plan_files, plans, workspace.user_crs)}
    return replace(result, plans=plans, files=files)
