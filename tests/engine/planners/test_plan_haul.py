"""A site, a station 1 km on, and a plant 20 km off by road and 19 km by rail."""

import pytest
from towns import layer, plan, points, roads, run, table

from waste_router.engine import InputError
from waste_router.engine.hosts import sample

ROAD = [(0, 0), (1000, 0), (1000, 500), (20_000, 500), (20_000, 0)]
RAIL = [(1000, 0), (20_000, 0)]


def rails(*lines, **fields):
    return layer("LineString", lines, "railway", **fields)


def haul(**parameters):
    usual = {
        "ROADS": roads(ROAD),
        "RAILS": rails(RAIL),
        "DISPOSAL": points((0, 0), title="sites", name=["Tip"], kg=[390_500]),
        "SITE_AMOUNT_FIELD": "kg",
        "LOADING_STATIONS": points((1000, 0), title="stations", name=["Halt"], opens=["09:02"], closes=["10:00"]),
        "DESTINATIONS": points((20_000, 0), title="plants", name=["Plant"], most=[100_000]),
        "CHART": None,
        "REPORT": None,
    }
    return run("planhaul", **usual | parameters)


@pytest.mark.parametrize("method", [0, 1])
def test_costs_and_harm_match_a_hand_calculation(method):
    outcome = haul(HAUL_METHOD=method, ITERATIONS=5)
    flows = outcome.flows
    assert flows[["mode", "from_name", "to_name", "amount", "packs", "vehicles"]].values.tolist() == [
        ["road", "Tip", "Halt", 390_500, 391, 20],
        ["rail", "Halt", "Plant", 390_500, 391, 1],
    ]
    assert [line.length for line in flows.geometry] == pytest.approx([1000, 19_000])
    assert flows.arrive.tolist() == ["08:02:00", "08:21:00"]
    both, alone = outcome.comparison.itertuples()
    assert both.cost == pytest.approx(20 * (50 + 2.5 + 2) + 391 * 1.5 + 400 + 19 * 12 + 150 * 19 / 60)
    assert (both.risk, both.co2_kg) == pytest.approx((20 + 19, 20 + 19 * 8))
    assert (alone.cost, alone.risk, alone.trains) == pytest.approx((20 * (50 + 21 * 4.5), 20 * 21, 0))


def test_weights_choose_between_the_short_and_the_safe_road():
    two_roads = roads([(0, 0), (20_000, 0)], [(0, 0), (10_000, 7500), (20_000, 0)], risk=[90.0, 10.0])
    for weight, (distance_m, risk) in {0: (20_000, 90), 5: (25_000, 10)}.items():
        flow = haul(ROADS=two_roads, ROAD_RISK_FIELD="risk", RISK_WEIGHT=weight).road_flows.iloc[0]
        assert (flow.distance_m, flow.risk / flow.vehicles) == pytest.approx((distance_m, risk))


def test_trucks_obey_turn_bans_and_weight_limits():
    lines = [(0, 0), (9000, 0)], [(9000, 0), (20_000, 0)], [(0, 0), (10_000, 7500), (20_000, 0)]
    streets = roads(*lines, road_id=["a", "b", "c"], tonnes=[None, 12, None])
    rules = [{}, {"TURN_BANS": table("bans", from_road=["a"], to_road=["b"])}]
    rules.append({"WEIGHT_FIELD": "tonnes", "VEHICLE_WEIGHT": 40})
    distances_m = [haul(ROADS=streets, **rule).road_flows.distance_m[0] for rule in rules]
    assert distances_m == pytest.approx([20_000, 25_000, 25_000])


def test_a_destination_may_lie_far_beyond_the_roads():
    outcome = haul(RAILS=rails([(1000, 0), (200_000, 0)]), DESTINATIONS=points((200_000, 0)))
    assert outcome.comparison.moved.tolist() == [390_500, 0]


def test_traffic_adds_up_the_flows_that_share_a_road():
    sites = points((0, 0), (600, 0), kg=[200_000, 100_000])
    traffic = haul(DISPOSAL=sites, ALLOW_DIRECT=False).traffic
    stretches = sorted(
        zip(traffic["mode"], traffic.amount, (round(line.length) for line in traffic.geometry), strict=True)
    )
    assert stretches == [("rail", 300_000, 19_000), ("road", 200_000, 600), ("road", 300_000, 400)]


def test_a_small_load_goes_by_road_unless_that_is_forbidden():
    little = {"DISPOSAL": points((0, 0), kg=[5000])}
    assert haul(**little).results["RAIL_AMOUNT"] == 0
    assert haul(**little, ALLOW_DIRECT=False).results["RAIL_AMOUNT"] == 5000


def test_station_windows_are_priced_waited_for_or_kept():
    hours = {"STATION_OPEN_FIELD": "opens", "STATION_CLOSE_FIELD": "closes", "ALLOW_DIRECT": False}
    early = haul(**hours)
    assert (early.comparison.windows[0], early.flows.late_s[0]) == pytest.approx((20 * 30, -3600))
    assert early.flows.depart.tolist() == ["08:00:00", "09:02:00"]
    waiting = haul(**hours, STATION_WINDOWS=0)
    assert (waiting.comparison.windows[0], waiting.flows.depart[0]) == (0, "09:00:00")
    assert haul(**hours, DEPARTURE="10:28").comparison.windows[0] == pytest.approx(20 * 30)
    assert haul(**hours, DEPARTURE="10:28", STATION_WINDOWS=0).unmoved.reason.tolist() == ["no_way"]


