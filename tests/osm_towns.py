"""Small made-up towns with OpenStreetMap's tags: as a file to import, and as the layer that QuickOSM would make."""

from xml.sax.saxutils import quoteattr

import pyproj
from towns import CRS, EAST, NORTH, roads, run

SHORT_CUT = [(0, 0), (200, 0), (400, 0)]
WAY_ROUND = [(0, 0), (0, 300), (400, 300), (400, 0)]
SPUR = [(400, 0), (500, 0)]
BIN = (450, -4)
"""From (0, 0) and back, it is 1,000 m by the short cut, 2,200 m round, and 1,600 m with one way each."""


def tags(text):
    """Read `key=value|key=value`. A way is a residential street unless they say otherwise."""
    return dict(tag.split("=", 1) for tag in text.split("|") if tag)


def with_short_cut(text=""):
    return [(SHORT_CUT, text), (WAY_ROUND, ""), (SPUR, "")]


def tagged_layer(ways):
    rows = [{"highway": "residential"} | tags(text) for _, text in ways]
    keys = {key for row in rows for key in row}
    return roads(*(line for line, _ in ways), **{key: [row.get(key) for row in rows] for key in keys})


def imported(folder, ways, nodes=None, **parameters):
    """Write ways and tagged nodes to a file, and import that. Ways share a node wherever they share a position."""
    nodes = nodes or {}
    places = list(dict.fromkeys([*(place for line, _ in ways for place in line), *nodes]))
    transform = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)

    def xml(tagged):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tagged.items())

    lines = ['<osm version="0.6">']
    for number, (x, y) in enumerate(places, start=1):
        spot, node_xml = transform.transform(x + EAST, y + NORTH), xml(tags(nodes.get((x, y), "")))
        lines.append(f'<node id="{number}" lon="{spot[0]:.7f}" lat="{spot[1]:.7f}">{node_xml}</node>')
    for number, (line, text) in enumerate(ways, start=1):
        refs = "".join(f'<nd ref="{places.index(place) + 1}"/>' for place in line)
        lines.append(f'<way id="{number}">{refs}{xml({"highway": "residential"} | tags(text))}</way>')
    (path := folder / "town.osm").write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
    return run("importosm", INPUT=str(path), **parameters)
