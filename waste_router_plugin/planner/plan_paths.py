"""Where a run of the planner writes. It never replaces a file."""

from __future__ import annotations

import os
from itertools import count
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QStandardPaths

from ...engine.base.translating import marked, tr
from ...engine.base.wording import file_stem
from .answers import Answers

PRINTS = {
    "map": (marked("Map for the public"), True),
    "sheets": (marked("Route sheets"), True),
    "phone_pages": (marked("Phone pages"), False),
}
"""Each with its title, and whether it is written unless the user says otherwise."""


class PlanPaths(NamedTuple):
    name: str
    plan: Path
    report: Path
    map: Path
    sheets: Path
    phone_pages: Path
    chart: Path
    plans: Path


def is_printed(answers: Answers, key: str) -> bool:
    return answers.prints.get(key, PRINTS[key][1]) and can_print(answers, key)


def can_print(answers: Answers, key: str) -> bool:
    return answers.kind.is_plan and (key != "map" or bool(answers.kind.public_map))


def paths_of(answers: Answers, project: QgsProject) -> PlanPaths:
    documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    home = Path(project.homePath()) if project.homePath() else documents / "Waste Router"
    folder = home / answers.folder.strip().strip('"')
    wanted = file_stem(answers.name.strip() or tr(answers.kind.plan_name))
    endings = (
        ".gpkg",
        f" - {tr('report')}.html",
        f" - {tr('map')}.pdf",
        f" - {tr('sheets')}.pdf",
        f" - {tr('phone pages')}",
        f" - {tr('chart')}.png",
        f" - {tr('plans')}",
    )
    groups = {group.name() for group in project.layerTreeRoot().findGroups()}
    names = (f"{wanted} {number}" if number > 1 else wanted for number in count(1))
    name = next(
        stem
        for stem in names
        if stem not in groups and not any(os.path.lexists(folder / (stem + end)) for end in endings)
    )
    return PlanPaths(name, *(folder / (name + ending) for ending in endings))
