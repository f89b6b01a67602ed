"""An earlier run, found in its GeoPackage or in its result."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...base.declarations.outputs import ROUTES, UNSERVED, UNSERVED_POINTS, VISITS
from ...base.errors import InputError
from ...jobs.results import Result
from ...review.comparing.specs import OWN_TABLES, PLANS, RECORDS, check_one_each, role_of
from ...review.upkeep.specs import EXCEPTIONS
from ...tables.run_record import Record
from ...tables.storage.stored_tables import input_copies, outputs_by_run
from ..catalogue import CATALOGUE
from .layer_files import Source

Run = Result | str | os.PathLike[str]


class StoredRun(NamedTuple):
    name: str
    record: Record
    tables: dict[str, Source]
    """By the name of the output."""
    copies: dict[str, Source]
    """The inputs that a plan file holds, by role."""

    @property
    def inputs(self) -> dict[str, Source]:
        return {key.lower(): source for key, source in self.record.inputs.items()} | self.copies


def stored_run(run: Run) -> StoredRun:
    """From a file with several runs, name a layer of the one that is meant: `plans.gpkg|layername=routes_2`."""
    if isinstance(run, Result):
        if run.record is None:
            raise InputError("This result has no record of its run. Give one that a job has returned.")
        return StoredRun("Plan", run.record, dict(run.tables), {})
    name, _, table = os.fspath(run).partition("|layername=")
    path = Path(name)
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path of the plan.")
    stored = outputs_by_run(path)
    runs = [(record, tables) for record, tables in stored if not table or table in tables.values()]
    # An adopted plan is its last edition, with the exceptions of its file.
    if editions := [run for run in runs if run[0].valid_from]:
        record, tables = max(editions, key=lambda run: run[0].edition)
        shared = {name: name for _, others in stored for name in others if name == EXCEPTIONS.name}
        dated = replace(record, settings=record.settings | record.dates_among(other for other, _ in stored))
        runs = [(dated, tables | shared)]
    if not runs:
        raise InputError(f"{run} holds no result of Waste Router. Choose the GeoPackage that a run has written.")
    if len(runs) > 1:
        raise InputError(f'{path} holds several results. Name a layer of one, as in "{path}|layername=routes".')
    ((record, tables),) = runs
    return StoredRun(
        record.name or path.stem,
        record,
        {output: f"{path}|layername={table}" for output, table in tables.items()},
        {key.lower(): source for key, source in input_copies(path, record).items()},
    )


def sources_to_compare(given: Mapping[str, Sequence[Run]]) -> dict[str, Source]:
    """Return the inputs of `compareplans`' job, which takes each plan's layers under numbered names."""
    plans = [stored_run(run) for run in given[PLANS.name]]
    visits = given.get(VISITS.name, ())
    check_one_each(plans, visits)
    sources: dict[str, Source] = {}
    records = []
    for index, plan in enumerate(plans):
        if ROUTES.name not in plan.tables:
            raise InputError(f'"{plan.name}" has no routes to compare. Choose the result of a planner.')
        layers = {name: plan.copies[name] for name in OWN_TABLES if name in plan.copies}
        layers[PLANS.name] = plan.tables[ROUTES.name]
        for output in (VISITS, UNSERVED, UNSERVED_POINTS):
            if output.name in plan.tables:
                layers[output.name] = plan.tables[output.name]
        if visits:
            layers[VISITS.name] = visits[index]
        sources |= {role_of(name, index): source for name, source in layers.items()}
        record = plan.record
        title = CATALOGUE[record.algorithm].job.title if record.algorithm in CATALOGUE else record.algorithm
        records.append((plan.name, title, json.dumps(record.settings), json.dumps(record.inputs)))
    return sources | {RECORDS: pd.DataFrame(records, columns=["name", "algorithm", "settings", "inputs"])}
