"""The lines above a plan's routes, read from its tables: its trucks, its cost, what it leaves and changes."""

from __future__ import annotations

from typing import Any

from ...engine.base.declarations.outputs import UNSERVED, Output
from ...engine.base.declarations.service_outputs import EFFECTS, NEW_DATES, PERIODS, TODAY, TRUCKS, YEAR
from ...engine.base.translating import tr, tr_plural
from ...engine.base.wording import counted, sentences
from ..plan_files.project_plans import ProjectPlan


def headline_of(plan: ProjectPlan) -> str:
    """A plan of an earlier format has none of these tables."""

    def rows(output: Output) -> list[Any]:
        return list(plan.layers[output.name].getFeatures()) if output.name in plan.layers else []

    if plan.is_of_one_date:
        return ""
    money = plan.display.money_text
    lines = []
    if trucks := rows(TRUCKS):
        lines.append(tr("{trucks} to own.", trucks=counted(sum(truck["count"] or 0 for truck in trucks), "truck")))
    lines += [
        tr("A year costs {cost}.", cost=money(row["cost"] or 0)) for row in rows(PERIODS) if row["period"] == "year"
    ]
    for saving in [row["saving"] for row in rows(YEAR) if row["measure"] == "cost" and row["saving"]]:
        is_today = any(route["basis"] != "as_given" for route in rows(TODAY))
        gaps = {"saving": money(abs(saving)), "before": tr("today") if is_today else tr("before the changes")}
        is_less = tr("That is {saving} less than {before}.", **gaps)
        lines.append(is_less if saving > 0 else tr("That is {saving} more than {before}.", **gaps))
    if left := [row for row in rows(UNSERVED) if row["reason"] != "nothing_to_collect"]:
        length_m = sum(row["length_m"] or 0 for row in left if row.fieldNameIndex("length_m") >= 0)
        things = plan.display.distance_text(length_m) if length_m else counted(len(left), "point")
        lines.append(tr("Unserved: {reasons}.", reasons=things))
    if EFFECTS.name in plan.layers:
        count = sum(row["effect"] in NEW_DATES for row in rows(EFFECTS))
        lines.append(tr_plural(count, "{count:,} point changes day or week.", "{count:,} points change day or week."))
    return sentences(*lines)
