"""Windows, waiting, breaks and turns."""

import datetime
import random

import pytest
from grids import grid
from towns import plan, points, roads

from waste_router.engine import InputError

MAIN = [(0, 0), (1000, 0)]
WINDOW = {"OPEN_FIELD": "opens", "CLOSE_FIELD": "closes"}
SITE_WINDOW = {"SITE_OPEN_FIELD": "opens", "SITE_CLOSE_FIELD": "closes"}
HARD, LATE, PRICED = range(3)


@pytest.mark.parametrize("opens", ["0930", "9:30 AM", datetime.time(9, 30), 930])
def test_early_truck_waits_for_a_hard_window(opens):
    outcome = plan(roads(MAIN), points((500, 4), opens=[opens]), OPEN_FIELD="opens", KERB=2)
    assert outcome.collected[["arrive", "wait_s"]].values.tolist() == [["09:30:00", 9000 - 60]]
    assert outcome.routes.wait_s[0] == 9000 - 60


def test_windows_set_the_order_against_the_street():
    stops = points((100, 4), (500, 4), (900, 4), opens=["9:00", "8:00", "7:00"], closes=["9:10", "8:10", "7:10"])
    assert list(plan(roads(MAIN), stops, VEHICLES=1, **WINDOW).collected.stop_id) == ["3", "2", "1"]


@pytest.mark.parametrize(("windows", "wait_s", "late_s"), [(LATE, 3540, 0), (PRICED, 0, -3540)])
def test_priced_earliness_is_paid_and_not_waited_out(windows, wait_s, late_s):
    stop = points((500, 4), opens=["8:00"])
    outcome = plan(roads(MAIN), stop, OPEN_FIELD="opens", WINDOWS=windows, U_TURN_SECONDS=0, KERB=2)
    assert outcome.collected[["wait_s", "late_s"]].values.tolist() == [[wait_s, late_s]]


def test_each_rule_of_time_gives_its_own_reason():
    stops = points((100, 4), (200, 4), (300, 4), opens=["5:00", "20:00", "12:00"], closes=["6:00", "21:00", None])
    site = points((0, 0), name=["Quarry"], opens=["7:00"], closes=["11:00"])
    outcome = plan(roads(MAIN), stops, DISPOSAL=site, **WINDOW, **SITE_WINDOW)
    assert outcome.reasons == {"1": "time_window", "2": "time_window", "3": "site_closed"}
    assert "closes at 06:00" in outcome.unserved.detail[0]
    assert "outside the shift" in outcome.unserved.detail[1]
    assert '"Quarry" closes at 11:00' in outcome.unserved.detail[2]


def test_truck_goes_to_the_farther_site_when_the_nearer_has_closed():
    sites = points((10, 0), (2000, 0), name=["near", "far"], opens=["6:00", None], closes=["8:00", None])
    stop = points((500, 4), opens=["9:00"], closes=[None])
    outcome = plan(
        roads(MAIN, [(1000, 0), (2000, 0)], [(1000, 0), (1000, 9)]), stop, DISPOSAL=sites, **WINDOW, **SITE_WINDOW
    )
    assert list(outcome.visits.query("kind == 'tip'").stop_id) == ["far"]


def test_windows_and_the_break_work_across_midnight():
    stops = points((100, 4), (900, 4), opens=["23:30", "03:00"], closes=["00:30", "03:10"])
    rest = {"BREAK_MINUTES": 30, "BREAK_FROM": "01:00", "BREAK_TO": "02:00"}
    visits = plan(roads(MAIN), stops, SHIFT_START="22:00", VEHICLES=1, **WINDOW, **rest).visits
    assert list(visits.arrive[visits.kind.isin(["collect", "break"])]) == ["23:30:00", "01:00:00", "03:00:00"]
    assert visits.arrive_s.is_monotonic_increasing


def test_route_that_ends_before_lunch_takes_no_break():
    assert list(plan(roads(MAIN), points((500, 4)), BREAK_MINUTES=30).visits.kind) == ["start", "collect", "tip", "end"]


def test_each_stop_has_its_own_service_time():
    outcome = plan(
        roads(MAIN), points((500, 4), (500, 4), s=[100, None]), SERVICE_FIELD="s", TIP_MINUTES=0, U_TURN_SECONDS=0
    )
    assert outcome.routes.duration_s[0] == pytest.approx(240 + 100 + 30)


def test_window_that_ends_before_it_starts_is_named():
    with pytest.raises(InputError, match=r"window of stop 1 .* ends at 9:00, before it starts at 10:00"):
        plan(roads(MAIN), points((500, 4), opens=["10:00"], closes=["9:00"]), **WINDOW)


@pytest.mark.parametrize(("kerb", "is_clockwise"), [(0, True), (2, False)])
def test_price_on_turns_across_the_traffic_sends_the_truck_the_other_way_round(kerb, is_clockwise):
    stops = points((150, 100), (200, 150), (150, 200))
    outcome = plan(
        roads(*grid(3)), stops, depot=(100, 150), LEFT_TURN_SECONDS=60, U_TURN_SECONDS=99, KERB=kerb, OBJECTIVE=0
    )
    assert list(outcome.collected.stop_id) == (["3", "2", "1"] if is_clockwise else ["1", "2", "3"])


@pytest.mark.parametrize("algorithm", ["planroutes", "planshifts"])
@pytest.mark.parametrize("method", [0, 1, 2])
@pytest.mark.thorough(after=2)
def test_written_timetable_keeps_the_windows_and_the_break(algorithm, method):
    draw = random.Random(1)
    opens = [draw.choice([None, 7, 8, 9, 19, 20] if algorithm == "planshifts" else [None, 7, 8, 9]) for _ in range(80)]
    places = [(draw.uniform(0, 400), draw.uniform(0, 400)) for _ in opens]
    stops = points(*places, opens=opens, closes=[hour and hour + 2 for hour in opens])
    limits = {"BREAK_MINUTES": 20, "BREAK_FROM": "8:30", "BREAK_TO": "9:00", "SHIFT_HOURS": 4, "SERVICE_SECONDS": 200}
    how = {"algorithm": algorithm, "METHOD": method, "ITERATIONS": 10 if method else 3000, "OBJECTIVE": 0}
    outcome = plan(
        roads(*grid(4)), stops, **WINDOW, **limits, **how | ({"RADIUS": 200} if algorithm == "planshifts" else {})
    )
    assert not outcome.reasons
    for visit in outcome.collected.itertuples():
        hour = opens[int(visit.stop_id) - 1]
        assert hour is None or hour * 3600 <= visit.arrive_s <= (hour + 2) * 3600
    for _, visits in outcome.visits.groupby("route_id"):
        since_start_s = visits.arrive_s - visits.arrive_s.iloc[0]
        breaks = since_start_s[visits.kind == "break"]
        assert len(breaks) == 1 or since_start_s.iloc[-1] <= 7200
        assert breaks.between(5400, 7200).all()
        assert (since_start_s.diff().shift(-1)[breaks.index] >= 1200 - 0.01).all()


def test_stop_is_served_however_dear_its_lateness():
    stop = points((500, 4), closes=["0:10"])
    outcome = plan(roads(MAIN), stop, CLOSE_FIELD="closes", WINDOWS=LATE, OBJECTIVE=2, SHIFT_HOURS=0.5, LATE_PRICE=900)
    assert outcome.collected.late_s.item() == pytest.approx(6 * 3600 + 51 * 60)
