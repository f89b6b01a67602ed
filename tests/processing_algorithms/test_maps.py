"""How a plan reads on the map, and its figures."""

from html import unescape
from itertools import combinations
from pathlib import Path

import pytest
from grids import grid
from panels import move, select
from pictures import rendered
from qgis.core import (
    QgsMapSettings,
    QgsPointXY,
    QgsProcessingException,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis_towns import plan, points, roads, run
from qgis_weeks import Town, two_streams
from towns import EAST, NORTH

from waste_router.engine.base.palette import PALETTE, SHIFT_PALETTES, difference


def rows_of_blocks(route_of):
    """Score a plan for a house on each of 6 by 6 blocks, whose route follows from its column and row."""
    cells = [(x, y) for x in range(6) for y in range(6)]
    stops = points(
        *((100 * x + 50, 100 * y + 4) for x, y in cells),
        route=[route_of(*cell) for cell in cells],
        order=list(range(36)),
    )
    return plan(roads(*grid(6)), stops, algorithm="evaluateplan")


def picture(layers, width_m):
    """Draw 400 by 400 pixels round the town."""
    view = QgsMapSettings()
    view.setLayers(layers)
    view.setDestinationCrs(layers[0].crs())
    view.setOutputSize(QSize(400, 400))
    view.setOutputDpi(96)
    view.setExtent(QgsRectangle.fromCenterAndSize(QgsPointXY(EAST + 150, NORTH + 150), width_m, width_m))
    return rendered(view)


def inked(image):
    return sum(image.pixel(x, y) & 0xFFFFFF != 0xFFFFFF for x in range(400) for y in range(400))


@pytest.mark.parametrize("palette", [PALETTE, *SHIFT_PALETTES])
def test_no_two_colours_of_a_palette_are_shades_of_one(palette):
    assert difference("#000000", "#ffffff") == pytest.approx(100, abs=0.1)
    assert min(difference(*pair) for pair in combinations(palette, 2)) > 30


def test_with_more_routes_than_colours_neighbours_still_differ_clearly():
    routes = rows_of_blocks(lambda x, y: 1 + 6 * x + y).routes.set_index("route_id").colour
    beside = [
        (first_route, first_route + step)
        for first_route in routes.index
        for step in (1, 6)
        if first_route + step <= 36 and (step == 6 or first_route % 6)
    ]
    assert min(difference(routes[one], routes[other]) for one, other in beside) >= 45


def test_a_route_round_another_is_no_stray_but_a_chequerboard_is():
    nested = rows_of_blocks(lambda x, y: 1 + (1 < x < 4 and 1 < y < 4)).results
    assert (nested["STRAY_PERCENT"], round(nested["OVERLAP_PERCENT"])) == (0, 11)
    mixed = rows_of_blocks(lambda x, y: 1 + x % 2 + 2 * (y % 2))
    assert mixed.results["STRAY_PERCENT"] == pytest.approx(100 * 32 / 36)
    assert any("89% of the stops lie away from their route's main area" in note for note in mixed.log.notes)


def test_figures_are_in_the_users_units():
    job = {"UNITS": 1, "CURRENCY": "USD", "AMOUNT_UNIT": "lb", "DEFAULT_AMOUNT": 1234.567, "REPORT": "TEMPORARY_OUTPUT"}
    outcome = plan(roads([(0, 0), (1609.344, 0)]), points((1600, 4)), **job)
    page = unescape(Path(outcome.results["REPORT"]).read_text(encoding="utf-8"))
    assert any(note.startswith("1 route, 2.0 mi, 22 min in all; 1,235 lb collected") for note in outcome.log.notes)
    for text in ("<b>2.0 mi</b>Distance, ", " USD</b>Cost of a year", " US gal</b>Fuel, "):
        assert text in page
    assert " km" not in page.partition("<h2>Settings")[0]


def test_arrows_show_only_at_street_scale(panel):
    legs = panel.plan.layers["legs"]
    legs.setLabelsEnabled(False)
    # At 96 dpi, 400 pixels are 106 mm.
    with_arrows = [picture([legs], width_m) for width_m in (800, 1300)]
    for rule in legs.renderer().rootRule().descendants():
        if rule.symbol() is not None:
            rule.symbol().deleteSymbolLayer(1)
    assert [
        picture([legs], width_m) == drawn_before for width_m, drawn_before in zip((800, 1300), with_arrows, strict=True)
    ] == [
        False,
        True,
    ]


def test_selected_stops_show_from_afar(panel):
    visits = panel.plan.layers["visits"]
    before = inked(picture([visits], 5000))
    panel.setParent(None)
    panel.show()
    select(panel, "e")
    assert inked(picture([visits], 5000)) > before + 40
    assert {band.numberOfVertices() for band in panel._marks.bands} == {1}
    panel.hide()


def test_many_unserved_stops_take_the_room_of_one_mark(open_panel):
    places = [(50, 4), *((150 + 20 * x, 900 + 20 * y) for x in range(8) for y in range(8))]
    stops = points(*places, name=[str(number) for number in range(65)], route=[1] + [None] * 64, order=list(range(65)))
    unserved = open_panel(roads(*grid(1)), stops).plan.layers["unserved"]
    assert 100 < inked(picture([unserved], 3000)) < 400


def test_a_click_on_a_route_zooms_to_where_it_collects(panel, qgis_iface):
    qgis_iface.mapCanvas().setExtent(panel.plan.layers["routes"].extent())
    panel.routes.itemClicked.emit(panel.routes.topLevelItem(3), 0)
    middle = qgis_iface.mapCanvas().extent().center()
    assert (middle.x() - EAST, middle.y() - NORTH) == pytest.approx((250, 300))


def test_move_to_lists_the_nearest_routes_first_with_their_time_to_spare(panel):
    select(panel, "d")
    panel.edit_bar.list_targets()
    actions = panel.edit_bar.move_button.menu().actions()
    spare_s = {route["route_id"]: 3600 - route["duration_s"] for route in panel.plan.layers["routes"].getFeatures()}
    assert [action.text() for action in actions[:2]] == [
        f"Route 3 (night): {spare_s[3] / 60:.0f} min to spare",
        f"Route 1 (day): {spare_s[1] / 60:.0f} min to spare",
    ]
    assert actions[0].icon().pixmap(8).toImage().pixelColor(4, 4) == panel.plan.colours()[3]


def test_a_route_keeps_its_colour_when_another_goes(panel):
    before = panel.plan.colours()
    move(panel, "ab", "Route 2")
    assert panel.plan.colours() == {2: before[2], 3: before[3]}


def test_the_day_and_night_map_gives_each_shifts_hours(panel, tmp_path):
    import processing

    layers = {"VISITS": panel.plan.layers["visits"], "OUTPUT": str(tmp_path / "map.pdf")}
    assert processing.run("wasterouter:printshiftmap", layers)["SHIFT_COUNT"] == 2
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    rules = layout.itemById("map").layers()[0].renderer().rootRule().children()
    assert [rule.label() for rule in rules] == [
        "Day: the truck comes here from 07:00 to 07:15",
        "Night: the truck comes here from 19:00 to 19:15",
    ]
    with pytest.raises(QgsProcessingException, match="one shift at most"):
        run("printshiftmap", VISITS=plan(roads(*grid(1)), points((50, 4))).results["VISITS"])


def test_the_streams_of_one_day_differ_in_colour():
    routes = Town(3).week(STREAMS=two_streams()).routes
    by_day = routes.groupby(["week", "day"])["colour"]
    assert by_day.size().max() > 1
    assert by_day.nunique().tolist() == by_day.size().tolist()
