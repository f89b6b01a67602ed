"""Sites for containers. The expected values come from brute force, from networkx and by hand."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
import shapely
from grids import grid
from towns import layer, points, roads

from waste_router import engine
from waste_router.engine.base.errors import InputError
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.layer_files import as_layer, project
from waste_router.engine.planners.siting.bound import lower_bound
from waste_router.engine.planners.siting.by_hand import SiteBench
from waste_router.engine.planners.siting.problem import SiteProblem
from waste_router.engine.planners.siting.specs import SitingSettings

QUICK = {"ITERATIONS": 3000, "OTHER_RADII": ""}


def site(homes, **parameters):
    return engine.run(
        "sitecontainers", HOMES=points(*homes) if isinstance(homes, list) else homes, **QUICK | parameters
    )


def scattered(seed, home_count, site_count):
    draw = np.random.default_rng(seed)
    homes, sites = (draw.uniform(0, 300, (count, 2)) for count in (home_count, site_count))
    walks_m = np.hypot(*(homes[:, None] - sites).T).T
    return [*map(tuple, homes)], points(*map(tuple, sites)), walks_m, draw.integers(1, 6, home_count).astype(float)


def every_assignment(walks_m, radius_m, loads, capacity):
    """Yield the number of sites and the walks of each way to send the homes to sites."""
    for sites in product(*(np.flatnonzero(row <= radius_m) for row in walks_m)):
        if np.bincount(sites, loads).max() <= capacity:
            yield len(set(sites)), walks_m[range(len(sites)), sites].sum()


@pytest.mark.thorough(after=3)
@pytest.mark.parametrize("seed", range(6))
def test_the_fewest_sites_are_those_of_brute_force(seed):
    homes, candidates, walks_m, _ = scattered(seed, 40, 13)
    near = (walks_m <= 95)[(walks_m <= 95).any(axis=1)]
    fewest = next(
        k for k in range(1, 14) if any(near[:, some].any(axis=1).all() for some in combinations(range(13), k))
    )
    done = site(homes, CANDIDATES=candidates, RADIUS=95)
    assert done.numbers["SITES_USED"] == done.numbers["SITES_BOUND"] == fewest == len(done.tables["output"])
    assert done.numbers["UNSERVED_COUNT"] == 40 - len(near)
    assert done.tables["assigned"]["walk_m"].max() <= 95


@pytest.mark.thorough(after=3)
@pytest.mark.parametrize("seed", range(6))
def test_the_shortest_walks_are_those_of_brute_force(seed):
    homes, candidates, walks_m, people = scattered(seed, 40, 13)
    least_m = min(walks_m[:, some].min(axis=1) @ people for some in combinations(range(13), 4))
    done = site(points(*homes, people=people), CANDIDATES=candidates, RADIUS=0, MOST_SITES=4, PEOPLE_FIELD="people")
    assert done.numbers["MEAN_WALK_M"] == pytest.approx(least_m / people.sum())
    assert done.numbers["MEAN_WALK_BOUND_M"] == pytest.approx(least_m / people.sum())


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("is_by_amount", [False, True])
def test_with_a_capacity_both_aims_reach_the_optimum(seed, is_by_amount):
    homes, candidates, walks_m, amounts = scattered(seed, 7, 5)
    radius_m = np.sort(walks_m)[:, 2].max()
    loads, capacity = (amounts, 8) if is_by_amount else (np.ones(7), 2)
    ways = list(every_assignment(walks_m, radius_m, loads, capacity))
    fewest = min(count for count, _ in ways)
    job = {"CANDIDATES": candidates, "RADIUS": radius_m + 1e-4, "AMOUNT_FIELD": "kg"}
    job |= {"SITE_CAPACITY" if is_by_amount else "HOMES_PER_SITE": capacity}
    counted = site(points(*homes, kg=amounts), **job)
    assert counted.numbers["SITES_USED"] == counted.numbers["SITES_BOUND"] == fewest
    assert counted.tables["output"]["amount" if is_by_amount else "homes"].max() <= capacity
    assert counted.tables["output"]["amount"].sum() == amounts.sum()
    walked = site(points(*homes, kg=amounts), MOST_SITES=fewest, **job)
    assert 7 * walked.numbers["MEAN_WALK_M"] == pytest.approx(min(walk for count, walk in ways if count == fewest))


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_is_never_above_the_optimum(seed):
    _, _, walks_m, loads = scattered(seed, 6, 4)
    home, sites = np.repeat(range(6), 4), np.argsort(walks_m).ravel()
    losses, prices = np.full(6, 1e5), np.full(4, 50.0)
    problem = SiteProblem(
        home, sites, walks_m[home, sites], loads, losses, prices, prices < 0, np.zeros((4, 2)), 10.0, 4
    )
    best = min(50 * count + walk for count, walk in every_assignment(walks_m, np.inf, loads, 10))
    assert 0.8 * best < lower_bound(problem, best * 1.1, 500, SILENT).value <= best + 1e-6


def test_walks_along_the_streets_are_those_of_networkx():
    draw = np.random.default_rng(3)
    lines = [line for line in grid(4) if draw.random() < 0.9]
    graph = nx.Graph()
    for line in map(shapely.LineString, lines):
        nx.add_path(graph, [*map(tuple, shapely.get_coordinates(line.segmentize(10)).round())], weight=10)
    spots = draw.permutation(list(max(nx.connected_components(graph), key=len))).tolist()
    homes, sites = [*map(tuple, spots[:60])], [*map(tuple, spots[60:80])]
    done = site(homes, ROADS=roads(*lines), EXISTING=points(*sites), EXISTING_USE=2, WALK=1, RADIUS=50)
    expected = np.sort([[nx.shortest_path_length(graph, home, end, "weight") for end in sites] for home in homes])
    assert done.tables["assigned"][["walk_m", "second_walk_m"]].to_numpy() == pytest.approx(expected[:, :2], abs=0.02)
    assert done.numbers["UNSERVED_COUNT"] == (expected[:, 0] > 50).sum() > 0


def test_made_candidates_keep_clear_of_junctions_forbidden_areas_and_streets_that_no_truck_leaves():
    homes = [(x, y) for x in range(0, 201, 20) for y in (5, 105, 205)] + [(-60, 5)]
    streets = roads(*grid(2), [(0, 0), (-80, 0)], oneway=[*["no"] * len(grid(2)), "yes"])
    square = layer("Polygon", ["POLYGON((20 80, 180 80, 180 120, 20 120, 20 80))"])
    done = site(homes, ROADS=streets, DIRECTION_FIELD="oneway", FORBIDDEN=square, CLEARANCE=15, RADIUS=110)
    sites = done.tables["output"].geometry.values
    junctions = shapely.multipoints(points((100, 0), (0, 100), (100, 100), (200, 100), (100, 200)).shapes)
    assert done.numbers["UNSERVED_COUNT"] == 0
    assert shapely.distance(sites, junctions).min() >= 15
    assert not shapely.intersects(sites, square.shapes[0]).any()
    assert shapely.distance(sites, shapely.multilinestrings(streets.shapes[:-1])) == pytest.approx(3)


def test_of_equal_answers_the_one_outside_the_dead_end_is_taken():
    streets = roads(*grid(2), [(100, 0), (100, -90)])
    candidates = points((103, -60), (85, -3), name=["inside", "outside"])
    done = site([(110, -50), (90, -70)], ROADS=streets, CANDIDATES=candidates)
    assert done.tables["output"]["site_id"].tolist() == ["outside"]


@pytest.mark.parametrize(("use", "percent", "expected"), [(0, 20, "AB1"), (1, 20, "12"), (1, 60, "AB1"), (2, 20, "AB")])
def test_todays_sites_stay_or_go_at_their_price(use, percent, expected):
    today = points((-90, 0), (190, 0), name=["A", "B"])
    homes = [(0, 0), (100, 0), (1000, 0)]
    done = site(homes, EXISTING=today, CANDIDATES=points((50, 0), (1000, 10)), EXISTING_USE=use, MOVE_PERCENT=percent)
    assert "".join(done.tables["output"]["site_id"]) == expected
    assert done.tables["assigned"]["today_walk_m"].tolist() == [90, 90, 810]
    assert done.tables["given_up"]["site_id"].tolist() == [name for name in "AB" if name not in expected]


def test_a_home_that_no_candidate_serves_is_named_with_the_least_radius():
    homes = points((0, 0), (0, 180.2), None, street=["Near 1", "Far 2", "Lost 3"])
    done = site(homes, CANDIDATES=points((0, 10)), HOME_NAME_FIELD="street")
    assert done.tables["assigned"]["reason"].tolist() == [None, "no_candidate", "no_geometry"]
    assert any("Far 2" in text and "would do is 171 m" in text for text in done.warnings)
    with pytest.raises(InputError, match=r"Far 2.*171 m"):
        site(homes, CANDIDATES=points((0, 10)), HOME_NAME_FIELD="street", RADIUS=5)


@pytest.mark.parametrize("seed", range(3))
def test_too_few_sites_serve_as_many_as_they_can_and_give_the_least_radius(seed):
    homes, candidates, walks_m, _ = scattered(seed, 25, 9)
    pairs = [walks_m[:, some].min(axis=1) for some in combinations(range(9), 2)]
    done = site(homes, CANDIDATES=candidates, RADIUS=90, MOST_SITES=2)
    assert done.numbers["UNSERVED_COUNT"] == min((pair > 90).sum() for pair in pairs)
    assert done.numbers["LEAST_RADIUS_M"] == pytest.approx(min(pair.max() for pair in pairs))


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"CANDIDATES": None}, "nowhere to put a site"),
        ({"WALK": 1}, "Choose a road layer"),
        ({"RADIUS": 0}, "both 0"),
        ({"HOMES_PER_SITE": 1, "SITE_CAPACITY": 5}, "one capacity"),
        ({"HOMES_PER_SITE": 1, "MOST_SITES": 1}, "fill at least 2 sites"),
        ({"EXISTING_USE": 2}, "no sites to score"),
        ({"EXISTING": points((0, 0), (5, 5)), "MOST_SITES": 1}, "today's 2 sites are to stay"),
        ({"SITE_CAPACITY": 5}, "would have to be 20"),
    ],
)
def test_a_contradiction_is_refused_with_its_cause(parameters, cause):
    with pytest.raises(InputError, match=cause):
        site([(0, 0), (10, 0)], **{"CANDIDATES": points((5, 0), (6, 0))} | parameters)


def test_the_chart_has_a_point_for_each_radius_and_the_sites_can_be_routed():
    homes = [(x, y) for x in range(10, 400, 20) for y in range(5, 406, 100)]
    done = site(homes, ROADS=roads(*grid(4)), OTHER_RADII="50,150", WALK=1)
    figures = done.tables["site_figures"].sort_values("radius_m")
    assert figures["radius_m"].tolist() == [50, 100, 150]
    assert figures["sites"].is_monotonic_decreasing
    assert (figures["sites_bound"] <= figures["sites"]).all()
    job = {"STOPS": done.tables["output"], "ID_FIELD": "site_id", "AMOUNT_FIELD": "amount", "ITERATIONS": 50}
    plan = engine.run("planroutes", ROADS=roads(*grid(4)), DEPOTS=points((0, 0)), **job)
    assert plan.tables["routes"]["amount"].sum() == 20 * len(homes)


@pytest.mark.parametrize("capacity", [0, 12])
@pytest.mark.thorough
def test_the_walks_after_changes_by_hand_are_those_of_scoring_anew(capacity):
    draw = np.random.default_rng(5)
    inputs = {"roads": roads(*grid(4)), "homes": points(*map(tuple, draw.uniform(0, 400, (150, 2))))}
    values = {"walk": 1, "homes_per_site": capacity}
    first = site(inputs["homes"], ROADS=inputs["roads"], **values)
    sites = first.tables["output"]
    written = {name: as_layer(first.tables[name], name) for name in ("output", "assigned")}
    bench = SiteBench(inputs | written, SitingSettings(**values), project, SILENT)
    assert bench.followed(written["output"], project, SILENT)["assigned"] == []
    homes = first.tables["assigned"].astype(object)
    for _ in range(4):
        sites = sites.drop(index=draw.choice(sites.index))
        sites.loc[draw.choice(sites.index), "geometry"] = points((draw.uniform(0, 400), 203)).shapes[0]
        for feature, cells in bench.followed(as_layer(sites, "sites"), project, SILENT)["assigned"]:
            homes.loc[homes.index[written["assigned"].attributes.index.get_loc(feature)], list(cells)] = list(
                cells.values()
            )
    anew = site(inputs["homes"], ROADS=inputs["roads"], EXISTING=sites, EXISTING_USE=2, **values).tables["assigned"]
    is_served = anew["reason"].isna()
    assert abs(homes["reason"].isna().sum() - is_served.sum()) <= bool(capacity)
    assert not is_served.all()
    if capacity:
        assert homes["site_id"].value_counts().max() <= capacity
    else:
        for field in ("walk_m", "second_walk_m"):
            assert homes[field][is_served].tolist() == anew[field][is_served].tolist()
