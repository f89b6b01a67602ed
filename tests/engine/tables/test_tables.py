"""Tables as people save them: stop lists through importstops, and fleets, which share its reader."""

import zipfile

import openpyxl
import pyogrio
import pyproj
import pytest
from saving import FORMS, name_in, save
from towns import EAST, NORTH, plan, points, roads, run

from waste_router.engine import InputError
from waste_router.engine.hosts.api.layer_files import as_layer
from waste_router.engine.tables.inputs import size_limits

HEADER = ["id", "Street Name", "kg", "Longitude", "Latitude"]


def rows(street="Müllerstraße; Süd, 3"):
    return [HEADER, ["007", street, 12.5, 15.001, 45.002], ["A-1", "=1+1", 7, 15.125, 45.004]]


def imported(path, **parameters):
    outcome = run("importstops", INPUT=str(path), **parameters)
    outcome.places = [(point.x + EAST, point.y + NORTH) for point in outcome.output.geometry]
    return outcome


def typed(tmp_path, text, **parameters):
    (tmp_path / "bins.csv").write_text(text, encoding="utf-8")
    return imported(tmp_path / "bins.csv", **parameters)


@pytest.mark.parametrize("form", FORMS)
def test_stop_list_is_the_same_however_it_was_saved(tmp_path, form):
    street = "臺北市中山區建國北路一段" if form == "big5" else "Müllerstraße; Süd, 3"
    outcome = imported(save(rows(street), tmp_path, form))
    assert outcome.output[["id", "Street Name"]].to_numpy().tolist() == [["007", street], ["A-1", "=1+1"]]
    assert outcome.places == [pytest.approx((15.001, 45.002), abs=1e-8), pytest.approx((15.125, 45.004), abs=1e-8)]
    assert pyproj.CRS(outcome.results["OUTPUT"].crs) == "EPSG:4326"
    assert ("does not say its encoding" in outcome.warnings) == (form in ("big5", "windows-1252"))


@pytest.mark.parametrize("form", FORMS)
def test_fleet_is_the_same_however_it_was_saved(tmp_path, form):
    name = name_in(form)
    path = save([["Name", "Capacity", "Max trips"], [name, 40.5, 3]], tmp_path, form)
    outcome = plan(roads([(0, 0), (100, 0)]), points((20, 4), (40, 4), (60, 4)), FLEET=str(path), REPORT=None)
    assert outcome.routes[["vehicle_type", "trips"]].to_numpy().tolist() == [[name, 2]]


def test_log_says_what_was_found(tmp_path):
    notes = " ".join(imported(save(rows(), tmp_path, "title")).log.notes)
    assert "encoding UTF-8, separator comma, header in row 3, 2 rows" in notes
    assert '"Longitude" and "Latitude"' in notes


def test_each_finding_can_be_overridden(tmp_path):
    path = tmp_path / "bins.csv"
    path.write_bytes("one two three four\nnázev:a:b\nŘím:500010:5000020\n".encode("cp1250"))
    given = {"ENCODING": "Windows-1250", "SEPARATOR": ":", "HEADER_ROW": 2, "X_COLUMN": "A", "Y_COLUMN": "b"}
    outcome = imported(path, CRS="EPSG:32633", **given)
    assert (outcome.output["název"][0], outcome.places) == ("Řím", [(500010, 5000020)])
    assert pyproj.CRS(outcome.results["OUTPUT"].crs) == "EPSG:32633"


@pytest.mark.parametrize(
    "text",
    [
        "id;shape\n1;POINT (15.5 -45.25)",
        'id,wkt\n1,"SRID=4326;POLYGON ((15 -45, 16 -45, 16 -45.5, 15 -45.5, 15 -45))"',
        "GPS lat (deg)\tGPS lon (deg)\n45°15'S\t15°30'0\"E",
        "sep=|\nx|y\n15,500|-45,250",
    ],
)
def test_positions_are_found_in_any_spelling(tmp_path, text):
    assert typed(tmp_path, text).places == [pytest.approx((15.5, -45.25))]


@pytest.mark.parametrize("names", ["x,y", "Länge,Breite"])
def test_column_named_wkt_comes_before_coordinates(tmp_path, names):
    (tmp_path / "roads.csv").write_text(f'{names},WKT\n80,6,"LINESTRING (15 45, 16 45)"', encoding="utf-8")
    assert as_layer(tmp_path / "roads.csv", "roads").shapes[0].wkt == "LINESTRING (15 45, 16 45)"
    assert typed(tmp_path, f"{names},WKT\n15,45,").places == [(15, 45)]


