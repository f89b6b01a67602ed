"""`comparedriven` and `calibrate`, on a round whose true values are known."""

import pandas as pd
import pytest
from drives import HOMES, M_PER_S, STOP_S, TIP, TIP_S, YARD, fixes_of, length_m, round_of, saved
from grids import grid
from towns import points, roads, run

from waste_router.engine import InputError

DAYS = [f"2027-03-0{day}" for day in range(1, 7)]
ORDER = [1, 2, 3, 6, 5, 4, 7, 8, 9]


@pytest.fixture(scope="module")
def town():
    stops = points(*[(x, y + 4) for x, y in HOMES], name=list("abcdefghi"), route=[1] * 9, order=ORDER, kg=[10] * 9)
    layers = {"ROADS": roads(*grid(3)), "STOPS": stops, "DEPOTS": points(YARD), "DISPOSAL": points(TIP)}
    return layers | {"KERB": 0, "ID_FIELD": "name", "AMOUNT_FIELD": "kg"}


def scored(town, **settings):
    return run("evaluateplan", **town | {"ROUTE_FIELD": "route", "ORDER_FIELD": "order"} | settings)


def layers_of(plan):
    return {name: plan.results[name] for name in ("ROUTES", "VISITS")}


def logs(folder, weights):
    days = DAYS[: len(weights)]
    fixes = pd.concat(fixes_of(round_of(), f"{day} 07:00", seed=seed) for seed, day in enumerate(days))
    tickets = pd.DataFrame({"truck": "Truck 1", "time": [f"{day} 07:20" for day in days], "net_kg": weights})
    return {"TRACKS": saved(fixes, folder / "gps.csv"), "TICKETS": saved(tickets, folder / "tickets.csv")}


def test_a_missed_street_a_detour_and_a_late_start_are_found(town, tmp_path):
    plan = scored(town, SHIFT_START="07:00")
    detour = [(300, 500, 0), (300, 300, 0)]
    driven = round_of(skipped=[(150, 100)], detour=detour)
    streets = roads(*grid(3), [(300, 300), (300, 500)])
    tracks = saved(fixes_of(driven, "2027-03-01 07:55"), tmp_path / "gps.csv")
    found = run("comparedriven", **town | layers_of(plan) | {"ROADS": streets, "TRACKS": tracks})
    assert found.stops_driven.query("state == 'missed'")["stop_id"].tolist() == ["e"]
    assert found.missed_streets["geometry"][0].bounds == pytest.approx((100, 100, 200, 100))
    assert found.extra_driving["geometry"][0].bounds == pytest.approx((300, 300, 300, 500), abs=15)
    route = found.output.iloc[0]
    assert route["start_delay_s"] == pytest.approx(3600, abs=20)
    assert route["driven_m"] == pytest.approx(length_m(driven), rel=0.03)
    assert route["driven_s"] == pytest.approx(length_m(driven) / M_PER_S + 8 * STOP_S + TIP_S, abs=30)
    assert found.playback["colour"].nunique() == 2


def test_a_longer_halt_on_a_later_pass_does_not_make_a_stop_late(town, tmp_path):
    plan = scored(town, SHIFT_START="07:05", SERVICE_SECONDS=STOP_S, DEFAULT_SPEED=3.6 * M_PER_S)
    back_past_b = [(300, 0, 0), (150, 0, 2 * STOP_S)]
    tracks = saved(fixes_of([*round_of()[:-2], *back_past_b, (*YARD, 300)]), tmp_path / "gps.csv")
    found = run("comparedriven", **town | layers_of(plan) | {"TRACKS": tracks})
    assert found.stops_driven["late_s"].abs().max() < 180


def test_a_street_that_is_missed_in_two_blocks_counts_once(town, tmp_path):
    names = ["High Street" if (a[1], b[1]) == (100, 100) else None for a, b in grid(3)]
    town = town | {"ROADS": roads(*grid(3), name=names)}
    tracks = saved(fixes_of(round_of(skipped=[(150, 100), (250, 100), (50, 200), (150, 200)])), tmp_path / "gps.csv")
    found = run("comparedriven", **town | layers_of(scored(town)) | {"TRACKS": tracks})
    assert (len(found.missed_streets), found.results["MISSED_STREET_COUNT"]) == (4, 3)


