"""With US units, people read and type no metric figure, and the fields stay metric."""

import re

import pandas as pd
import pytest
from grids import grid
from pages import report_of, words_of
from small_towns import houses, lines, spots, town, warnings_of

from waste_router import engine
from waste_router.engine.base.typed_units import typed_as
from waste_router.engine.base.units import METRIC, US

METRIC_FIGURE = re.compile(
    r".{0,40}(?:\d (?:km|km/h|m|L|kg|t)\b|\((?:km|km/h|m|L|kg|t|L/km|L/h)\)|per (?:km|litre)).{0,20}"
)
MORE = {
    "planroutes": {},
    "planweek": {"today_days_field": "day", "days": "Mon, Tue"},
    "planshifts": {"radius": 152.4},
    "evaluateplan": {"route_field": "day", "improve": 2},
}


@pytest.mark.parametrize("algorithm", MORE)
def test_the_log_and_the_report_have_no_metric_figure(algorithm):
    stops = pd.concat([houses(12), spots((900, 0))], ignore_index=True).assign(day="Mon")
    job = town(stops, vehicle_height=4, height_field="height", amount_unit="lb", **MORE[algorithm])
    job["roads"] = lines(*grid(3), height=["3 m"] + [""] * (len(grid(3)) - 1))
    in_miles, in_km = (engine.run(algorithm, **job, units=units) for units in (US, METRIC))
    read = [
        " ".join(
            [*result.summary, warnings_of(result), *result.tables["unserved"]["detail"], words_of(report_of(result))]
        )
        for result in (in_miles, in_km)
    ]
    assert METRIC_FIGURE.findall(read[0]) == []
    assert len(METRIC_FIGURE.findall(read[1])) > 20
    assert in_miles.numbers["TOTAL_DISTANCE_M"] == in_km.numbers["TOTAL_DISTANCE_M"]


@pytest.mark.parametrize(
    ("name", "typed", "metric"),
    [("radius", "500", 152.4), ("speed", "25", 40.2336), ("weight", "66,000", 29.937), ("fuel_price", "3.785", 1.0)],
)
def test_a_typed_figure_is_stored_metric_and_shown_as_it_was_typed(name, typed, metric):
    column = typed_as(name, "", US)
    assert float(column.metric_cell(typed)) == pytest.approx(metric, rel=2e-4)
    assert column.shown_cell(column.metric_cell(typed)) == typed.replace(",", "")


@pytest.mark.parametrize("header", ["Cost per mile", "cost_per_mile ($)"])
def test_a_fleet_table_may_be_in_miles_and_gallons(header):
    in_us_units = {header: [1.609344], "Gallons per mile": [0.25], "Idle fuel per hour (gal/h)": [1.0]}
    metric = {"cost_per_km": [1.0], "fuel_per_km": [0.25 * 3.785412 / 1.609344], "idle_fuel_per_hour": [3.785412]}
    plans = [
        engine.plan_routes(**town(houses(4), fleet=pd.DataFrame({"name": "a", "capacity": 900} | prices)))
        for prices in (in_us_units, metric)
    ]
    for name in ("TOTAL_COST", "FUEL_L"):
        assert plans[0].numbers[name] == pytest.approx(plans[1].numbers[name])