@pytest.mark.parametrize(
    ("parameters", "left", "reason"),
    [
        ({"TRUCKS": 3}, 330_500, "too_few_trucks"),
        ({"INTAKE_FIELD": "most"}, 290_500, "no_room"),
        ({"TRAINS": 1, "TRAIN_PACKS": 90, "ALLOW_DIRECT": False}, 300_500, "no_room"),
        ({"ROADS": ROAD[1:]}, 390_500, "off_network"),
        ({"ROADS": [(0, 0), (100, 0)], "HAUL_METHOD": 1}, 390_500, "no_way"),
    ],
)
def test_waste_that_cannot_be_moved_is_reported_by_amount_and_place(parameters, left, reason):
    outcome = haul(**parameters | {"ROADS": roads(parameters.get("ROADS", ROAD))})
    assert outcome.unmoved[["name", "amount", "reason"]].values.tolist() == [["Tip", left, reason]]
    assert outcome.results["MOVED_AMOUNT"] + outcome.results["UNMOVED_AMOUNT"] == 390_500
    assert f'{left:,} at "Tip"' in outcome.warnings


def test_stations_off_the_network_and_dead_rail_lines_are_named():
    outcome = haul(
        RAILS=rails(RAIL, [(5000, 900), (5000, 3900)], name=["Main", "Quarry spur"]),
        LOADING_STATIONS=points(
            (1000, 0), (9000, 4000), (5000, 900), title="stations", name=["Halt", "Lost", "Quarry"]
        ),
    )
    assert '"Lost" in layer "stations" is not used. It is off the network. It lies 3,500 m' in outcome.warnings
    assert '"Quarry spur" in layer "railway" (3.0 km) reaches no destination' in outcome.warnings
    assert '"Quarry" in layer "stations" is not used. It is on a rail line that reaches no' in outcome.warnings
    assert outcome.results["RAIL_AMOUNT"] == 390_500


def test_it_hauls_what_a_route_plan_tips_after_the_last_tip():
    routes = plan(roads(ROAD), points((300, 4), (600, 4), (900, 4)), DEFAULT_AMOUNT=7000, SHIFT_START="12:00")
    last_tip = routes.visits.query("kind == 'tip'").arrive.max()
    alone = haul(TIPPED=routes.results["VISITS"], DISPOSAL=None, SITE_AMOUNT_FIELD="")
    assert (alone.results["MOVED_AMOUNT"], alone.flows.depart[0]) == (21_000, last_tip)
    added = haul(TIPPED=routes.results["VISITS"]).places.query("kind == 'site'")
    assert added.amount.tolist() == [411_500]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"SITE_AMOUNT_FIELD": ""}, "nothing to haul"),
        ({"TIPPED": lambda: points((0, 0))}, '"bins" has no tips'),
        ({"RAILS": rails}, '"railway" has no lines'),
        ({"COST_WEIGHT": 0, "RISK_WEIGHT": 0, "EMISSION_WEIGHT": 0}, "All three weights are 0"),
        ({"PACK_AMOUNT": 0.01}, "39,050,000 packs"),
    ],
)
def test_bad_input_is_refused_with_its_cause(parameters, message):
    with pytest.raises(InputError, match=message):
        haul(**{name: value() if callable(value) else value for name, value in parameters.items()})


def test_sample_is_moved_whole_and_rail_does_less_harm():
    layers = {name: f"{sample.FOLDER / sample.HAUL_FILE_NAME}|layername={name}" for name in sample.HAUL_LAYERS}
    outcome = run("planhaul", **{name.upper(): value for name, value in (layers | sample.HAUL_SETTINGS).items()})
    both, alone = outcome.comparison.itertuples()
    assert both.unmoved == alone.unmoved == 0
    assert both.co2_kg < alone.co2_kg
    assert outcome.places.query("kind == 'destination'").amount.sum() == pytest.approx(both.moved)
    assert not outcome.warnings


def test_manoeuvres_are_listed_and_counted_for_each_flow_by_road():
    # The way to the station is a one-way pair, so the trucks must go round its far end.
    streets = roads(
        [(0, 0), (1500, 0)], [(1500, 0), (1500, 10)], [(1500, 10), (0, 10)], [(0, 10), (0, 0)], way=["yes"] * 4
    )
    outcome = haul(
        ROADS=streets,
        DIRECTION_FIELD="way",
        DISPOSAL=points((200, -5), kg=[50_000]),
        LOADING_STATIONS=points((1000, 15)),
        RAILS=rails([(1000, 15), (20_000, 0)]),
    )
    assert outcome.flows[["route_id", "mode", "u_turns"]].values.tolist() == [[1, "road", 1], [2, "rail", 0]]
    (turn,) = outcome.manoeuvres.itertuples()
    assert (turn.route_id, turn.kind, turn.geometry.x) == (1, "u_turn_in_steps", 1500)
