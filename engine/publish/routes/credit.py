"""The line under a map that says whose streets it shows."""

from __future__ import annotations

from collections.abc import Mapping

from ...base.declarations.street_settings import StreetSettings
from ...streets.roads.osm_layers import is_from_osm
from ...tables.inputs.layer import Layer

OSM_CREDIT = "© OpenStreetMap contributors"


def map_credit(layers: Mapping[str, Layer], given: str) -> str:
    """OpenStreetMap's licence asks for its credit on every map that is handed out."""
    return given or (OSM_CREDIT if "roads" in layers and is_from_osm(layers["roads"], StreetSettings()) else "")
