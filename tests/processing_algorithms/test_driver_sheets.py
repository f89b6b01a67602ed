"""What a driver is told, on paper and on a phone."""

import re
import subprocess
from html import unescape

import pytest
from browsers import opened
from grids import grid
from qgis.core import QgsExpressionContextUtils, QgsLayoutItemLabel, QgsLayoutItemMap, QgsProject
from qgis_towns import plan, points, roads, run

ATTACK = "</script><img src=x onerror=alert(1)> Lane"


def layers_of(outcome):
    return {name: outcome.results[name] for name in ("ROUTES", "LEGS", "VISITS")}


def told(outcome, folder, **parameters):
    """Return the steps on the phone page of route 1."""
    run("routesheets", **layers_of(outcome), OUTPUT=None, TIMETABLE=None, PHONE_PAGES=str(folder), **parameters)
    page = (folder / "route-1.html").read_text(encoding="utf-8")
    return [unescape(step) for step in re.findall(r'<li class="step.*?<span>(.*?)<small>', page)]


@pytest.fixture(scope="module")
def streets(provider):
    lines = grid(6)
    names = [
        f"Avenue {line[0][0] // 100}" if line[0][0] == line[1][0] else f"Street {line[0][1] // 100}" for line in lines
    ]
    return roads(*lines, name=[ATTACK if name == "Street 1" else name for name in names])


@pytest.fixture(scope="module")
def kerbside(streets):
    """1,200 houses on both sides of the streets that run east."""
    houses = [
        (x * 100 + 5 + 9 * house, y * 100 + side)
        for x in range(6)
        for y in range(7)
        for side in (-8, 8)
        for house in range(1, 10)
    ]
    houses += [
        (x * 100 + side, y * 100 + 14 + 12 * house)
        for x in range(7)
        for y in range(6)
        for side in (-8, 8)
        for house in range(6)
    ]
    return plan(streets, points(*houses[:1200]), KERB=1, SERVICE_SECONDS=10, DEFAULT_AMOUNT=10, ITERATIONS=300)


def test_a_round_of_1200_houses_takes_six_pages_with_every_house_on_a_numbered_side(kerbside, streets):
    import processing

    job = layers_of(kerbside) | {"ROADS": streets, "AMOUNT_UNIT": "kg"}
    assert (len(kerbside.routes), processing.run("wasterouter:routesheets", job)["PAGE_COUNT"] <= 6) == (1, True)
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    rows = [[cell.content().strip() for cell in row] for frame in layout.multiFrames() for row in frame.tableContents()]
    sides = {int(row[1]): row[4] for row in rows if row[1].isdigit()}
    assert sorted(sides) == list(range(1, len(sides) + 1))
    assert {side.split()[0] for side in sides.values()} == {"Right:"}
    assert sum(int(side.split()[1]) for side in sides.values()) == 1200
    assert sum(int(re.sub(r"\D", "", row[2].split(" kg")[0])) for row in rows if row[2].startswith("Tip")) == 12_000
    maps = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap) and item.id() == "map"]
    scopes = [QgsExpressionContextUtils.layoutItemScope(page_map) for page_map in maps]
    numbers = [
        int(number)
        for scope in scopes
        for text in re.findall(r': "(.*?)"', scope.variable("sheet_numbers"))
        for number in text.split(",")
    ]
    assert sorted(numbers) == sorted(sides)
    assert {scope.variable("sheet_colour") for scope in scopes} == set(kerbside.routes.colour)
    notes = [
        item.text()
        for item in layout.items()
        if isinstance(item, QgsLayoutItemLabel) and item.text().startswith("Start ")
    ]
    assert len(notes) == len(maps) > 1
    assert all(re.match(r'Start \d\d:\d\d, ".+" near ".+"\. End', note) for note in notes)
    QgsProject.instance().clear()


def test_a_u_turn_names_its_junction_and_a_jog_of_a_few_metres_is_no_step(tmp_path):
    lines = [[(0, 0), (200, 0)], [(200, 0), (200, 6)], [(200, 6), (400, 6)], [(400, -50), (400, 6), (400, 50)]]
    town = roads(*lines, LABEL=["West Road", "High Street", "East Road", "Mill Lane"])
    made = plan(town, points((300, 10)), NAME_FIELD="LABEL")
    assert told(made, tmp_path, ROADS=town, NAME_FIELD="LABEL")[1:-2] == [
        'Follow "West Road"',
        'Follow "East Road"',
        'Turn round at "Mill Lane"',
        'Follow "West Road"',
    ]


def test_the_phone_page_needs_no_network_follows_the_steps_and_remembers_them(phone, kerbside, streets, tmp_path):
    steps = told(kerbside, tmp_path, ROADS=streets, UNITS=1)
    page = (tmp_path / "route-1.html").read_text(encoding="utf-8")
    assert any(ATTACK in step for step in steps)
    assert "<img" not in page
    assert not re.search(r'(src|href)="https?:|<link(?! rel="icon" href="data:)|<script src', page)
    assert " ft · " in page
    opened(phone, tmp_path / "index.html").find_element("tag name", "a").click()
    whole = phone.find_element("tag name", "svg").get_dom_attribute("viewBox")
    for _ in range(4):
        phone.find_element("id", "next").click()
    assert phone.find_element("tag name", "svg").get_dom_attribute("viewBox") != whole
    phone.refresh()
    assert steps[4] in phone.find_element("id", "instruction").text
    assert phone.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def test_many_pages_become_several_layouts_and_one_file_that_is_numbered_through(tmp_path, monkeypatch):
    import processing

    monkeypatch.setattr("waste_router.processing_algorithms.printing.sheet_layout.PAGES_PER_LAYOUT", 2)
    made = plan(roads(*grid(1)), points((50, 4), (50, 96)), SERVICE_SECONDS=3000, SHIFT_HOURS=1.5)
    job = layers_of(made) | {"OUTPUT": str(tmp_path / "sheets.pdf")}
    count = processing.run("wasterouter:routesheets", job)["PAGE_COUNT"]
    names = sorted(layout.name() for layout in QgsProject.instance().layoutManager().printLayouts())
    QgsProject.instance().clear()
    assert names == ["Route sheets", "Route sheets, part 2"]
    text = subprocess.run(["pdftotext", "-layout", job["OUTPUT"], "-"], capture_output=True, text=True, check=True)
    assert [int(page.split()[-1]) for page in text.stdout.split("\f")[:-1]] == list(range(1, count + 1))
