"""The settings that say how a road layer is read."""

from __future__ import annotations

from .options import Choice, option
from .table_settings import TableSettings


class RoadUnits(Choice):
    BY_NAME = 0, "by-name", "From each field's name, or else metric"
    METRIC = 1, "metric", "km/h, metres and tonnes"
    US = 2, "us", "mph, feet and short tons"


class StreetSettings(TableSettings):
    direction_field: str = option(
        "",
        "One-way field",
        "Understands yes/no/-1, 1/0/-1, true/false/reverse, F/T/B, FT/TF and the codes of some national road data. "
        "Without it every street is two-way, unless the layer comes from OpenStreetMap.",
        field_of="roads",
        advanced=False,
    )
    forward_codes: str = option(
        "", "Codes for one-way as drawn", "Further values of the one-way field, separated by commas."
    )
    backward_codes: str = option(
        "", "Codes for one-way against the drawing", "Further values of the one-way field, separated by commas."
    )
    two_way_codes: str = option("", "Codes for two-way", "Further values of the one-way field, separated by commas.")
    closed_codes: str = option(
        "", "Codes for closed roads", "Further values of the one-way field, separated by commas."
    )
    speed_field: str = option(
        "",
        "Speed field",
        "Driving speed of each street, in the units of the road fields. Text such as 30 mph is understood.",
        field_of="roads",
        advanced=False,
    )
    road_units: RoadUnits = option(
        RoadUnits.BY_NAME,
        "Units of the road fields",
        "For bare numbers in the fields of speeds and limits. A name such as SPEED_MPH or HEIGHT_FT gives its unit. "
        "Without one, roads that are drawn in feet, in a plan in miles, are read in US units.",
    )
    default_speed: float = option(
        30.0, "Default speed (km/h)", "Used where a street has no speed of its own.", above_least=True, most=130
    )
    class_speeds: str = option(
        "",
        "Speeds by class of road",
        "In km/h, such as local=18, main=35. They take the place of the streets' own. Measured values set this.",
    )
    name_field: str = option(
        "", "Street name field", "Without it, a field called name or street is used if there is one.", field_of="roads"
    )
    level_field: str = option(
        "",
        "Level field",
        "Keeps a bridge or tunnel apart from a street that shares a vertex with it.",
        field_of="roads",
    )
    from_level_field: str = option(
        "", "Level at start field", "For data with a level at each end of a line, such as F_ZLEV.", field_of="roads"
    )
    to_level_field: str = option("", "Level at end field", "The same for the other end.", field_of="roads")
    class_field: str = option(
        "",
        "Road class field",
        "Tells main roads, local streets, and ways that are for access only, by words such as arterial or driveway.",
        field_of="roads",
    )
    main_classes: str = option("", "Classes of main roads", "Further values of the class field, separated by commas.")
    access_classes: str = option(
        "", "Classes for access only", "Further values of the class field, separated by commas."
    )
    footpath_field: str = option(
        "", "Footpath field", "Where it is yes, only people on foot and handcarts pass.", field_of="roads"
    )
    road_id_field: str = option(
        "",
        "Road ID field",
        "What the turn bans call each line. Without it, a field called road_id is used, or else the feature ID.",
        field_of="roads",
    )
    pick_fields: bool = option(
        True,
        "Pick the fields of OpenStreetMap layers",
        "For roads from Import OpenStreetMap, QuickOSM or Geofabrik, fills in each field that is left empty here.",
    )
    join_tolerance: float = option(
        1.0, "Join gaps of up to (m)", "A line that ends this near to another is joined to it.", most=50
    )
    join_crossings: bool = option(
        False,
        "Join lines wherever they cross",
        "Lines that cross without a shared vertex are taken for bridges unless this is on.",
    )
    max_snap: float = option(
        100.0,
        "Greatest distance from a street (m)",
        "A collection point farther than this from any usable street is reported as unserved.",
        above_least=True,
        advanced=False,
    )
