"""What QGIS can ask of a child."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.declarations.outputs import CHART, ROUTES
from ...base.progress import SILENT
from ...base.units import METRIC, reading_in
from ...jobs.findings import Finding, Weight
from ...jobs.packed_tables import PackedTable, TableFile
from ...jobs.results import Result
from ...jobs.spec import JobSpec
from ...prepare.importing.specs import ImportSpec
from ...review.plans.specs import EVALUATE_PLAN
from ...tables.run_record import Record
from ..catalogue import CATALOGUE
from ..running import run_on_layers
from .frames import Sent, answer_of, layer_of, layers_of, read_file, shapes_of, table_of
from .turn import Turn

if TYPE_CHECKING:
    from ...review.plans.editor import Editor, Version


def _transformed(turn: Turn, source: str, target: str, xy: np.ndarray) -> np.ndarray:
    """The projector. QGIS does it, so that the project's datum settings and the user's grids apply."""
    moved = turn.ask("transform", source, target, np.asarray(xy, dtype=float).tobytes().hex())
    return np.frombuffer(bytearray.fromhex(moved), dtype=float).reshape(-1, 2)


class Desk:
    """It holds the last result until its files are written, and one plan that is being edited."""

    def __init__(self) -> None:
        self._last: list[tuple[JobSpec, Result]] = []
        self._editor: Editor
        self._editing: Turn
        self._versions: dict[str, Version] = {}

    def clear(self) -> None:
        self._last.clear()

    def run(self, turn: Turn, job: str, inputs: Mapping[str, Sent], settings: dict[str, Any]) -> dict[str, Any]:
        spec = CATALOGUE[job].job
        progress = turn.progress
        projector = partial(_transformed, turn)
        sizes = {role: len(sent) for role, sent in inputs.items() if isinstance(sent, PackedTable)}
        turn.log(f"{spec.name} on {sizes}")
        if isinstance(spec, ImportSpec):
            layers = layers_of(spec, inputs, settings, progress)
            result, crs = spec.load(layers, spec.settings(**settings), projector, progress, partial(turn.ask, "post"))
        else:
            warned: list[str] = []
            layers = layers_of(spec, inputs, settings, progress.keeping_warnings(warned))
            result = run_on_layers(spec, layers, spec.settings(**settings), projector, progress, warned)
            crs = layers[spec.base_layer(layers)].crs
        self._last[:] = [(spec, result)]
        # A plan is edited and saved with its files as they were read.
        files = [role for role in layers if role not in sizes and ROUTES.name in result.tables]
        return answer_of(result, crs, progress) | {"inputs": {role: table_of(layers[role], progress) for role in files}}

    def look_over(
        self, turn: Turn, job: str, inputs: Mapping[str, Sent], settings: dict[str, Any], left_open: list[str]
    ) -> Any:
        spec = CATALOGUE[job].job
        progress = turn.progress
        look_over = progress.wait_for(lambda: import_module("...review.advice.looking_over", __package__)).look_over
        warnings: list[str] = []
        layers = layers_of(spec, inputs, settings, progress.keeping_warnings(warnings))
        with reading_in(settings.get("units", METRIC)):
            advice = look_over(spec, layers, settings, left_open, partial(_transformed, turn), progress)
        advice.findings.extend(Finding(Weight.DOUBT, warning) for warning in warnings)
        return advice

    def write_file(self, turn: Turn, name: str, path: str) -> str:
        _, result = self._last[0]
        return _written({CHART.name: result.draw_chart, **result.files, **result.files_beside_pdfs}[name], path)

    def write_report(self, turn: Turn, title: str, record: dict[str, Any], path: str) -> str:
        report_page, (job, result) = import_module("...publish.routes.report", __package__).report_page, self._last[0]
        page = turn.progress.wait_for(lambda: report_page(title, job, replace(result, record=Record(**record))))
        return _written(lambda file: file.write_text(page, encoding="utf-8"), path)

    def try_out(self, turn: Turn) -> None:
        quiet = replace(SILENT, on_share=turn.progress.on_share, is_cancelled=turn.progress.is_cancelled)
        quiet.wait_for(lambda: import_module(".trial", __package__)).try_out(quiet)

    def read_tables(self, turn: Turn, files: Mapping[str, list[str]]) -> dict[str, PackedTable]:
        progress = turn.progress
        return {role: table_of(read_file(TableFile(*file), role, progress), progress) for role, file in files.items()}

    def open_plan(
        self, turn: Turn, key: str, inputs: Mapping[str, Sent], settings: dict[str, Any], unserved_ids: list[str] | None
    ) -> dict[str, Any]:
        self._editing = turn
        self._versions = {}
        progress = turn.progress
        with reading_in(settings.get("units", METRIC)):
            self._editor = progress.wait_for(lambda: import_module("...review.plans.editor", __package__)).Editor(
                layers_of(EVALUATE_PLAN, inputs, settings, progress),
                EVALUATE_PLAN.settings(**settings),
                None if unserved_ids is None else set(unserved_ids),
                lambda *arguments: _transformed(self._editing, *arguments),
                progress,
            )
        shifts = [vehicle_type.shift for vehicle_type in self._editor.first.draft.service_area.fleet.types]
        return self._kept(key, self._editor.first) | {"fleet_shifts": list(dict.fromkeys(shifts))}

    def keep_versions(self, turn: Turn, keys: list[str]) -> bool:
        """Forget the versions that were undone, and tell whether the last of these is here."""
        self._editing, self._versions = turn, {key: self._versions[key] for key in keys if key in self._versions}
        return keys[-1] in self._versions

    def restore_version(self, turn: Turn, key: str, visits: PackedTable, barriers: PackedTable | None) -> None:
        """Take up a version that an earlier child has made."""
        drawn = None if barriers is None else layer_of(barriers, turn.progress)
        with self._editor.settings.reading():
            self._versions[key] = self._editor.restored(layer_of(visits, turn.progress), drawn, turn.progress)

    def edit(self, turn: Turn, last: str, key: str, edit: dict[str, Any]) -> dict[str, Any]:
        edit["shapes"] = shapes_of(edit["shapes"])
        with self._editor.settings.reading():
            return self._kept(key, self._editor.tried(self._versions[last], turn.progress, **edit))

    def _kept(self, key: str, version: Version) -> dict[str, Any]:
        self._versions[key] = version
        answer = answer_of(version.result, self._editor.crs, self._editing.progress)
        return answer | {"change": self._editor.change(version), "question": version.question}


def _written(write: Callable[[Path], object], path: str) -> str:
    """Write a file, and return the cause if that fails."""
    try:
        write(Path(path))
    except OSError as error:
        return error.strerror or str(error)
    return ""
