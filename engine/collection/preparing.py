"""The step that every job on streets takes between reading its stops and making pick-ups of them."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ..base.declarations.route_settings import RouteSettings
from ..base.progress import Progress
from ..tables.inputs.layer import Layer
from .district_fleets import with_districts
from .fleet import Shift
from .service_area import ServiceArea, build_service_area
from .stop_snapping import attach_stops


def prepare(
    layers: Mapping[str, Layer],
    settings: RouteSettings,
    shifts: list[Shift],
    stops: pd.DataFrame,
    progress: Progress,
    *,
    weekdays: tuple[int, ...] = (),
) -> tuple[ServiceArea, pd.DataFrame]:
    """Return the service area with a fleet for each district, and the stops attached to its streets."""
    service_area = with_districts(build_service_area(layers, settings, shifts, progress, weekdays=weekdays), stops)
    return service_area, attach_stops(service_area, stops, progress)
