"""Variants of one plan. The sums are worked out by hand, or by planning each variant by itself."""

import numpy as np
import pytest
from grids import grid
from towns import points, roads, table

from waste_router import engine
from waste_router.engine.base.errors import InputError

STOPS = [(x, y) for x in (50, 150, 250, 350) for y in (4, 204, 404)]
JOB = {"ROADS": roads(*grid(4)), "STOPS": points(*STOPS), "DEPOTS": points((0, 0), name=["Yard"]), "ITERATIONS": 200}


def variants(*rows):
    cells = [(*row, "")[:4] for row in rows]
    return table("variants", **dict(zip(("variant", "setting", "value", "of"), zip(*cells, strict=True), strict=True)))


def compare(*rows, **parameters):
    quick = {"SEEDS": 2}
    done = engine.run("compareoptions", VARIANTS=variants(*rows), **JOB | quick | parameters)
    return done, done.tables["output"].set_index("variant")


def test_variants_that_are_the_same_are_no_different():
    done, rows = compare(("Same", "", ""), ("Alike", "Vehicle capacity", "9,000.0"), ("Luck", "seed", "77"))
    assert rows["verdict"].tolist() == ["as_given", *["no_difference"] * 3]
    assert done.numbers["YEAR_SAVING"] == 0


def test_a_difference_within_the_scatter_is_none():
    stops = points(*map(tuple, np.random.default_rng(1).uniform(0, 800, (150, 2))))
    _, rows = compare(("Luck", "seed", "50"), ROADS=roads(*grid(8)), STOPS=stops, CAPACITY=300, ITERATIONS=50, SEEDS=4)
    assert rows["margin"]["Luck"] == pytest.approx(rows["scatter"].sum())
    assert 0 < abs(rows["difference"]["Luck"]) < rows["margin"]["Luck"]
    assert rows["verdict"]["Luck"] == "no_difference"


def test_capital_fees_and_income_count_by_the_year():
    disposal = points((400, 400), name=["Tip"], gate_fee=[80.0], yearly_cost=[500.0])
    _, rows = compare(
        ("Dear", "capital_cost", "100000", "Tip"),
        ("", "truck_price", "200000"),
        ("Paid", "gate_fee", "-10", "Tip"),
        ("", "yearly_income", "7"),
        DISPOSAL=disposal,
        INTEREST_PERCENT=5,
    )
    tonnes = 12 * 20 * 52 / 1000
    assert rows.loc["As given", ["gate_fees", "other_cost", "capital_cost"]].tolist() == pytest.approx(
        [80 * tonnes, 500, 0]
    )
    # The published annuity factors at 5% are 0.080243 for 20 years and 0.129505 for 10.
    assert rows["difference"]["Dear"] == pytest.approx(8024.3 + 25901.0, abs=1)
    assert rows["difference"]["Paid"] == pytest.approx(-90 * tonnes - 7)
    assert rows["verdict"].tolist() == ["as_given", "dearer", "cheaper"]


@pytest.mark.thorough
def test_growth_scales_the_amounts_and_a_fortnight_keeps_them():
    streams = table("streams", name=["organics", "garbage"], amount=[6, None], amount_field=[None, "kg"])
    _, rows = compare(
        ("More", "growth", "10%"),
        ("More organics", "growth", "50", "organics"),
        ("Fortnightly", "every weeks", "2", "Garbage"),
        STOPS=points(*STOPS, kg=[10] * 12),
        STREAMS=streams,
        DAYS="Mon",
    )
    assert (rows["amount"] / 12 / 52).tolist() == pytest.approx([16, 17.6, 19, 16])
    assert rows["verdict"]["Fortnightly"] == "cheaper"


@pytest.mark.thorough
def test_the_best_places_are_the_best_of_all_sets_planned_by_themselves():
    places = {"Far": (0, 400), "Near": (400, 0), "Dear": (400, 100)}
    costs = {"Far": 100.0, "Near": 120.0, "Dear": 9000.0}
    job = {"STOPS": points((350, 4), (396, 50)), "BALANCE": 0, "COMPACTNESS": 0}
    depots = points(
        *places.values(), name=list(places), yearly_cost=list(costs.values()), candidate=["no", "yes", "yes"]
    )
    done, rows = compare(("Best", "depots", "best"), ("Also", "depots", "far, best"), DEPOTS=depots, **job)
    alone = {}
    for names in done.tables["sets"]["open_places"].unique():
        open_ones = points(*(places[name] for name in names.split(", ")))
        cost = engine.run("planroutes", **JOB | job | {"DEPOTS": open_ones}).numbers["YEAR_COST"]
        alone[names] = cost + sum(costs[name] for name in names.split(", "))
    assert len(alone) == 7
    assert rows["open_places"].tolist() == ["Far", min(alone, key=alone.get), "Far, Near"]
    assert rows["year_cost"].tolist() == pytest.approx([alone[names] for names in rows["open_places"]])
    # Two from seeds, and three that went on from plans.
    assert done.tables["sets"]["searches"].max() == 5


