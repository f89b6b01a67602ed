"""Adopt a plan, and add editions to its file. An edition is written once, in one transaction, and never changed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

from qgis.core import QgsFeature, QgsMemoryProviderUtils, QgsProject, QgsVectorLayer

from ...engine.base.declarations.service_outputs import EFFECT_KINDS, EFFECTS
from ...engine.base.errors import InputError
from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.planners.transfer.specs import PLAN_TRANSFER
from ...engine.review.comparing.specs import CHANGE_KINDS, CHANGES, COMPARE_PLANS
from ...engine.review.upkeep.specs import PLAN_DAY
from ...engine.tables.run_record import FORMAT_VERSION, Record
from ...engine.tables.storage.guard import is_same_file
from ...engine.tables.storage.stored_tables import editions_in
from ...processing_algorithms.host.project_layers import remove_layers
from ...processing_algorithms.layers.layer_groups import top_group
from ...processing_algorithms.layers.layer_writer import fields_of, geometry_type
from ...processing_algorithms.layers.stored_plans import outputs_in
from ...processing_algorithms.styles.comparing import show_effects
from ..background import run_now
from .opening import edition_title, is_input_copy, open_plan_file, stored_outputs
from .plan_inputs import read_plan_inputs
from .project_plans import EDITED_FROM_PROPERTY, ProjectPlan, plans_in, source_of
from .saving import save_plan, write_tables


class Calendar(NamedTuple):
    """The settings that a plan gets when it is adopted. Every edition has the same weeks A and B."""

    start_date: date
    """A day of week A."""
    country: str = ""


def adopted_file(plan: ProjectPlan | None) -> Path | None:
    """Return the file of the adopted plan that a plan is an edition of, or was made from."""
    path = plan and (plan.path if plan.is_adopted else plan.origin)
    return path if path and editions_in(path) else None


def in_force(editions: list[Record], day: date) -> Record | None:
    return next((record for record in reversed(editions) if record.valid_from <= day.isoformat()), None)


def stored_edition(path: Path, record: Record) -> ProjectPlan:
    """Return an edition with layers that are in no project."""
    return ProjectPlan(record.run, edition_title(record), record, shown=list(outputs_in(path, record).items()))


def adopt(
    project: QgsProject, plan: ProjectPlan, path: Path, day: date, reason: str, calendar: Calendar, progress: Progress
) -> str:
    """Write a plan as the first edition of a file. Return the key under which the project then shows it."""
    record = _record_of(plan)
    # Without its inputs it could never be updated.
    read_plan_inputs(plan, project)
    settings = record.settings | {name.upper(): str(value) for name, value in calendar._asdict().items()}
    adoption = {"valid_from": day.isoformat(), "reason": reason, "settings": settings}
    routes = plan.layers["routes"].id()
    save_plan(project, plan, path, progress, adoption=adoption)
    saved = next(other for other in plans_in(project) if other.layers["routes"].id() == routes)
    remove_plan(project, saved)
    return show_edition(project, path, editions_in(path)[0])


def add_edition(project: QgsProject, plan: ProjectPlan, path: Path, day: date, reason: str, progress: Progress) -> str:
    """Write a plan, or an earlier edition, as the next edition of an adopted file. Return its key in the project."""
    last = editions_in(path)[-1]
    if day.isoformat() < last.valid_from:
        raise InputError(
            tr(
                "Edition {number} holds from {date}. Choose that date or a later one.",
                number=last.edition,
                date=last.valid_from,
            )
        )
    draft = _record_of(plan)
    record = replace(
        draft,
        settings=draft.settings | {name: last.settings.get(name, "") for name in map(str.upper, Calendar._fields)},
        run=uuid4().hex,
        name=last.name,
        has_copies=True,
        edition=last.edition + 1,
        valid_from=day.isoformat(),
        reason=reason,
    )
    has_same_inputs = plan.layers["routes"].customProperty(EDITED_FROM_PROPERTY) == last.run
    inputs = {} if has_same_inputs else read_plan_inputs(plan, project)
    plan.isolate(None)
    effects = _effects(compared(stored_edition(path, last), plan, project, progress.part(0, 0.3))[CHANGES.name.upper()])
    outputs = stored_outputs(plan) | plan.layers | {EFFECTS.name: effects}
    write_tables(project, path, record, outputs, inputs, progress.part(0.3, 1))
    remove_plan(project, plan)
    return show_edition(project, path, record)


def compared(
    earlier: ProjectPlan, later: ProjectPlan, project: QgsProject, progress: Progress, **files: str
) -> Mapping[str, Any]:
    plans = [source_of(plan.layers["routes"], project) for plan in (earlier, later)]
    return run_now(COMPARE_PLANS.name, {"PLANS": plans, CHANGES.name.upper(): "memory:", **files}, project, progress)


def show_edition(project: QgsProject, path: Path, record: Record, *, beside: str = "") -> str:
    """Put an edition in the place of the file's others in the project, but for the one with a key."""
    for plan in plans_in(project):
        if plan.is_adopted and is_same_file(plan.path, path) and plan.key not in (record.run, beside):
            remove_plan(project, plan)
    return open_plan_file(project, path, record)


def remove_plan(project: QgsProject, plan: ProjectPlan) -> None:
    """Take a plan's layers out of the project, with any copy of the roads behind them."""
    ids = [layer.id() for _, layer in plan.shown if project.mapLayer(layer.id())]
    group = top_group(project.layerTreeRoot().findLayer(ids[0])) if ids else None
    streets = [] if group is None else [node.layerId() for node in group.findLayers() if is_input_copy(node.layer())]
    remove_layers(project, [*ids, *streets])


def _record_of(plan: ProjectPlan) -> Record:
    if plan.record is None or plan.record.version < FORMAT_VERSION or "visits" not in plan.layers:
        raise InputError(
            plan.trouble
            or tr(
                'This plan lacks its record or its points. Under Steps, run "Score or improve the chosen plan", and '
                "adopt the result."
            )
        )
    if plan.record.algorithm in (PLAN_DAY.name, PLAN_TRANSFER.name):
        raise InputError(tr("The plan of one date, and a plan with transfer stations, cannot be adopted."))
    return plan.record


def _effects(changes: QgsVectorLayer) -> QgsVectorLayer:
    """Return what Compare plans has found as a layer of effects."""
    effect_of = dict(zip(CHANGE_KINDS, EFFECT_KINDS))
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        EFFECTS.name, fields_of(EFFECTS), geometry_type(EFFECTS), changes.crs()
    )
    features = []
    for change in changes.getFeatures():
        features.append(feature := QgsFeature(layer.fields()))
        feature.setGeometry(change.geometry())
        for name in layer.fields().names():
            feature[name] = effect_of[change["kind"]] if name == "effect" else change[name]
    layer.dataProvider().addFeatures(features)
    show_effects(layer, (feature["effect"] for feature in features))
    return layer
