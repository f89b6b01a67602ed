"""Gather a run's parameters: from a settings file or an earlier run, and on top of those the caller's own."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...base.declarations.options import Choice, Settings
from ...base.declarations.service_outputs import TODAY
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.wording import some_of
from ...jobs.results import Result
from ...planners.week.settings import ADOPTED
from ...planners.whole_streets.specs import PLAN_STREETS, with_roads_as_stops
from ...review.plans.outputs import FAULTS, GIVEN_AS
from ...review.plans.settings import BASELINE, GivenPlanSettings
from ...review.plans.specs import EVALUATE_PLAN
from ...review.today.specs import PLAN_WEEK
from ...review.upkeep.specs import EXCEPTIONS, UPDATE_PLAN
from ..catalogue import Entry, Stage
from .stored_runs import Run, StoredRun, stored_run

OUT = "out"
ALGORITHM = "algorithm"
_NO_FILE = ("TEMPORARY_OUTPUT", "memory:")
"""What a script for QGIS gives as the destination of a result that it only wants returned."""


def algorithm_in(stored: Run) -> str:
    """Return the job that a settings file names, or that has written a result."""
    if not _is_settings_file(stored):
        return stored_run(stored).record.algorithm
    if not (name := _read_settings(Path(str(stored))).get(ALGORITHM)):
        raise InputError(f'{stored} does not name its job. Add a line such as "{ALGORITHM}": "planroutes".')
    return str(name)


def gathered(entry: Entry, given: Mapping[str, Any], stored: Run | None, progress: Progress) -> dict[str, Any]:
    """Return the parameters by their names in lower case. None, or an empty path, leaves one out."""
    parameters = {name.lower(): value for name, value in given.items()}
    earlier: dict[str, Any] = {}
    if stored is not None:
        if _is_settings_file(stored):
            earlier = _from_file(entry, Path(str(stored)))
        else:
            earlier = _from_run(entry, stored)
            _warn_of_edits(entry, stored_run(stored), progress)
    if entry.takes_plan and (plan := parameters.pop("plan", None) or earlier.get("plan")) is not None:
        earlier = _from_run(entry, plan) | {name: value for name, value in earlier.items() if name != "plan"}
    texts = {name for name, default, _ in entry.job.settings.declared() if isinstance(default, str) and default}
    parameters = {
        name: value
        for name, value in (earlier | parameters).items()
        if not _is_blank(value) or (name in texts and value == "")
    }
    if unknown := sorted(parameters.keys() - _names_of(entry)):
        raise InputError(f"{entry.job.name} has no parameter {some_of(unknown)}. Look its name up in the reference.")
    tables = {output.name for output in entry.job.outputs} - entry.job.input_names
    if len(paths := {str(parameters[name]) for name in (OUT, *tables) if name in parameters}) > 1:
        raise InputError(f"Without QGIS, all tables go into one GeoPackage. Give it as {OUT}, and name no other.")
    return parameters | {OUT: paths.pop()} if paths else parameters


def settings_of(kind: type[Settings], parameters: Mapping[str, Any]) -> Settings:
    """A choice may be given by its word."""
    values = {}
    for name, default, option in kind.declared():
        value = parameters.get(name, default)
        if isinstance(default, Choice) and isinstance(value, str):
            try:
                value = type(default).named(value)
            except ValueError as error:
                raise InputError(f'{kind.title(name)} cannot be "{value}": {error}.') from None
        elif isinstance(default, str):
            value = (
                ",".join(map(str, value)) if option.takes_several and isinstance(value, list | tuple) else str(value)
            )
        elif not isinstance(value, numbers.Real):
            wanted = "true or false" if isinstance(default, bool) else "a number"
            raise InputError(f'{kind.title(name)} is "{value}". Give {wanted}, without quotation marks.')
        values[name] = value
    return kind(**values)


def _warn_of_edits(entry: Entry, stored: StoredRun, progress: Progress) -> None:
    """Only a plan that was edited or scored has a table of broken rules."""
    if entry.stage == Stage.PLAN and not stored.record.valid_from and FAULTS.name in stored.tables:
        progress.warn(
            f'"{stored.name}" was edited or scored. This run plans anew from its inputs, and keeps none of its '
            f"routes or changed days. To keep them, give it to {EVALUATE_PLAN.name} as its settings."
        )


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value in ("", *_NO_FILE))


def _is_settings_file(stored: Run) -> bool:
    return not isinstance(stored, Result) and os.fspath(stored).lower().endswith(".json")


def _names_of(entry: Entry) -> set[str]:
    job = entry.job
    return {OUT, *job.input_names, *(output.name for output in job.outputs), *(file.name for file in job.all_files)}


def _read_settings(path: Path) -> dict[str, Any]:
    """The parameters may stand under `inputs`, as a Processing dialog's Copy as JSON has them."""
    try:
        content = dict(json.loads(path.read_bytes()))
        parameters = dict(content.get("inputs", content)) | {ALGORITHM: content.get(ALGORITHM)}
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path of the settings.") from None
    except (TypeError, ValueError) as error:
        raise InputError(f'{path} is no settings file: {error}. Write it like {{"capacity": 9000}}.') from None
    return {name.lower(): value for name, value in parameters.items()}


