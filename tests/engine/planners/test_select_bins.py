import pandas as pd
import pytest
from grids import grid
from towns import plan, points, roads, run, table

from waste_router.engine import InputError
from waste_router.engine.hosts import sample

LEVELS = {
    "full": [20, 40, 60, 70],
    "quick": [90, 0, 30, 60],
    "slow": [45, 50, 55, 60],
    "silent": [10, None, None, None],
    "007": [10, 10, 10, 255],
}


def bins(*names, **fields):
    return points(*((20 * number + 10, 4) for number in range(len(names))), bin_id=list(names), **fields)


def log(*extra, date="2025-03-{:02} 06:00"):
    rows = [
        (name.lstrip("0"), date.format(day + 1), str(level))
        for name, levels in LEVELS.items()
        for day, level in enumerate(levels)
        if level is not None
    ]
    return table("readings", **dict(zip(("bin_id", "time", "level"), zip(*rows, *extra, strict=True), strict=True)))


def select(**parameters):
    return run("selectbins", **{"STOPS": bins(*LEVELS, "new"), "SENSOR_LOG": log()} | parameters)


def statuses(outcome):
    return dict(zip(outcome.output.stop_id, outcome.output.status, strict=True))


def test_fill_field_selects_at_or_above_the_threshold_on_its_stated_scale():
    stops = bins(*"abcdef", level=["0,7", "0,69", "1,0E+00", None, "-1", "0"], litres=[200, 200, None, 50, 50, 50])
    outcome = run(
        "selectbins", STOPS=stops, ID_FIELD="bin_id", FILL_FIELD="level", FULL_LEVEL=1, BIN_CAPACITY_FIELD="litres"
    )
    assert statuses(outcome) == {"a": "threshold", "c": "threshold", "d": "missing", "e": "faulty"}
    assert outcome.output.amount.tolist() == pytest.approx([140, 100, 50, 50])
    assert outcome.skipped.stop_id.tolist() == ["b", "f"]
    assert '1 level off the scale of 0 to 1: "-1" at bin e' in outcome.warnings


def test_log_adds_bins_that_would_overflow_and_flags_bad_sensors():
    outcome = select()
    flagged = {"silent": "stale", "007": "faulty", "new": "missing"}
    assert statuses(outcome) == {"full": "threshold", "quick": "forecast"} | flagged
    assert outcome.output.fill_rate[:2].tolist() == pytest.approx([50 / 3, 30])
    assert outcome.skipped[["stop_id", "fill_rate", "days_left"]].values.tolist() == [["slow", 5, 8]]
    assert "1 bin with a stale reading (silent)" in outcome.warnings
    assert statuses(select(NEXT_COLLECTION_DAYS=0)) == {"full": "threshold"} | flagged


def test_readings_after_the_collection_are_not_used():
    outcome = select(COLLECTION_DATE="2025-03-01")
    assert statuses(outcome) == {"quick": "threshold", "new": "missing"}
    assert outcome.skipped.fill_rate.isna().all()


def test_bad_readings_are_counted_and_named():
    extra = [("ghost", "2025-03-04", "5"), ("ghost", "2025-03-03", "5"), ("slow", "yesterday", "99")]
    outcome = select(SENSOR_LOG=log(*extra, ("slow", "2025-03-02", "n/a")))
    assert '2 readings for unknown bins: "ghost" (2)' in outcome.warnings
    assert '1 unreadable date: "yesterday" for bin slow' in outcome.warnings
    assert (
        '2 levels off the scale of 0 to 100: "255" at bin 7 on 2025-03-04 06:00, "n/a" at bin slow' in outcome.warnings
    )
    assert statuses(outcome) == statuses(select())


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {"SENSOR_LOG": log(date="{:02}/03/2025")}, 'ambiguous: "01/03/2025".*DATE_ORDER'),
        (lambda: {"COLLECTION_DATE": "02/03/2025"}, "COLLECTION_DATE.* is ambiguous"),
        (lambda: {"COLLECTION_DATE": "2024-01-01"}, "before the log begins"),
        (lambda: {"FULL_LEVEL": 10}, "off the scale of 0 to 10.*FULL_LEVEL"),
        (lambda: {"STOPS": bins("x", "y")}, "unknown bins.*The bins are called x, y"),
        (lambda: {"SENSOR_LOG": table("readings", a=["x"], b=["y"])}, 'LOG_ID_FIELD.* table "readings": a, b'),
        (lambda: {"SENSOR_LOG": None}, "The bins have no levels"),
    ],
)
def test_input_that_cannot_be_understood_is_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        select(**parameters())


def test_selection_goes_straight_into_route_planning():
    chosen = select()
    routes = plan(roads(*grid(2)), chosen.results["OUTPUT"], ID_FIELD="stop_id", AMOUNT_FIELD="amount")
    assert set(routes.collected.stop_id) == set(chosen.output.stop_id)
    assert routes.routes.amount.sum() == chosen.results["SELECTED_AMOUNT"] == 70 + 60 + 3 * 100


def test_sample_flags_its_two_silent_sensors():
    files = {"STOPS": str(sample.FOLDER / sample.BINS_FILE_NAME), "SENSOR_LOG": str(sample.FOLDER / sample.LOG_NAME)}
    output = run("selectbins", **files, **{name.upper(): value for name, value in sample.BIN_SETTINGS.items()}).output
    assert output.query("status == 'stale'").stop_id.tolist() == ["B-017", "B-058"]
    assert set(output.status) == {"threshold", "forecast", "stale"}


@pytest.mark.parametrize("date", ["2018-08-13", "2020-02-29"])
def test_wyndham_gives_the_bins_that_read_8_or_more_on_a_date(data, date):
    path = data / "wyndham" / "wyndham_waste_data_cleaned.csv"
    day = pd.read_csv(path, dtype={"serialNumber": str}).query("timestamp == @date")
    stops = bins(*day.serialNumber)
    output = select(STOPS=stops, SENSOR_LOG=str(path), FULL_LEVEL=10, THRESHOLD=80, COLLECTION_DATE=date).output
    assert (
        set(output.query("status == 'threshold'").stop_id)
        == set(day.query("latestFullness >= 8").serialNumber)
        != set()
    )
