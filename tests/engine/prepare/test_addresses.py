"""A list without coordinates is placed by its addresses. The streets are made up."""

import geopandas as gpd
import pandas as pd
import pytest
from small_towns import CORNER, houses, lines, spots, town, warnings_of

from waste_router import engine

ROADS = lines(
    [(0, 0), (100, 0)],
    [(100, 0), (100, 100)],
    Street=["Alder Street", "Birch Road"],
    L_From=[1, 101],
    L_To=[9, 109],
    R_From=[2, 0],
    R_To=[10, 0],
)
POINTS = spots((30, 12), (60, 12), (5000, 0), number=["3", "7", "7"], street="Alder Street")


def imported(tmp_path, addresses, columns=None, **parameters):
    pd.DataFrame({"account": range(len(addresses)), "address": addresses} | (columns or {})).to_csv(
        path := tmp_path / "list.csv", index=False
    )
    return engine.run("importstops", input=path, **parameters)


def places(result):
    return (result.tables["output"].get_coordinates() - CORNER).round().to_numpy().tolist()


def test_a_house_stands_along_its_street_on_the_side_of_its_number(tmp_path):
    result = imported(tmp_path, ["1 Alder Street", "5 ALDER ST", "10 Alder St., Newtown", "Birch Rd 109"], roads=ROADS)
    assert places(result) == [[10, 10], [50, 10], [90, -10], [90, 90]]
    assert result.tables["doubtful"].empty


@pytest.mark.parametrize("address", ["3 Alder Street", "3 alder st apt 2", "Alder Street 3", "2/3 Alder St"])
def test_an_address_point_comes_before_the_streets_numbers(tmp_path, address):
    result = imported(tmp_path, [address], roads=ROADS, address_points=POINTS.to_crs(4326))
    assert (result.tables["output"].to_crs(32633).get_coordinates() - CORNER).round().to_numpy().tolist() == [[30, 12]]
    assert result.numbers["DOUBTFUL_COUNT"] == 0


@pytest.mark.parametrize(
    ("address", "why"),
    [
        ("3 Aldar Street", "street was not found"),
        ("13 Alder Street", "Number 13"),
        ("7 Alder St", "far apart"),
        ("3b Alder St", "letter"),
    ],
)
def test_a_doubtful_match_is_placed_and_listed(tmp_path, address, why):
    result = imported(tmp_path, ["101 Birch Road", address], roads=ROADS, address_points=POINTS)
    (row,) = result.tables["doubtful"].itertuples()
    assert (row.row, row.address, result.numbers["STOP_COUNT"]) == (3, address, 2)
    assert why in row.detail
    assert address in warnings_of(result)


def test_an_address_that_is_not_found_is_rejected_with_its_cause(tmp_path):
    result = imported(tmp_path, ["4 Cedar Lane", "900 Alder Street", "Alder Street", "", "1 Alder Street"], roads=ROADS)
    assert list(result.tables["rejected"]["reason"]) == ["no_match"] * 3 + ["no_coordinates"]
    assert [
        cause in detail
        for cause, detail in zip(
            ("spelling", "No house number", "Complete", "no address"), result.tables["rejected"]["detail"], strict=True
        )
    ] == [True] * 4


def test_only_rows_without_coordinates_are_looked_up(tmp_path):
    columns = {"x": [CORNER[0] + 77, None], "y": [CORNER[1] + 5, None]}
    assert places(imported(tmp_path, ["1 Alder Street"] * 2, columns, roads=ROADS, crs="EPSG:32633")) == [
        [77, 5],
        [10, 10],
    ]


def test_roads_without_house_numbers_are_refused(tmp_path):
    with pytest.raises(engine.InputError, match="LEFT_FROM_FIELD"):
        imported(tmp_path, ["1 Alder Street"], roads=ROADS[["Street", "geometry"]])


def test_the_first_houses_of_cambridges_blocks_are_placed_on_them(tmp_path, data):
    roads = gpd.read_file(data / "cambridge" / "TRANS_Centerlines.geojson")
    blocks = roads[pd.to_numeric(roads["L_From"], errors="coerce") > 0].to_crs(26986)
    result = imported(
        tmp_path, [f"{block.L_From} {block.Street.upper()}" for block in blocks.itertuples()], roads=roads
    )
    placed = result.tables["output"].to_crs(26986)
    sure = placed[~placed["row"].isin(result.tables["doubtful"]["row"])]
    assert len(sure) > 0.97 * len(blocks)
    assert (sure.distance(blocks.geometry.iloc[sure["account"].astype(int)], align=False) < 110).all()


def test_addresses_and_notes_reach_the_visits_the_unserved_and_the_points():
    stops = pd.concat([houses(2), spots((9000, 0))]).assign(
        no=[4, 6, 8], street="Alder Street", say=["Gate 12", None, "Dog"]
    )
    plan = engine.plan_routes(**town(stops.reset_index(drop=True), address_field="no,street", note_field="say"))
    visits = plan.tables["visits"].query("kind == 'collect'").fillna({"note": ""})
    assert sorted(zip(visits["address"], visits["note"], strict=True)) == [
        ("4 Alder Street", "Gate 12"),
        ("6 Alder Street", ""),
    ]
    assert plan.tables["unserved"][["address", "note"]].to_numpy().tolist() == [["8 Alder Street", "Dog"]]
    assert list(plan.tables["plan_points"]["address"]) == ["4 Alder Street", "6 Alder Street", "8 Alder Street"]
