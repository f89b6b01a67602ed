"""The settings of the importers and of the network check."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.declarations.display_settings import DistanceSettings
from ...base.declarations.fleet_settings import TURN_BANS, StreetLimitSettings
from ...base.declarations.options import Choice, LayerOption, Settings, option
from ...base.declarations.route_settings import DEPOTS, ROADS, STOPS
from ...base.declarations.street_settings import StreetSettings
from ...base.declarations.table_settings import MEANINGS

CHECK_LAYERS = (
    replace(ROADS, help="Street centrelines, in any CRS."),
    replace(STOPS, optional=True, help="To count the points that each problem cuts off."),
    replace(DEPOTS, optional=True, help="Where the driving starts. Without it, on the largest part of the network."),
    TURN_BANS,
)

SERVER_SECONDS = 180
"""How long an Overpass server may work on a query."""


class OsmStops(Choice):
    NONE = 0, "none", "None"
    ADDRESSES = 1, "addresses", "Addresses"
    CONTAINERS = 2, "containers", "Waste containers"
    BOTH = 3, "both", "Addresses and waste containers"

    @property
    def has_addresses(self) -> bool:
        return self in (OsmStops.ADDRESSES, OsmStops.BOTH)

    @property
    def has_containers(self) -> bool:
        return self in (OsmStops.CONTAINERS, OsmStops.BOTH)


class Repair(Choice):
    NEEDED = 0, "needed", "Only the gaps and crossings that cut streets off"
    ALL = 1, "all", "Every near miss and crossing"


class OsmFileSettings(Settings):
    input: str = option("", "File", "An .osm, .osm.gz, .osm.pbf or OSMnx GraphML file.", advanced=False)
    extent: str = option(
        "",
        "Extent",
        "Without a file, this area is downloaded. With one, only the ways that reach into it are taken.",
        advanced=False,
    )
    stop_kinds: OsmStops = option(
        OsmStops.NONE, "Collection points", "What to write as collection points.", advanced=False
    )
    with_railways: bool = option(False, "Railways", "Also writes the railway lines.", advanced=False)


class DownloadSettings(Settings):
    endpoint: str = option(
        "https://overpass-api.de/api/interpreter", "Overpass server", "The address that the download is asked of."
    )
    attempts: int = option(3, "Attempts", "How often a busy server is asked before giving up.", least=1, most=10)
    retry_seconds: float = option(
        30.0, "Pause between attempts (s)", "The public server asks for 30 s when it is busy.", most=600
    )


class OsmSettings(DownloadSettings, OsmFileSettings):
    """All settings of `importosm`."""


ADDRESS_POINTS = LayerOption(
    "address_points",
    "Address points",
    "The town's addresses, as points or buildings. Rows without coordinates are placed on them.",
    ("point", "polygon"),
    optional=True,
)
ADDRESS_LAYERS = (
    ADDRESS_POINTS,
    replace(ROADS, help="Streets with their house numbers, for the addresses that have no point.", optional=True),
    MEANINGS,
)


def _of_roads(label: str) -> Any:
    return option("", label, "Empty finds it by its name.", field_of=ROADS.name)


class ByAddressSettings(Settings):
    address_field: str = option(
        "", "Address columns", "One name, or several with commas, such as the number and the street. Empty finds them."
    )
    address_points_field: str = option(
        "",
        "Address fields of the address points",
        "Empty finds them.",
        field_of=ADDRESS_POINTS.name,
        takes_several=True,
    )
    name_field: str = _of_roads("Street name field")
    left_from_field: str = _of_roads("First house number on the left")
    left_to_field: str = _of_roads("Last house number on the left")
    right_from_field: str = _of_roads("First house number on the right")
    right_to_field: str = _of_roads("Last house number on the right")


class ListFileSettings(Settings):
    input: str = option("", "Table", "A CSV, xlsx, xls or ods file with a row for each point.", advanced=False)
    crs: str = option(
        "", "CRS of the coordinates", "May be left empty for longitude and latitude (WGS 84).", advanced=False
    )
    x_column: str = option("", "X or longitude column", "Its name. Empty finds it.", advanced=False)
    y_column: str = option("", "Y or latitude column", "Its name. Empty finds it.", advanced=False)
    wkt_column: str = option("", "WKT column", "A column of text such as POINT (24.9 60.2), in place of X and Y.")
    encoding: str = option("", "Encoding", "Such as UTF-8, Windows-1252 or Big5. Empty finds it.")
    separator: str = option("", "Separator", "One character, or the word tab. Empty finds it.")
    header_row: int = option(0, "Header row", "The row with the column names, from 1. 0 finds it.", most=1_000_000)
    sheet: str = option("", "Sheet", "The name of a workbook's sheet. Empty takes the first.")
    far_km: float = option(
        10.0,
        "Far-off distance (km)",
        "Stray points farther than this from the main body of the list are rejected. 0 keeps them all.",
        most=20_000,
    )
    keep_rejected: bool = option(
        False,
        "Keep the rejected rows among the points",
        "They have no position there. A plan then counts them in its summary, and lists them as unserved.",
        advanced=False,
    )


class StopListSettings(ByAddressSettings, ListFileSettings):
    """All settings of `importstops`."""


class CheckSettings(DistanceSettings, StreetLimitSettings, StreetSettings):
    near_miss: float = option(
        5.0,
        "Near miss distance (m)",
        "A dead end this near to another street is reported.",
        most=100,
        advanced=False,
    )
    repair: Repair = option(
        Repair.NEEDED,
        "In the repaired copy, join",
        "A near miss may be a real dead end, and a crossing a bridge. One-ways are never changed.",
        advanced=False,
    )
