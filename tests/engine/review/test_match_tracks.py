"""`matchtracks`: the logs as they are exported, the way along the streets, the halts and today's service."""

import numpy as np
import pandas as pd
import pytest
import shapely
from drives import HOMES, TIP, YARD, fixes_of, length_m, round_of, saved
from grids import grid
from towns import layer, points, roads, run

from waste_router.engine import InputError

BINS = [(x, y + 4) for x, y in HOMES]


@pytest.fixture
def match(tmp_path):
    def matched(fixes, **given):
        tracks = fixes if isinstance(fixes, str) else saved(fixes, tmp_path / "gps.csv")
        town = {"ROADS": roads(*grid(3)), "STOPS": points(*BINS), "DEPOTS": points(YARD), "DISPOSAL": points(TIP)}
        return run("matchtracks", **town | {"TRACKS": tracks, "KERB": 0, "TIME_ZONE": "Europe/Zagreb"} | given)

    return matched


def test_a_round_gives_its_line_its_halts_and_todays_service(match):
    found = match(fixes_of(round_of(skipped=[(150, 100)])))
    assert found.distance_m == pytest.approx(length_m(round_of()), rel=0.01)
    assert found.halts["kind"].tolist() == ["depot", *["collect"] * 8, "tip", "depot"]
    assert found.served["today_order"].fillna(0).tolist() == [1, 2, 3, 5, 0, 4, 6, 7, 8]
    assert found.served.iloc[0][["today_days", "today_route", "today_time"]].tolist() == [
        "Mon",
        "Mon Truck 1",
        "07:05:30",
    ]
    assert found.results["SERVED_COUNT"] == 8


def test_buildings_keep_their_shapes(match):
    houses = [shapely.box(x - 5, y + 4, x + 5, y + 14) for x, y in HOMES]
    served = match(fixes_of(round_of()), STOPS=layer("Polygon", [house.wkt for house in houses])).served
    assert shapely.equals(served["geometry"], houses).all()
    assert served["times_seen"].tolist() == [1] * 9


def test_todays_service_is_scored_as_it_was_driven(match):
    served = match(fixes_of(round_of())).results["SERVED"]
    town = {"ROADS": roads(*grid(3)), "STOPS": served, "DEPOTS": points(YARD), "DISPOSAL": points(TIP), "KERB": 0}
    scored = run("evaluateplan", **town, ROUTE_FIELD="today_route", ORDER_FIELD="today_order")
    assert scored.distance_m == pytest.approx(length_m(round_of()), rel=0.01)


@pytest.mark.thorough(after=3)
@pytest.mark.parametrize("seed", range(20))
def test_any_walk_with_loops_and_u_turns_is_found_again(match, seed):
    chance = np.random.default_rng(seed)
    corners = [np.array([100, 100])]
    while len(corners) < 30:
        step = corners[-1] + 100 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)][chance.integers(4)])
        corners += [step] if ((step >= 0) & (step <= 300)).all() else []
    walk = [(*corner, 0) for corner in corners]
    lines = match(fixes_of(walk, noise_m=4, seed=seed)).output
    assert lines["kind"].tolist() == ["street"]
    # A truck that turns round is not seen at the very corner.
    assert lines["distance_m"].sum() == pytest.approx(length_m(walk), rel=0.05)
    assert lines["geometry"][0].difference(shapely.LineString(corners).buffer(0.1)).length < 15


def test_where_the_map_has_no_street_the_track_is_kept_and_the_fault_is_listed(match):
    way = [(0, 0, 0), (300, 0, 0), (600, 0, 0), (600, 300, 0), (300, 300, 0), (0, 300, 0)]
    found = match(pd.concat(fixes_of(way, f"2027-03-0{day} 07:00", seed=day) for day in (1, 2, 3)))
    assert found.output["kind"].tolist() == ["street", "off_map", "street"] * 3
    assert found.distance_m == pytest.approx(3 * length_m(way), rel=0.03)
    assert found.road_faults[["kind", "passes"]].to_numpy().tolist() == [["off_map", 3]]


@pytest.mark.parametrize(("days", "faults"), [(1, []), (4, ["wrong_way"])])
def test_a_one_way_is_doubted_only_if_it_is_often_driven_against(match, days, faults):
    lines = grid(3)
    one_way = ["-1" if line == [(100, 0), (200, 0)] else "no" for line in lines]
    fixes = pd.concat(fixes_of(round_of(), f"2027-03-0{day + 1} 07:00", seed=day) for day in range(days))
    found = match(fixes, ROADS=roads(*lines, oneway=one_way), DIRECTION_FIELD="oneway")
    assert found.road_faults["kind"].tolist() == faults
    assert found.distance_m == pytest.approx(days * length_m(round_of()), rel=0.01)


