"""What QGIS can ask of a child."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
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
from ...planners.siting.specs import SITE_CONTAINERS, SitingSettings
from ...prepare.importing.specs import ImportSpec
from ...publish.calendars.specs import HolidaySettings
from ...review.plans.outputs import PATCH_KEYS, STYLED_FIELDS
from ...review.plans.specs import EVALUATE_PLAN
from ...tables.run_record import Record
from ..catalogue import CATALOGUE
from ..running import run_on_layers
from .frames import Sent, answer_of, columns_of, layer_of, layers_of, read_file, shapes_of, table_of
from .turn import Turn

if TYPE_CHECKING:
    from ...planners.siting.by_hand import SiteBench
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
        self._bench: SiteBench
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
        self,
        turn: Turn,
        key: str,
        inputs: Mapping[str, Sent],
        settings: dict[str, Any],
        unserved_ids: list[str] | None,
        is_adopted: bool,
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
                is_adopted=is_adopted,
            )
        shifts = [vehicle_type.shift for vehicle_type in self._editor.first.draft.service_area.fleet.types]
        first = self._versions[key] = self._editor.first
        about = {"fleet_shifts": list(dict.fromkeys(shifts)), "is_as_written": self._editor.is_as_written}
        return self._answer(first, {name: [] for name in PATCH_KEYS if name in first.result.tables}) | about

    def keep_versions(self, turn: Turn, keys: list[str]) -> bool:
        """Forget the versions that were undone, and tell whether the last of these is here."""
        self._editing, self._versions = turn, {key: self._versions[key] for key in keys if key in self._versions}
        return keys[-1] in self._versions

    def restore_version(self, turn: Turn, key: str, tables: Mapping[str, PackedTable]) -> None:
        """Take up a version that an earlier child has made, from its tables by their roles."""
        layers = {role: layer_of(table, turn.progress) for role, table in tables.items()}
        with self._editor.settings.reading():
            self._versions[key] = self._editor.restored(layers, turn.progress)

    def edit(self, turn: Turn, last: str, key: str, edit: dict[str, Any], held: dict[str, list[str]]) -> dict[str, Any]:
        """`held` has the fields of the large tables that the parent has of the last version."""
        changed_keys = import_module("...review.plans.patches", __package__).changed_keys
        edit["shapes"] = shapes_of(edit["shapes"])
        with self._editor.settings.reading():
            version = self._versions[key] = self._editor.tried(self._versions[last], turn.progress, **edit)
        return self._answer(version, changed_keys(self._versions[last], version, held))

    def alternatives(self, turn: Turn, last: str, shapes: list[str], crs: str, stops: list[Any]) -> list[list[Any]]:
        return self._editor.alternatives(self._versions[last], shapes=shapes_of(shapes), crs=crs, stops=stops)

    def _answer(self, version: Version, keys: dict[str, list[Any]]) -> dict[str, Any]:
        """Of the tables with keys, only the rows of those are sent, and the few fields that the styles need."""
        result = version.result
        crs, progress = self._editor.crs, self._editing.progress
        rows = {
            name: result.tables[name][result.tables[name][PATCH_KEYS[name]].isin(some)] for name, some in keys.items()
        }
        answer = answer_of(replace(result, tables=result.tables | rows), crs, progress)
        patches = {name: answer["tables"][name] for name in keys}
        answer["tables"] |= {name: columns_of(result.tables[name], STYLED_FIELDS, progress) for name in keys}
        return answer | {"change": version.change, "question": version.question, "keys": keys, "patches": patches}

    def open_sites(self, turn: Turn, inputs: Mapping[str, Sent], settings: dict[str, Any]) -> None:
        progress = turn.progress
        by_hand = progress.wait_for(lambda: import_module("...planners.siting.by_hand", __package__))
        layers = layers_of(SITE_CONTAINERS, inputs, settings, progress)
        self._bench = by_hand.SiteBench(layers, SitingSettings(**settings), partial(_transformed, turn), progress)

    def follow_sites(self, turn: Turn, sites: PackedTable) -> dict[str, Any]:
        with self._bench.settings.reading():
            return self._bench.followed(layer_of(sites, turn.progress), partial(_transformed, turn), turn.progress)

    def next_dates(self, turn: Turn, routes: PackedTable, first: str, settings: dict[str, Any]) -> list[Any]:
        """Return each route's ID with its dates from one on."""
        next_dates = import_module("...review.upkeep.due_dates", __package__).next_dates
        quiet = replace(turn.progress, note=lambda _: None, warn=lambda _: None)
        found = next_dates(layer_of(routes, quiet), date.fromisoformat(first), HolidaySettings(**settings), quiet)
        return [[route_id, [*map(str, days)]] for route_id, days in found.items()]


def _written(write: Callable[[Path], object], path: str) -> str:
    """Write a file, and return the cause if that fails."""
    try:
        write(Path(path))
    except OSError as error:
        return error.strerror or str(error)
    return ""