def test_a_variant_has_its_own_features_and_is_not_cheaper_for_serving_fewer():
    fleet = table(
        "fleet", name=["big", "cart"], capacity=[900, 40], number=[1, 1], max_trips=[9, 1], variant=["As given", "Cart"]
    )
    _, rows = compare(("Cart", "", ""), FLEET=fleet)
    assert rows["unserved"].tolist() == [0, 10]
    assert rows["difference"]["Cart"] < 0
    assert rows["verdict"]["Cart"] == "serves_fewer"


def test_stations_make_a_plan_with_transfer():
    fleet = table("fleet", name=["cart", "hauler"], role=["cart", "hauler"], number=[1, 1], capacity=[100, 500])
    stations = points((200, 200), (0, 400), name=["Middle", "Corner"], gate_fee=[5.0, 5.0])
    job = {"FLEET": fleet, "STATIONS": stations, "DISPOSAL": points((400, 400)), "ITERATIONS": 20}
    _, rows = compare(("One", "stations", "Middle"), **job)
    assert rows["open_places"]["One"] == "Yard, site 1, Middle"
    assert rows["gate_fees"].tolist() == pytest.approx([5 * 240 * 52 / 1000] * 2)


def test_each_variant_is_a_plan_file_that_scores_as_it_was_compared(tmp_path):
    rows = variants(("Twice: as much?", "growth", "100"), ("", "capacity", "100"))
    job = JOB | {
        "STOPS": points(*STOPS, kg=[10] * 12, fid=range(12)),
        "AMOUNT_FIELD": "kg",
        "VARIANTS": rows,
        "SEEDS": 2,
    }
    for _ in range(2):
        options = engine.run("compareoptions", plan_folder=tmp_path, report=tmp_path / "r.html", **job).tables["output"]
    for row in options.itertuples():
        scored = engine.run("evaluateplan", settings=tmp_path / row.plan_file)
        assert scored.numbers["YEAR_COST"] == pytest.approx(row.routes_cost)
        assert scored.tables["faults"].empty
        assert 52 * scored.tables["routes"]["amount"].sum() == row.amount
    assert "Twice: as much?" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("A", "capasity", "5")], r"row 1.*Perhaps it is capacity"),
        ([("A", "capacity", "9 t or so")], "no plain number"),
        ([("A", "capacity", "0")], "row 1.*more than 0"),
        ([("A", "vehicles", "1.5")], "whole number"),
        ([("A", "capacity", "")], "both a setting and a value"),
        ([("", "capacity", "5")], "has no variant"),
        ([("A", "capacity", "5"), ("a", "CAPACITY", "6")], "twice"),
        ([("A", "depots", "Yrad")], "no place called yrad.*Yard"),
        ([("A", "disposal", "best")], "no such layer"),
        ([("A", "every_weeks", "2", "glass")], 'called "glass"'),
        ([("A", "colour", "red", "Yard")], "has no column"),
        ([("A", "currency", "EUR")], "all variants share"),
        ([("A", "growth", "-100")], "above -100"),
        ([("As given", "growth", "5")], "without any change"),
    ],
)
def test_a_bad_row_is_refused_with_its_cure(rows, cause):
    with pytest.raises(InputError, match=cause):
        compare(*rows)


def test_a_row_that_changes_nothing_gets_a_warning():
    done, _ = compare(("A", "change_price", "5"))
    assert any("row 1" in text and "changes nothing" in text for text in done.warnings)


@pytest.mark.thorough(after=1)
@pytest.mark.parametrize("change", [("days", "Mon"), ("every_weeks", "2")])
def test_the_plan_as_given_does_not_take_over_the_days_of_a_variant(change):
    _, beside_it = compare(("Fewer days", *change), PLAN_KIND="week")
    done, alone = compare(("Same", "", ""), PLAN_KIND="week")
    assert beside_it["year_cost"]["As given"] == pytest.approx(alone["year_cost"]["As given"], rel=0.01)
    assert beside_it["verdict"]["Fewer days"] == "cheaper"
    assert any("Fewer working days" in text for text in done.warnings)
