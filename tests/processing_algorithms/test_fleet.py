"""The fleet table, access, barriers, loads and costs. These cases need QGIS."""

import shapely
from qgis.core import QgsVectorLayer
from qgis_towns import run, table
from towns import cambridge

# A short way and a long way round to one dead end.


def fleet(**columns):
    return table("trucks", **columns)


def types_of(outcome):
    served = outcome.collected
    return dict(zip(served.stop_id, served.vehicle_type, strict=True))


def test_no_large_truck_drives_a_banned_street_of_cambridge_and_a_small_one_serves_it(data):
    trucks = fleet(name=["large", "small"], capacity=[3000, 1000], obeys_ban=["yes", "no"], fixed_cost=[100, 90])
    outcome = run(
        "planroutes", **cambridge(data), FLEET=trucks, BAN_FIELD="Restriction", OBJECTIVE=2, BALANCE=0, COMPACTNESS=0
    )
    outcome.results["STREETS"] = QgsVectorLayer(cambridge(data)["ROADS"])
    banned = shapely.union_all(outcome.streets.query("Restriction == 'T'").geometry)
    metre = 1e-5
    on_banned = shapely.intersection(outcome.routes.geometry, shapely.buffer(banned, metre / 100))
    longest = [shapely.length(shapely.get_parts(leg)).max(initial=0) / metre for leg in on_banned]
    by_type = outcome.routes.assign(longest=longest, whole=shapely.length(on_banned) / metre).groupby("vehicle_type")
    assert by_type.longest.max()["large"] < 1 < 50 < by_type.whole.sum()["small"]
    assert set(outcome.unserved.reason) == {"too_far"}

    open_streets = shapely.union_all(outcome.streets.query("Restriction != 'T'").geometry)
    barrels = outcome.collected
    is_banned = shapely.distance(barrels.geometry, banned) < 0.5 * shapely.distance(barrels.geometry, open_streets)
    assert is_banned.sum() > 20
    assert set(barrels.stop_id[is_banned].map(types_of(outcome))) == {"small"}