def _as_gpx(fixes, path):
    utc = pd.to_datetime(fixes["time"]) - pd.Timedelta(hours=1)
    rows = "".join(
        f'<trkpt lat="{row.lat}" lon="{row.lon}"><time>{time:%Y-%m-%dT%H:%M:%SZ}</time></trkpt>'
        for row, time in zip(fixes.itertuples(), utc, strict=True)
    )
    head = '<gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">'
    path.with_suffix(".gpx").write_text(f"{head}<trk><name>Truck 1</name><trkseg>{rows}</trkseg></trk></gpx>")
    return str(path.with_suffix(".gpx"))


def _as_workbook(fixes, path):
    fixes.assign(time=pd.to_datetime(fixes["time"])).to_excel(path.with_suffix(".xlsx"), index=False)
    return str(path.with_suffix(".xlsx"))


def _with_times(fixes, pattern, hours=0):
    return (pd.to_datetime(fixes["time"]) + pd.Timedelta(hours=hours)).dt.strftime(pattern)


EXPORTS = {
    "shuffled": lambda fixes, path: saved(fixes.sample(frac=1, random_state=1), path),
    "utc": lambda fixes, path: saved(fixes.assign(time=_with_times(fixes, "%Y-%m-%dT%H:%M:%SZ", -1)), path),
    "offset": lambda fixes, path: saved(fixes.assign(time=_with_times(fixes, "%Y-%m-%dT%H:%M:%S+01:00")), path),
    "epoch": lambda fixes, path: saved(
        fixes.assign(time=(pd.to_datetime(fixes["time"]) - pd.Timestamp("1970-01-01 01:00")) // pd.Timedelta("1s")),
        path,
    ),
    "german": lambda fixes, path: saved(
        fixes.assign(date=_with_times(fixes, "%d.%m.%Y"), time=_with_times(fixes, "%H:%M:%S")),
        path,
        sep=";",
        decimal=",",
    ),
    "gpx": _as_gpx,
    "workbook": _as_workbook,
}


@pytest.mark.parametrize("export", EXPORTS)
def test_every_export_gives_the_same_halts(match, tmp_path, export):
    fixes = fixes_of(round_of(), "2027-03-15 07:00")
    columns = ["kind", "start", "end"]
    assert match(EXPORTS[export](fixes, tmp_path / "export.csv")).halts[columns].equals(match(fixes).halts[columns])


def test_each_row_that_is_not_used_is_listed_with_its_reason(match):
    fixes = fixes_of(round_of()).astype(object)
    fixes.loc[70, "time"], fixes.loc[80, "lon"], fixes.loc[90, "truck"], fixes.loc[100, "lat"] = "soon", None, "", 45.2
    found = match(pd.concat([fixes, fixes.loc[[5]]]))
    reasons = {71: "no_time", 81: "no_position", 91: "no_truck", 101: "wild", len(fixes) + 1: "doubled"}
    assert dict(zip(found.rejected["row"], found.rejected["reason"], strict=True)) == reasons
    assert found.results["FIX_COUNT"] + found.results["REJECTED_COUNT"] == len(fixes) + 1
    assert '5 rows of "gps" are not used' in found.warnings


@pytest.mark.parametrize(("hours", "words"), [(0, ""), (-2, "2 hours behind"), (7, "7 hours ahead")])
def test_a_clock_that_is_whole_hours_off_is_found(match, tmp_path, hours, words):
    fixes = fixes_of(round_of())
    halts = match(fixes).halts.query("kind == 'collect'")
    lifts = pd.DataFrame(
        {"truck": "TRUCK 1", "time": pd.to_datetime(halts["start"]) + pd.Timedelta(hours=hours, seconds=15)}
    )
    found = match(fixes, LIFTS=saved(lifts, tmp_path / "lifts.csv"))
    assert found.halts["lifts"].tolist() == [0, *[1] * 9, 0, 0]
    assert words in found.warnings and bool(words) == ("clock" in found.warnings)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda fixes: fixes.rename(columns={"time": "zz"}), "no field with a name such as time"),
        (lambda fixes: fixes.assign(time="2027-03-01"), "no dates with a time of day"),
        (lambda fixes: fixes.drop(columns=["lon", "lat"]), "position|coordinates"),
    ],
)
def test_a_log_that_cannot_be_read_names_the_cure(match, spoil, message):
    with pytest.raises(InputError, match=message):
        match(spoil(fixes_of(round_of())))
