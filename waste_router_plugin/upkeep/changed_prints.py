"""Publish only what an edition has changed: the sheets, phone pages and calendars concerned, and who needs a letter."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject

from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.base.wording import counted
from ...engine.tables.run_record import Record
from ...engine.tables.storage.atomic_write import made_folder
from ..background import run_now
from ..plan_files.editions import compared, stored_edition
from ..plan_files.steps import Step, parameters_for


def publish_changes(
    project: QgsProject, path: Path, earlier: Record | None, record: Record, folder: Path, progress: Progress
) -> list[str]:
    """Without an earlier edition, all is published. Return what was written, in sentences."""
    plan = stored_edition(path, record)
    before = earlier and stored_edition(path, earlier)
    only = {"EARLIER": before.layers["visits"].source()} if before else {}
    made_folder(folder)
    stem = tr("Edition {number}", number=record.edition)

    def run(algorithm: str, share: Progress, **more: object) -> dict[str, int]:
        parameters = parameters_for(Step(algorithm, takes_plan=True), plan, project, {})
        return run_now(algorithm, parameters | only | more, project, share)

    files = {"OUTPUT": folder / f"{stem} - {tr('route sheets')}.pdf", "PHONE_PAGES": folder / tr("Phone pages")}
    count = run(
        "routesheets", progress.part(0, 0.6), ADD_LAYOUT=False, **{key: str(file) for key, file in files.items()}
    )["ROUTE_COUNT"]
    said = [tr("New sheets and phone pages: {routes}.", routes=counted(count, "route"))]
    if plan.days:
        year = int(record.valid_from[:4])
        count = run("publishcalendar", progress.part(0.6, 0.9), OUTPUT=str(folder / tr("Calendars")), YEAR=year)[
            "CALENDAR_COUNT"
        ]
        said.append(
            tr("For {year}: the look-up page and {calendars}.", year=year, calendars=counted(count, "calendar"))
        )
    if before:
        letters = folder / f"{stem} - {tr('letters')}.xlsx"
        compared(before, plan, project, progress.part(0.9, 1), LETTERS=str(letters))
        said.append(tr('"{file}" lists who needs a letter.', file=letters.name))
    return said
