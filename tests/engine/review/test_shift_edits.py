"""The workbench for shifts."""

import numpy as np
import pytest
from adopted import editor_of
from small_towns import spots, town

from waste_router import engine
from waste_router.engine import InputError
from waste_router.engine.base.progress import SILENT

STOPS = spots(
    (20, 3), (80, 3), (150, 3), (290, 297), name=list("ABCD"), pin=["day", "night", "day", ""], today=["Mon"] * 4
)
JOB = town(STOPS, id_field="name", radius=100, day_share=70)


@pytest.fixture(scope="module", params=["planshifts", "planweek"])
def editor(request):
    days = {"today_days_field": "today", "most_changes": 0} if request.param == "planweek" else {}
    return editor_of(JOB, engine.run(request.param, **JOB, **days, pin_field="pin"))


def chosen(version, names):
    visits = version.result.tables["visits"].query("stop_id in @names")
    stops = list(zip(visits["route_id"], visits["stop_id"], strict=True))
    return {"shapes": np.array(visits.geometry, dtype=object), "crs": "EPSG:32633", "stops": stops}


def edited(editor, name, names, target, last=None):
    last = last or editor.first
    return editor.tried(last, SILENT, name=name, target=target, **chosen(last, list(names)))


def amounts(version, name):
    visits = version.result.tables["visits"].query("stop_id == @name")
    return dict(zip(visits["shift"], visits["amount"], strict=True))


def test_a_point_lists_its_alternatives_with_walk_shift_and_time(editor):
    found = editor.alternatives(editor.first, **chosen(editor.first, ["B"]))
    assert [(name, round(walk_m), shift) for name, walk_m, shift, *_ in found] == [
        ("B", 0, "night"),
        ("A", 60, "day"),
        ("C", 70, "day"),
    ]
    visits = editor.first.result.tables["visits"].set_index("stop_id")
    assert [row[3] for row in found] == visits["arrive_s"][list("BAC")].tolist()


def test_moving_a_point_tells_who_loses_a_collection_and_one_visit_covers_them(editor):
    moved = edited(editor, "set_shifts", "B", "day")
    assert amounts(moved, "B") == {"day": 20}
    (gap,) = moved.result.contents
    assert gap.startswith("No night collection lies within 100 m of 3 points: A, ")
    assert gap.endswith("A further visit would cover that at B.")
    covered = edited(editor, "cover_gaps", "", None, moved)
    assert amounts(covered, "B") == pytest.approx({"day": 14, "night": 6})
    assert (covered.result.contents, covered.result.numbers["FAULT_COUNT"]) == ([], 0)


def test_a_point_of_both_shifts_gives_all_its_waste_to_the_one_that_stays(editor):
    assert amounts(edited(editor, "set_shifts", "D", "night"), "D") == pytest.approx({"night": 20})
    with pytest.raises(InputError, match="in those shifts already"):
        edited(editor, "set_shifts", "D", "day,night")


def test_the_points_by_shift_follow_an_edit():
    editor = editor_of(JOB, engine.plan_shifts(**JOB, pin_field="pin"))
    points = edited(editor, "set_shifts", "B", "day").result.tables["output"].fillna({"lacks": "", "would_cover": ""})
    assert points["shifts"].tolist() == ["day", "day", "day", "day,night"]
    assert (points["lacks"].tolist(), points["would_cover"].tolist()) == (["night"] * 3 + [""], ["", "night", "", ""])
