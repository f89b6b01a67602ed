"""The sample town that ships with the package."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "resources" / "sample"
FILE_NAME = "helsinki.gpkg"
FLEET_NAME = "fleet.csv"
LAYERS = ("roads", "stops", "depots", "disposal")
SETTINGS = {
    "id_field": "address",
    "amount_field": "kg",
    "direction_field": "oneway",
    "amount_unit": "kg",
    "currency": "EUR",
    "capacity": 6000,
    "shift_hours": 4,
    "radius": 100,
}
CREDIT = "Streets and addresses © OpenStreetMap contributors, ODbL. Amounts and facilities are made up."

STREAMS_NAME = "streams.csv"
WEEK_SETTINGS = {"service_seconds": 90}
"""For `planweek`, with that table as `streams`, beside the settings above but the radius."""

SWEEPING_SETTINGS = {"direction_field": "oneway", "passes": 1, "capacity": 1000, "shift_hours": 4}
GRITTING_SETTINGS = {
    "direction_field": "oneway",
    "passes": 2,
    "refills": True,
    "amount_per_km": 70,
    "service_speed": 20,
    "capacity": 800,
    "shift_hours": 3,
    "shift_start": "04:00",
    "priority_field": "highway",
    "deadlines": "primary=0:45, secondary=1.5",
}
"""Both are for `planstreets`, with the town's roads, depot and disposal site."""
CENSUS_NAME = "census.geojson"

HAUL_FILE_NAME = "haul.gpkg"
HAUL_LAYERS = ("roads", "rails", "disposal", "loading_stations", "destinations")
HAUL_SETTINGS = {
    "site_amount_field": "kg",
    "trucks_field": "trucks",
    "trains_field": "trains",
    "intake_field": "most_kg",
    "station_open_field": "opens",
    "station_close_field": "closes",
    "road_risk_field": "risk",
    "rail_risk_field": "risk",
    "default_speed": 60,
}
"""With these, `planhaul` plans the made-up region in the file of that name."""

BINS_FILE_NAME = "bins.gpkg"
LOG_NAME = "sensor_log.csv"
BIN_SETTINGS = {"id_field": "bin_id", "bin_capacity": 120}
"""For `selectbins`, with those two files as `stops` and `sensor_log`."""
BIN_ROUTE_SETTINGS = BIN_SETTINGS | {"direction_field": "oneway", "capacity": 1500, "time_limit": 2}
"""For `comparethresholds` and `simulateweek`, which take the town's roads, depots and disposal site as well."""
THRESHOLDS = "30,40,50,60,70,80"
"""For `comparethresholds`: the sample's bins are emptier than those that the default suits."""


SITING_SETTINGS = {
    "direction_field": "oneway",
    "home_name_field": "address",
    "amount_field": "kg",
    "amount_unit": "kg",
    "radius": 100,
    "walk": 1,
}
"""For `sitecontainers`, with the town's roads, and its addresses as `homes`."""
VARIANTS_NAME = "variants.csv"
CANDIDATE_DEPOTS_NAME = "candidate_depots.geojson"
OPTION_SETTINGS = {"time_limit": 1, "truck_price": 250_000, "gate_fee": 90, "times_a_week": 2}
"""For `compareoptions`, with those two files as `variants` and `depots`, beside the first settings but the radius."""

TRACKS_NAME = "made_up_tracks.csv"
TICKETS_NAME = "made_up_tickets.csv"
"""Three Mondays in the town, for `matchtracks`, `comparedriven` and `calibrate`."""


def write_sample(folder: str | os.PathLike[str]) -> Path:
    """Copy the files of the sample into a folder, and return the GeoPackage. Files that are there are kept."""
    target = Path(folder)
    target.mkdir(parents=True, exist_ok=True)
    for source in FOLDER.iterdir():
        if source.is_file() and not (target / source.name).exists():
            shutil.copyfile(source, target / source.name)
    return target / FILE_NAME
