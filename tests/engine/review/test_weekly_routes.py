"""A weekly route is one route, however many weeks of the cycle drive it."""

import numpy as np
import pandas as pd
import pytest
from adopted import editor_of
from small_towns import houses, town

from waste_router import engine
from waste_router.engine.base.progress import SILENT

STREAMS = pd.DataFrame({"name": ["garbage", "recycling"], "every_weeks": [1, 2]})


@pytest.fixture(scope="module")
def job():
    stops = houses(24, id=[f"h{at}" for at in range(24)])
    return town(stops, id_field="id", streams=STREAMS, days="Mon, Tue", service_seconds=2800)


@pytest.fixture(scope="module")
def week(job):
    return engine.plan_week(**job)


def garbage_rounds(result, week):
    visits = result.tables["visits"].query("stream == 'garbage' and week == @week")
    return {
        number: list(zip(rows.stop_id, rows.arrive_s, rows.truck, strict=True))
        for number, rows in visits.groupby("route_number")
    }


def is_alike_in_both_weeks(result):
    return repr(garbage_rounds(result, 1)) == repr(garbage_rounds(result, 2)) != "{}"


def moved(editor, visit, route_id):
    shapes = np.array([visit.geometry])
    stops = [(visit.route_id, visit.stop_id)]
    return editor.tried(
        editor.first, SILENT, name="move_to_route", shapes=shapes, crs="EPSG:32633", stops=stops, target=route_id
    )


@pytest.mark.parametrize("improve", [0, 1, 2], ids=["scored", "reordered", "improved"])
@pytest.mark.thorough(after=1)
def test_it_stays_one_when_it_is_scored_or_improved(job, week, improve):
    assert is_alike_in_both_weeks(week)
    visits = week.tables["visits"].query("kind == 'collect'")
    backwards = visits.assign(seq=-visits["seq"] + 1000)
    assert is_alike_in_both_weeks(engine.evaluate_plan(**job | {"iterations": 2000}, plan=backwards, improve=improve))


def test_an_edit_of_its_second_week_changes_both_and_asks_nothing(job, week):
    visits = week.tables["visits"].query("stream == 'garbage' and week == 2 and day == 'Mon' and kind == 'collect'")
    version = moved(editor_of(job, week), visits.iloc[0], int(visits["route_id"].iloc[-1]))
    assert is_alike_in_both_weeks(version.result)
    assert garbage_rounds(version.result, 1).keys() == garbage_rounds(week, 1).keys()
    assert repr(garbage_rounds(version.result, 1)) != repr(garbage_rounds(week, 1))
    assert not version.question


def test_moving_garbage_to_a_recycling_route_of_the_other_week_asks_first(job, week):
    visits = week.tables["visits"].query("day == 'Mon' and kind == 'collect'")
    recycling = visits.query("stream == 'recycling'").groupby("week").first()
    visit = visits[(visits["stream"] == "garbage") & (visits["stop_id"] == recycling.at[1, "stop_id"])].iloc[0]
    question = moved(editor_of(job, week), visit, int(recycling.at[2, "route_id"])).question
    assert "In another week: 1 point" in question
    assert "garbage" in question.partition("In another week")[0]


def test_it_has_one_page_for_its_driver(week, tmp_path):
    tables = {name: week.tables[name] for name in ("routes", "visits", "legs")}
    engine.run("routesheets", **tables, phone_pages=tmp_path / "pages")
    routes = week.tables["routes"]
    assert routes["route_number"].nunique() < len(routes)
    assert len(list((tmp_path / "pages").glob("route*.html"))) == routes["route_number"].nunique()
