"""The sample town that ships with the package."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "resources" / "sample"
FILE_NAME = "helsinki.gpkg"
FLEET_NAME = "fleet.csv"
LAYERS = ("roads", "stops", "depots", "disposal")
SETTINGS = {
    "id_field": "address",
    "amount_field": "kg",
    "direction_field": "oneway",
    "capacity": 6000,
    "shift_hours": 4,
    "radius": 100,
}
CREDIT = "Streets and addresses © OpenStreetMap contributors, ODbL. Amounts and facilities are made up."


def write_sample(folder: str | os.PathLike[str]) -> Path:
    """Copy the files of the sample into a folder, and return the GeoPackage. Files that are there are kept."""
    target = Path(folder)
    target.mkdir(parents=True, exist_ok=True)
    for source in FOLDER.iterdir():
        if source.is_file() and not (target / source.name).exists():
            shutil.copyfile(source, target / source.name)
    return target / FILE_NAME
