"""What spreadsheets do to times, merged cells, sheets, totals and headers."""

import tracemalloc
from datetime import time

import openpyxl
import pytest
from openpyxl.styles import Font
from towns import plan, points, roads, run

from waste_router.engine import InputError
from waste_router.engine.base.declarations.route_settings import RouteSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.layer_files import as_layer
from waste_router.engine.tables.inputs.fleet_table import read_fleet

MAIN = [(0, 0), (100, 0)]
STOPS = [["id", "lon", "lat"], ["a", 15, 45], ["b", 15.001, 45]]


def workbook(folder, *sheets, merged=(), change=lambda sheet: None):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Sheet {number + 1}")
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    change(sheet)
    book.remove(book.worksheets[0])
    book.save(folder / "table.xlsx")
    return str(folder / "table.xlsx")


def fleet_of(folder, text):
    (folder / "fleet.csv").write_text(text, encoding="utf-8")
    return read_fleet(as_layer(folder / "fleet.csv", "fleet"), RouteSettings(), SILENT)


def with_windows(opens, closes, start="00:00", hours=23):
    stops = points(*[(10 + 10 * n, 4) for n in range(len(opens))], opens=opens, closes=closes)
    job = {"OPEN_FIELD": "opens", "CLOSE_FIELD": "closes", "SHIFT_START": start, "SHIFT_HOURS": hours, "ITERATIONS": 50}
    return plan(roads(MAIN), stops, **job).collected.sort_values("stop_id")


@pytest.mark.parametrize(
    ("opens", "closes", "arrivals"),
    [
        ([0.25], [0.375], ["06:00"]),
        ([0.25, 0.5, 0.75], [0.5, 0.75, 1.0], ["06:00", "12:00", "18:00"]),
        (["0,25", "08:00"], ["0,375", "09:00"], ["06:00", "08:00"]),
        ([45292.25], [45292.375], ["06:00"]),
        (["0.25", "7.30"], ["1.30", "9.00"], ["00:25", "07:30"]),
    ],
)
def test_time_that_has_lost_its_format_is_a_fraction_of_a_day(opens, closes, arrivals):
    assert [text[:5] for text in with_windows(opens, closes).arrive] == arrivals


def test_time_that_may_be_a_fraction_or_minutes_gets_a_question():
    with pytest.raises(InputError, match=r'ambiguous: "0\.25"'):
        with_windows(["0.25", "7.30"], ["0.375", "9.00"])


@pytest.mark.parametrize(("opens", "closes"), [("08:00", "00:00"), ("8", "12:00 AM"), ("0:00", "0:00")])
def test_window_that_closes_at_midnight_is_open_all_evening(opens, closes):
    assert with_windows([opens], [closes], start="23:30", hours=1).arrive.iloc[0][:5] == "23:30"


def test_merged_cell_counts_for_each_of_its_rows_and_makes_no_new_row(tmp_path):
    rows = [["id", "opens", "lon", "lat"], ["a", time(10), 15, 45], ["b", None, 15.001, 45], ["c", time(11), 15, 45]]
    outcome = run("importstops", INPUT=workbook(tmp_path, rows, merged=["B2:B3", "A4:A5", "C4:C5", "D4:D5"]))
    assert outcome.output.opens.tolist() == ["10:00:00", "10:00:00", "11:00:00"]
    assert "merged cells B2:B3." in outcome.warnings


def test_fleet_with_merged_cells_and_a_header_of_two_rows_is_read(tmp_path):
    rows = [["name", "capacity", "Break"], [None, None, "break_from", "break_to"], ["a", 900, 0.25, 0.5], ["b"]]
    path = workbook(tmp_path, rows, merged=["A1:A2", "B1:B2", "C1:D1", "B3:B4", "C3:C4", "D3:D4"])
    fleet = read_fleet(as_layer(path, "fleet"), RouteSettings(), SILENT)
    assert [(row.name, row.capacity, row.break_from, row.break_to) for row in fleet] == [
        (name, 900, "6:00", "12:00") for name in "ab"
    ]


@pytest.mark.parametrize("cover", [[["Bins"], ["Spring"]], [[f"Note {n}", "text", "more"] for n in range(30)]])
def test_sheet_with_the_table_is_found_behind_a_cover(tmp_path, cover):
    outcome = run("importstops", INPUT=workbook(tmp_path, cover, STOPS))
    assert outcome.output.id.tolist() == ["a", "b"]
    assert 'Only the sheet "Sheet 2"' in outcome.warnings
    fleet = workbook(tmp_path, cover, STOPS, [["name", "capacity"], ["van", 900]])
    assert plan(roads(MAIN), points((50, 4)), FLEET=fleet, ITERATIONS=5).routes.vehicle_type.tolist() == ["van"]


@pytest.mark.parametrize(("cell", "value"), [("XFD300", None), ("XFD300", " "), ("A900000", None), ("XFD300", "x")])
def test_cell_far_out_takes_no_memory(tmp_path, cell, value):
    def stray(sheet):
        sheet[cell].font, sheet[cell] = Font(bold=True), value

    path = workbook(tmp_path, STOPS, change=stray)
    tracemalloc.start()
    try:
        layer = as_layer(path, "stops")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert layer.texts("id").tolist()[:2] == ["a", "b"]
    assert peak < 5_000_000


@pytest.mark.parametrize(
    "rows",
    [
        "a,9000,1\nb,3000,1\nGrand total,12000,2",
        "a,9000,2\nb,3000,1\nWhole fleet,21000,3",
        "a,9000,1\nb,3000,1\n,12000,",
        "Everything,12000,2\na,9000,1\nb,3000,1",
        "a,9000,1\nb,3000,1\nNorth yard,12000,2\nc,500,4",
        "a,9000,2\nYhteensä,18000,2",
    ],
)
def test_row_of_sums_is_never_a_truck(tmp_path, rows):
    with pytest.raises(ValueError, match="looks like a row of totals"):
        fleet_of(tmp_path, f"name,capacity,number\n{rows}")


def test_trucks_whose_capacities_happen_to_add_up_are_trucks(tmp_path):
    assert len(fleet_of(tmp_path, "name,capacity,number\na,3000,1\nb,6000,1\nc,9000,1")) == 3
    assert len(fleet_of(tmp_path, "name,capacity\na,3000\nb,6000\nc,9000")) == 3


@pytest.mark.parametrize(
    "header", ["capacity (kg)", "Capacity [kg]", "capacity_kg", '"Capacity, kg"', "capacity in kg"]
)
def test_header_may_name_its_unit(tmp_path, header):
    assert [row.capacity for row in fleet_of(tmp_path, f"name,{header},number\ntruck,9000,2")] == [9000]


def test_units_in_headers_are_converted_or_refused(tmp_path):
    (row,) = fleet_of(tmp_path, "Capacity (m³),Capacity (kg),Speed (mph),Width (cm),Weight (kg)\n20,9000,25,250,26000")
    assert (row.volume_capacity, row.capacity, row.speed, row.width, row.weight) == pytest.approx(
        (20, 9000, 40.2336, 2.5, 26)
    )
    with pytest.raises(ValueError, match=r'"width \(cubits\)" .* unknown unit'):
        fleet_of(tmp_path, "capacity,width (cubits)\n9000,5")
