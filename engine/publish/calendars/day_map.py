"""What the printed map of days shows. The print layout that shows it is QGIS's."""

from __future__ import annotations

from collections.abc import Mapping

import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...jobs.results import Result
from ...tables.inputs.layer import Layer
from ..routes.credit import map_credit
from ..routes.shift_map import street_name_field
from ..routes.specs import PublicMapSettings


def compose_day_map(layers: Mapping[str, Layer], settings: PublicMapSettings, progress: Progress) -> Result:
    """Its contents are the areas' days, the streets' name field, the credit, the bounds in metres, and their CRS."""
    areas = layers["areas"]
    if not (areas.find("day") and len(areas)) or shapely.is_missing(areas.shapes).all():
        raise InputError(
            tr(
                'Layer "{areas}" has no areas with a field "day". Choose the Collection days of a week.',
                areas=areas.name,
            )
        )
    days = list(dict.fromkeys(areas.texts("day")))
    bounds = shapely.total_bounds(areas.shapes).tolist()
    contents = days, street_name_field(layers, settings), map_credit(layers, settings.credit), bounds, areas.crs
    return Result(
        {},
        {"AREA_COUNT": len(days)},
        (tr_plural(len(days), "{count:,} area on one page.", "{count:,} areas on one page."),),
        {},
        contents=contents,
    )
