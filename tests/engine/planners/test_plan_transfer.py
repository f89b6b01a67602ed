from itertools import pairwise

import pytest
from grids import grid
from towns import points, roads, run, table

from waste_router.engine import InputError

LINE = [(x, 0) for x in range(0, 5001, 500)]


def fleet(**columns):
    usual = {
        "name": ["trike", "hook"],
        "role": ["cart", "Station to landfill"],
        "number": [1, 1],
        "capacity": [100, 1000],
    }
    return table("fleet", **usual | columns)


def transfer(**parameters):
    usual = {
        "ROADS": roads(*([start, end] for start, end in pairwise(LINE))),
        "STOPS": points((200, 4), (700, 4), kg=[250, 30], code=["A", "B"]),
        "DEPOTS": points((0, 0), title="yard"),
        "STATIONS": points((500, 0), title="stations", name=["North"], capacity=[300]),
        "DISPOSAL": points((5000, 0), title="landfill"),
        "FLEET": fleet(),
        "AMOUNT_FIELD": "kg",
        "ID_FIELD": "code",
        "ITERATIONS": 2000,
        "CHART": None,
    }
    return run("plantransfer", **usual | parameters)


@pytest.mark.parametrize("method", range(5))
def test_carts_feed_the_station_in_part_loads_and_a_hauler_empties_it(method, tmp_path):
    outcome = transfer(
        TRANSFER_METHOD=method, PARTICLES=3, ITERATIONS=50, CHART=None if method else str(tmp_path / "a.png")
    )
    assert outcome.results["DELIVERED_AMOUNT"] == pytest.approx(280)
    assert outcome.results["GAP_PERCENT"] == 0
    assert outcome.collected.groupby("stop_id").amount.sum().to_dict() == pytest.approx({"A": 250, "B": 30})
    assert outcome.visits.query("kind == 'load'").amount.sum() == pytest.approx(280)
    assert outcome.routes.amount.tolist() == pytest.approx([280, 280])
    assert outcome.routes.distance_m.tolist() == pytest.approx([line.length for line in outcome.routes.geometry])
    assert outcome.stock.stock.iloc[-1] == 0
    assert outcome.station_totals.peak[0] == outcome.stock.stock.max() <= 300
    assert outcome.unserved.empty


def test_what_the_trips_cannot_move_is_reported_by_amount_and_place():
    outcome = transfer(
        FLEET=fleet(max_trips=[2, 1]), STOPS=points((200, 4), (900, 900), kg=[250, 5], code=["A", "far"])
    )
    assert outcome.results["DELIVERED_AMOUNT"] == pytest.approx(200)
    assert outcome.reasons == {"A": "fleet_too_small", "far": "too_far"}
    assert outcome.unserved.amount.tolist() == pytest.approx([50, 5])
    assert "50 of 250" in outcome.unserved.detail[0]


def test_direct_truck_goes_straight_to_the_landfill_and_waits_out_the_hours_without_driving():
    direct = table("fleet", role=["direct"], number=[1], capacity=[1000])
    visits = transfer(FLEET=direct, NO_DRIVING="07:05-08:00", DEFAULT_SPEED=36).visits
    assert visits.kind.tolist() == ["start", "collect", "collect", "tip", "end"]
    assert visits.arrive_s[3] == pytest.approx(8 * 3600 + 430)


def test_town_without_waste_gets_an_empty_plan():
    outcome = transfer(STOPS=points((200, 4), kg=[0], code=["A"]), CHART="TEMPORARY_OUTPUT")
    assert outcome.results["DELIVERED_AMOUNT"] == 0
    assert outcome.routes.empty


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {"FLEET": fleet(role=["cart", "lorry"])}, r'"hook".*"role" is "lorry"'),
        (lambda: {"FLEET": fleet(role=["cart", "direct"])}, r'"trike".*nothing empties them'),
        (lambda: {"FLEET": fleet(number=[1, None])}, r'"hook".*"number" is empty'),
        (
            lambda: {"STATIONS": points((500, 3000), title="stations", name=["Far"])},
            r'"Far" in layer "stations" has no street',
        ),
        (lambda: {"STATIONS": points((500, 0), capacity=[0])}, r'"trike"\) has no transfer station'),
        (lambda: {"NO_DRIVING": "morning"}, r'NO_DRIVING\) has "morning"'),
    ],
)
def test_bad_input_is_named(parameters, message):
    with pytest.raises(InputError, match=message):
        transfer(**parameters())


def test_cart_type_cut_off_from_every_station_is_named():
    streets = roads(*grid(2), [(200, 0), (3000, 0)], [(3000, 0), (3100, 0)], m=[None] * 12 + [2.0, None])
    far = points((3100, 0), title="stations")
    with pytest.raises(InputError, match=r'"trike"\) has no transfer station'):
        transfer(ROADS=streets, WIDTH_FIELD="m", STATIONS=far, DISPOSAL=points((0, 0)), FLEET=fleet(width=[3, 1]))


def test_ban_over_the_whole_shift_is_not_blamed_on_the_fleet():
    assert set(transfer(NO_DRIVING="06:00-16:00").unserved.reason) == {"shift_too_short"}


def test_bound_holds_for_a_capacity_typed_as_unlimited():
    results = transfer(FLEET=table("fleet", role=["direct"], number=[1], capacity=[1e12])).results
    assert results["DELIVERED_AMOUNT"] == results["AMOUNT_BOUND"] == pytest.approx(280)