@pytest.mark.parametrize(
    ("holds_from", "replaced_on", "is_warned"), [(DAYS[0], DAYS[1], False), (DAYS[1], "", True), ("", DAYS[0], True)]
)
def test_an_edition_that_did_not_hold_on_the_date_is_warned_of(town, tmp_path, holds_from, replaced_on, is_warned):
    given = town | layers_of(scored(town)) | logs(tmp_path, [180])
    found = run("comparedriven", **given, HOLDS_FROM=holds_from, REPLACED_ON=replaced_on)
    assert ("did not hold on 2027-03-01" in found.warnings) == is_warned


def test_the_tracks_of_several_dates_need_a_date(town, tmp_path):
    given = town | layers_of(scored(town)) | logs(tmp_path, [180, 200])
    with pytest.raises(InputError, match=r"2027-03-01.*2027-03-02"):
        run("comparedriven", **given)
    assert run("comparedriven", **given, DATE="2027-03-02").output["weighed_amount"].tolist() == [200]


def test_the_true_values_are_measured_and_a_plan_with_them_takes_as_long_as_the_truck(town, tmp_path):
    found = run("calibrate", **town | logs(tmp_path, [170, 190, 180, 175, 185, 180]))
    values = found.output.set_index("measure")
    true = {"speed": 3.6 * M_PER_S, "stop": STOP_S, "tip": TIP_S / 60, "amount": 20, "load": 180}
    assert values["value"][list(true)].to_dict() == pytest.approx(true, rel=0.06)
    assert (values["low"] <= values["value"]).all() and (values["value"] <= values["high"]).all()
    assert values["count"][["stop", "tip", "load"]].tolist() == [54, 6, 6]
    given = found.settings.set_index("parameter")["value"]
    settings = given.to_dict() | pd.to_numeric(given, errors="coerce").dropna().to_dict()
    plan = scored(town | {"STOPS": found.results["AMOUNTS"]}, **settings, REPORT=tmp_path / "report.html")
    assert plan.routes["duration_s"][0] == pytest.approx(length_m(round_of()) / M_PER_S + 9 * STOP_S + TIP_S, rel=0.05)
    assert plan.routes["amount"][0] == pytest.approx(180, rel=0.01)
    assert "2027-03-06" in (tmp_path / "report.html").read_text()


def test_a_day_is_predicted_without_its_own_load(town, tmp_path):
    checks = run("calibrate", **town | logs(tmp_path, [100, 100, 100, 200])).checks.query("measure == 'amount'")
    assert checks[["real", "predicted"]].iloc[-1].tolist() == pytest.approx([200, 100], rel=0.01)


@pytest.mark.parametrize(("capacity", "hours", "low", "high"), [(400, 8, 0, 5), (180, 8, 30, 70), (120, 0.3, 90, 100)])
def test_the_chance_of_a_further_tip_follows_the_scatter_of_the_loads(town, tmp_path, capacity, hours, low, high):
    plan = scored(town, CAPACITY=capacity, SHIFT_HOURS=hours, TIP_MINUTES=1, SERVICE_SECONDS=5)
    given = town | layers_of(plan) | logs(tmp_path, [160, 200, 170, 190, 150, 210])
    risks = run("calibrate", **given, CAPACITY=capacity).risks.iloc[0]
    assert low <= risks["further_tip_percent"] <= high
    assert round(risks["overtime_percent"]) == (100 if hours < 1 else 0)


@pytest.mark.parametrize("form", ["{}", "{:.2E}"])
def test_tickets_alone_give_the_loads_and_list_the_rows_that_cannot_be_right(tmp_path, form):
    weights = [form.format(weight) for weight in (*[5000] * 10, 0, 500_000)]
    tickets = pd.DataFrame({"time": [f"2027-03-01 {hour:02}:30" for hour in range(6, 18)], "weight": weights})
    found = run("calibrate", TICKETS=saved(tickets, tmp_path / "tickets.csv"))
    assert found.output[["measure", "value", "count"]].to_numpy().tolist() == [["load", 5000, 10]]
    assert found.rejected["reason"].tolist() == ["no_weight", "too_heavy"]
