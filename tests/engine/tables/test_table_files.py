"""Workbooks of every kind, and text tables in any encoding and with any separator."""

import datetime
import zipfile

import openpyxl
import pytest
from small_towns import houses, town, warnings_of

from waste_router import engine
from waste_router.engine.hosts.api.layer_files import as_layer

ROWS = [["Bins of the spring"], ["id", "opens", "lon", "lat"], ["007", "07:30:00", 15.5, 45], ["Müll", "", 15, 45.25]]


def write_xls(path):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Bins")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            if cell == "07:30:00":
                sheet.write(row + 1, column + 1, datetime.time(7, 30), xlwt.easyxf(num_format_str="hh:mm"))
            else:
                sheet.write(row + 1, column + 1, cell)
    book.save(str(path))


def write_ods(path):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Bins">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )


@pytest.mark.parametrize(("name", "write"), [("bins.xls", write_xls), ("bins.ods", write_ods)])
def test_old_and_open_workbooks_are_read(tmp_path, name, write):
    write(tmp_path / name)
    layer = as_layer(tmp_path / name, "stops")
    assert [layer.texts(field).tolist() for field in ("id", "opens")] == [["007", "Müll"], ["07:30:00", ""]]
    assert [shape.coords[0] for shape in layer.shapes] == [(15.5, 45), (15, 45.25)]


def test_a_stray_value_at_the_far_corner_is_refused_before_the_memory_is_taken(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD900000"] = "id", "x"
    book.save(tmp_path / "bins.xlsx")
    with pytest.raises(engine.InputError, match="column XFD and row 900,000"):
        as_layer(tmp_path / "bins.xlsx", "stops")


@pytest.mark.parametrize(
    "text",
    [
        "Fleet, spring\nMade by: the yard, north\n\nname;capacity\nvan;40,5\nIn all: one van",
        'name;capacity\n"van";"40,5"\n',
        "name\tcapacity\tnotes\nvan\t40.5\tolder, slower, louder\n",
        "name|capacity|notes\nvan|40.5\n",
        'name,capacity,notes\nvan,40.5,"a; b;\nc; d"\n',
    ],
)
def test_the_separator_is_found_among_titles_footers_and_other_marks(tmp_path, text):
    (tmp_path / "fleet.csv").write_text(text, encoding="utf-8")
    assert as_layer(tmp_path / "fleet.csv", "fleet").texts("capacity").iloc[0].replace(",", ".") == "40.5"


def test_a_wrong_guess_at_a_short_file_shows_in_a_word_and_the_setting_settles_it(tmp_path):
    (tmp_path / "fleet.csv").write_bytes("name,capacity\nCamión Ñuñoa,900\n".encode("cp1252"))
    job = town(houses(1), fleet=tmp_path / "fleet.csv")
    guessed = engine.plan_routes(**job)
    shown = warnings_of(guessed).partition('which gives words like "')[2].partition('"')[0]
    assert shown in set(guessed.tables["routes"].vehicle_type[0].split()) - {"Camión", "Ñuñoa"}
    settled = engine.plan_routes(**job, encoding="Windows-1252")
    assert (settled.tables["routes"].vehicle_type.tolist(), settled.warnings) == (["Camión Ñuñoa"], ())


@pytest.mark.parametrize("name", ["Raë Fümü-Riçmétô, große Presse", "Mabu 👩‍💻 ✅", "贾茧察秆, Noël"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_never_taken_for_a_code_page_however_odd_its_letters(tmp_path, name, encoding):
    (tmp_path / "fleet.csv").write_text(f'name,capacity\n"{name}",900\n', encoding=encoding)
    result = engine.plan_routes(**town(houses(2), fleet=tmp_path / "fleet.csv"))
    assert (result.tables["routes"]["vehicle_type"].tolist(), result.warnings) == ([name], ())
