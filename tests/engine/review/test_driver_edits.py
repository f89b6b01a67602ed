"""An edit makes the smallest change that works, and what a driver has asked for lasts."""

import numpy as np
import pandas as pd
import pytest
import shapely
from adopted import editor_of, keeps_order, orders, town
from small_towns import CORNER, spots

from waste_router import engine
from waste_router.engine.base.progress import SILENT

JOB = town(service_seconds=300)


@pytest.fixture(scope="module")
def plan():
    return engine.plan_routes(**JOB)


@pytest.fixture(scope="module")
def editor(plan):
    return editor_of(JOB, plan)


def edited(editor, name, addresses=(), target=None, stroke=None, last=None):
    last = last or editor.first
    visits = last.result.tables["visits"].query("address in @addresses")
    shapes = np.array([*visits.geometry, *([] if stroke is None else [stroke])], dtype=object)
    stops = list(zip(visits["route_id"], visits["stop_id"], strict=True))
    return editor.tried(last, SILENT, name=name, shapes=shapes, crs="EPSG:32633", stops=stops, target=target)


def tables_of(version):
    return {name: version.result.tables[name].set_crs(32633) for name in ("visits", "wishes")}


def updated(version):
    tables = tables_of(version)
    stops = pd.concat([JOB["stops"], spots((33, 4), id=["n"], address=["New"])], ignore_index=True).assign(
        id=lambda rows: "x" + rows["id"]
    )
    return engine.run(
        "updateplan", **JOB | {"stops": stops}, plan=tables["visits"], given_wishes=tables["wishes"], try_afresh=False
    )


def test_a_move_and_a_barrier_leave_all_other_stops_in_their_order(plan, editor):
    before = orders(plan)
    moved = orders(edited(editor, "move_to_route", before[1][10:16], 2).result)
    assert set(before[1][10:16]) <= set(moved[2])
    assert all(keeps_order(before[route_id], moved[route_id]) for route_id in before)
    barred = edited(editor, "add_barrier", stroke=shapely.Point(CORNER + np.array([150, 200])))
    on_it = {f"{at} Elm" for at in JOB["stops"].index[JOB["stops"].distance(barred.draft.barriers[0]) < 40]}
    assert all(
        keeps_order([stop for stop in before[each] if stop not in on_it], orders(barred.result)[each])
        for each in before
    )


def test_stops_are_served_in_the_order_that_is_drawn_and_reordered_only_on_request(plan, editor):
    before = orders(plan)[1]
    chosen = before[:12]
    places = JOB["stops"].set_index("address").geometry[chosen[::-1]]
    drawn = edited(editor, "set_order", chosen, stroke=shapely.LineString(places.to_numpy()))
    assert orders(drawn.result)[1] == [*chosen[::-1], *before[12:]]
    best = edited(editor, "find_best_order", target=1, last=drawn)
    assert best.result.numbers["TOTAL_DISTANCE_M"] < drawn.result.numbers["TOTAL_DISTANCE_M"]


def test_a_deadline_moves_only_its_own_stop_and_outlasts_an_update(plan, editor):
    *others, last = orders(plan)[1]
    version = edited(editor, "set_deadline", [last], "8:00")
    assert [stop for stop in orders(version.result)[1] if stop != last] == others
    for result in (version.result, updated(version)):
        assert result.tables["visits"].query("address == @last")["arrive_s"].item() <= 8 * 3600
    late = tables_of(version)["visits"].assign(seq=lambda rows: rows["seq"].mask(rows["address"] == last, 900))
    faults = engine.evaluate_plan(
        **JOB, plan=late.query("kind == 'collect'"), given_wishes=tables_of(version)["wishes"]
    ).tables["faults"]
    assert "stop_window" in set(faults["rule"])
    with pytest.raises(engine.InputError, match="deadline of stop"):
        edited(editor, "set_deadline", [last], "soon")


@pytest.mark.parametrize("name", ["route_avoids", "truck_avoids"])
def test_a_route_avoids_a_street_until_that_is_taken_back(plan, editor, name):
    legs = plan.tables["legs"]
    collected = legs.query("route_id == 1 and activity == 'collecting'").union_all()
    spots_driven = (line.interpolate(50) for line in legs.query("route_id == 1 and distance_m >= 100").geometry)
    spot = next(
        spot
        for spot in spots_driven
        if spot.distance(collected) > 20 and tuple(shapely.get_coordinates(spot)[0] - CORNER) > (60, 0)
    )

    def drives_it(result):
        return result.tables["routes"].geometry[0].distance(spot) < 1

    version = edited(editor, name, target=1, stroke=spot)
    assert (drives_it(plan), drives_it(version.result), drives_it(updated(version))) == (True, False, False)
    assert orders(version.result) == orders(plan)
    assert version.result.tables["routes"].geometry[1].equals_exact(plan.tables["routes"].geometry[1], 1e-6)
    assert "wishes" not in edited(editor, name, target=1, stroke=spot, last=version).result.tables
