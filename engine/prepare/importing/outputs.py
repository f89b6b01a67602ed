"""The tables that the importers and the network check write."""

from __future__ import annotations

from ...base.declarations.outputs import LIST_REJECTED_FIELD, REJECTION_FIELD, Field, FileOutput, Output

_OSM_ID = Field("osm_id", str, "The ID in OpenStreetMap.")
_NAME = Field("name", str, "Its name, if it has one.")
_PROBLEM_ID = Field("problem_id", int, "The problem's number. Those that cut off the most come first.")
_PROBLEM_KIND = Field("kind", str, "island, trap, near_miss, crossing or unknown_code.")

OSM_ROADS = Output(
    "roads",
    "Roads",
    "Roads and footpaths from junction to junction. © OpenStreetMap contributors, ODbL.",
    "LineString",
    (
        Field("road_id", int, "What the turn bans call this line."),
        _OSM_ID,
        _NAME,
        Field("highway", str, "The class, such as primary or residential."),
        Field("oneway", str, "yes for one-way as drawn, or no."),
        Field("speed_kph", float, "The speed limit; without one, a usual speed for the class."),
        Field("level", int, "0 on the ground, more on a bridge, less in a tunnel."),
        Field("tunnel", str, "yes where a vehicle cannot stop to collect, or no."),
        Field("width_m", float, "The widest vehicle that may pass; empty for no limit."),
        Field("weight_t", float, "The heaviest."),
        Field("height_m", float, "The tallest."),
        Field("truck_ban", str, "yes where trucks must keep out, forward or backward for one direction, or no."),
        Field("footpath", str, "yes for a footpath, or a barrier that only a handcart passes; no for a road."),
        Field("max_len_m", float, "The longest vehicle that may pass; empty for no limit."),
        Field("axle_t", float, "The highest load on an axle."),
        Field("road_class", str, "motorway, main, local, lane, access, parking, driveway or footpath."),
        Field("shut_hours", str, "The hours in which it is closed, such as 22:00-06:00."),
        Field("conditions", str, "Any further rules, such as destination @ (weight>7.5)."),
        Field("barrier", str, "For a short line that stands for a bollard, a gate or a sign: what stands there."),
        Field("junction", str, "roundabout or circular, for a part of one."),
        Field("turning", str, "start, end or both, where the line has a turning circle."),
        Field("sides", str, "Empty, for you to fill in: both or one."),
        Field("dead_end", str, "Empty, for you to fill in: turn, reverse or tight."),
    ),
)
OSM_BANS = Output(
    "turn_bans",
    "Turn bans",
    "The turn restrictions that bind a truck. Give this table to a planning algorithm along with the roads.",
    "",
    (
        Field("from_road", int, "The road that the turn starts on."),
        Field("via_roads", str, "Any roads that it runs along, in order, with commas."),
        Field("to_road", int, "The road that it ends on."),
        Field("kind", str, "Begins with no for a banned turn, or with only for the one way on."),
        Field("from_direction", str, "forward as that line is drawn, or backward."),
        Field("to_direction", str, "The same for the road that it ends on."),
        _OSM_ID,
    ),
)
OSM_STOPS = Output(
    "stops",
    "Addresses and containers",
    "Written if collection points are asked for.",
    "Point",
    (
        Field("stop_id", str, "n, w or r for node, way or relation, and the ID in OpenStreetMap."),
        Field("kind", str, "address, waste_basket, waste_disposal or recycling."),
        Field("address", str, "The street and number, or the name."),
        Field("addr_street", str, "The street alone, from which the point is served."),
    ),
)
OSM_RAILWAYS = Output(
    "railways",
    "Railways",
    "Written if railways are asked for.",
    "LineString",
    (_OSM_ID, _NAME, Field("railway", str, "rail, narrow_gauge or light_rail."), Field("level", int, "As for roads.")),
)

_ROW = Field("row", int, "The row of the file, as a spreadsheet shows it.")
IMPORTED = Output("output", "Collection points", "The rows with a position, and all their columns.", "Point", (_ROW,))
REJECTION = Field(REJECTION_FIELD, str, "Why the row has no position, if it was rejected.")
"""The collection points have it too, if they keep the rejected rows."""
LIST_REJECTED = Field(LIST_REJECTED_FIELD, int, "How many rows of the list were rejected, for a plan's summary.")
"""They have this in its place, if any rows were rejected and are not kept."""
REJECTED = Output(
    "rejected",
    "Rejected rows",
    "The rows with bad or far-off coordinates, and all their columns.",
    "",
    (
        _ROW,
        Field("reason", str, "no_coordinates, no_match, bad_coordinates, far_off, extra_cells or total_row."),
        Field("detail", str, "A sentence with the values and the cure."),
    ),
)

DOUBTFUL = Output(
    "doubtful",
    "Addresses to check",
    "The points whose address was not found as it stands. Written if any rows are placed by their addresses.",
    "Point",
    (_ROW, Field("address", str, "As the list has it."), Field("detail", str, "Why the place may be wrong.")),
)

PROBLEMS = Output(
    "output",
    "Network problems",
    "A point at each problem, with its cure.",
    "Point",
    (
        _PROBLEM_ID,
        _PROBLEM_KIND,
        Field("street", str, "The name of a street there."),
        Field("detail", str, "What is wrong, with the figures."),
        Field("cure", str, "What to do about it."),
        Field("stops", int, "Collection points whose nearest street it cuts off."),
        Field("unserved", int, "Those of them with no other street within the greatest distance."),
        Field("length_m", float, "Metres of street that it cuts off."),
        Field("repaired", str, "yes if the repaired copy joins the lines here, or no."),
    ),
)
CUT_OFF = Output(
    "cut_off",
    "Streets that are cut off",
    "The streets of each island and trap.",
    "LineString",
    (_PROBLEM_ID, _PROBLEM_KIND),
)
REPAIRED = Output(
    "repaired",
    "Repaired roads",
    "The roads with all their fields, with gaps closed and junctions added.",
    "LineString",
    (Field("repair", str, "What was changed on this line, if anything."),),
)
GRAPHML = FileOutput(
    "graphml", "GraphML", "The repaired network, as OSMnx reads it.", "GraphML files (*.graphml)", by_default=False
)