def test_rows_without_a_position_come_out_with_their_reasons(tmp_path):
    good = [f"ok,15.00{n},45.00{n}" for n in range(9)]
    bad = ["empty,,", "words,n/a,45", "zero,0,0", "pole,15,95", "far,15.5,45", "swapped,45,15", "commas,15,1,45,1"]
    outcome = typed(tmp_path, "\n".join(["id,lon,lat", *bad, "", *good]))
    rejected = outcome.rejected.set_index("id")
    assert list(rejected.reason) == ["no_coordinates", *["bad_coordinates"] * 3, *["far_off"] * 2, "extra_cells"]
    assert list(rejected.row) == list(range(2, 9))
    assert "39 km" in rejected.detail["far"]
    assert [name for name, detail in rejected.detail.items() if "swapped" in detail] == ["swapped"]
    assert list(outcome.output.row) == list(range(10, 19))
    assert typed(tmp_path, "\n".join(["id,lon,lat", *bad, *good]), FAR_KM=0).results["REJECTED_COUNT"] == 5


def test_outlying_village_is_not_far_off(tmp_path):
    places = [f"{15 + n / 10_000},45" for n in range(60)] + [f"{15.4 + n / 10_000},45" for n in range(25)]
    assert typed(tmp_path, "\n".join(["lon,lat", *places])).results["REJECTED_COUNT"] == 0


def test_columns_named_like_ours_lose_nothing_in_a_geopackage(tmp_path):
    typed(tmp_path, "fid,row,ROW,lon,lat\n1,a,b,15,45\n1,c,d,15,45", OUTPUT=str(tmp_path / "bins.gpkg"))
    assert pyogrio.read_dataframe(tmp_path / "bins.gpkg", "output").iloc[:, :4].to_numpy().tolist() == [
        [2, 1, "a", "b"],
        [3, 1, "c", "d"],
    ]


def test_workbook_keeps_shown_zeros_and_names_the_sheets_left_out(tmp_path):
    book = openpyxl.Workbook()
    for sheet, longitude in ((book.active, 15), (book.create_sheet("North"), 16)):
        for row in (["id", "lon", "lat"], [7, longitude, 45]):
            sheet.append(row)
        sheet["A2"].number_format = "000"
    book.save(tmp_path / "bins.xlsx")
    first = imported(tmp_path / "bins.xlsx")
    assert (first.output.id[0], first.places) == ("007", [(15, 45)])
    assert '"North"' in first.warnings
    assert imported(tmp_path / "bins.xlsx", SHEET="north").places == [(16, 45)]


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("", {}, "is empty"),
        ("lon,lat", {}, "no rows below its header"),
        ("a,b\n1,2", {}, r"Enter two of a, b under .*X_COLUMN"),
        ("x,y\n500000,5000000", {}, r"no degrees.*\(CRS\)"),
        ("lat,lon\n121.5,25", {}, "X and Y swapped"),
        ('id,lon,lat\n"a,15,45\nb,15,45\nc",15,45', {}, "quote in row 2"),
        *((f'{top}\nid;lon;lat\na;15;45\n"b;15;45\nc;15;45', {}, "quote in row 4") for top in ("Bins", "", "sep=;")),
        ("lon,lat\n15,45", {"ENCODING": "klingon"}, "is no encoding"),
        ("lon,lat\nü,45", {"ENCODING": "ascii"}, "line 2"),
        ("lon,lat\n15,45", {"HEADER_ROW": 9}, "no row 9"),
    ],
)
def test_what_cannot_be_imported_is_explained(tmp_path, text, parameters, message):
    with pytest.raises(InputError, match=message):
        typed(tmp_path, text, **parameters)


def test_stray_byte_in_utf8_shows_in_a_word_and_is_then_reported_by_its_line(tmp_path):
    (tmp_path / "bins.csv").write_bytes("name,lon,lat\nÄäöüß,15,45\n".encode() + b"\xe9,15,45")
    assert "which gives words like" in imported(tmp_path / "bins.csv").warnings
    with pytest.raises(InputError, match="not in UTF-8: see line 3"):
        imported(tmp_path / "bins.csv", ENCODING="UTF-8")


@pytest.mark.parametrize(("algorithm", "most"), [("importstops", 200), ("importosm", 2000)])
def test_file_beyond_the_limit_is_refused_unread(tmp_path, algorithm, most):
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(most * size_limits.MB + 1)
    with pytest.raises(InputError, match=f"larger than {most:,} MB"):
        run(algorithm, INPUT=str(tmp_path / "huge"))


def test_too_many_rows_and_too_deep_a_workbook_are_refused(tmp_path):
    with pytest.raises(InputError, match="more than 1,000,000 stops"):
        typed(tmp_path, "x,y\n" + "1,1\n" * 1_000_100)
    with zipfile.ZipFile(tmp_path / "deep.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<a>" * 99)
    with pytest.raises(InputError, match="more than 50 deep"):
        imported(tmp_path / "deep.xlsx")