def _from_file(entry: Entry, path: Path) -> dict[str, Any]:
    """A path in the file counts from the file's own folder."""

    def beside(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(beside, value))
        return str(path.parent / value) if isinstance(value, str) and not _is_blank(value) else value

    settings = {name for name, _, _ in entry.job.settings.declared()} - {"input"}
    parameters = _read_settings(path)
    del parameters[ALGORITHM]
    return {name: value if name in settings else beside(value) for name, value in parameters.items()}


def _from_run(entry: Entry, run: Run) -> dict[str, Any]:
    """Return what a job takes of an earlier run: its inputs and settings, and its plan if the job takes one."""
    stored = stored_run(run)
    # A further plan has a name of its own.
    parameters = {key.lower(): value for key, value in stored.record.settings.items() if key != "PLAN_NAME"}
    # A plan file that was edited is scored as it is now.
    if (
        stored.record.algorithm == entry.job.name
        and not stored.record.valid_from
        and not ("plan" in entry.job.input_names and stored.copies)
    ):
        parameters |= stored.inputs
    else:
        parameters = _for_another_job(entry, stored, parameters)
    taken = entry.job.input_names
    return {name: value for name, value in parameters.items() if name in taken}


def _for_another_job(entry: Entry, stored: StoredRun, settings: dict[str, Any]) -> dict[str, Any]:
    inputs = {role: source for role, source in stored.inputs.items() if role != "plan"}
    if not settings.get("radius"):
        settings.pop("radius", None)
    for name, _, _ in GivenPlanSettings.declared():
        settings.pop(name, None)
    if entry.takes_plan:
        # What is published has the plan's own addresses.
        settings.pop("address_field", None)
        # These only add to the pages, which are to be made also where the plan's inputs have gone.
        at_hand = {role: source for role, source in inputs.items() if Path(str(source).partition("|")[0]).is_file()}
        roles = [layer.name for layer in entry.job.layers]
        return (
            settings
            | {"encoding": ""}
            | at_hand
            | {role: stored.tables[role] for role in roles if role in stored.tables}
        )
    if entry.job is UPDATE_PLAN:
        # It takes the town's own layers as they are now, where they can be found.
        sources = {key.lower(): source for key, source in stored.record.inputs.items() if key != "PLAN"}
        inputs |= {role: source for role, source in sources.items() if Path(source.partition("|")[0]).is_file()}
        inputs |= {f"earlier_{role}": stored.copies[role] for role in ("stops", "roads") if role in stored.copies}
    if stored.record.algorithm == PLAN_STREETS.name:
        inputs = with_roads_as_stops(inputs)
    if stored.record.valid_from and entry.job is PLAN_WEEK:
        inputs[ADOPTED.name] = stored.tables["visits"]
    if "plan" in entry.job.input_names:
        inputs |= {"plan": stored.tables.get("visits", "")}
    if TODAY.name in stored.tables:
        inputs[BASELINE.name] = stored.tables[TODAY.name]
    given_as = GIVEN_AS | {EXCEPTIONS.name: EXCEPTIONS.name}
    return settings | inputs | {role: stored.tables[name] for name, role in given_as.items() if name in stored.tables}
