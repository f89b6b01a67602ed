"""What the printed day and night map shows. The print layout that shows it is QGIS's."""

from __future__ import annotations

from collections.abc import Mapping

import shapely

from ...base.code_words import shown_name
from ...base.declarations.outputs import VISITS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import capitalised, short_clock
from ...jobs.results import Result
from ...streets.roads.reading import name_field_of
from ...tables.inputs.layer import Layer
from .plan_layers import read_output
from .specs import PublicMapSettings, ShiftMapSettings

ROUNDING_S = 900


def street_name_field(layers: Mapping[str, Layer], settings: PublicMapSettings) -> str:
    return name_field_of(layers["roads"], settings.name_field) if "roads" in layers else ""


def compose_shift_map(layers: Mapping[str, Layer], settings: ShiftMapSettings, progress: Progress) -> Result:
    """Its contents are each shift's name, legend entry and stops; the streets' name field; the bounds and their CRS."""
    layer = layers["visits"]
    visits = progress.wait_for(lambda: read_output(layer, VISITS))
    stops = visits[visits["kind"] == "collect"]
    shifts = []
    for name, of_shift in stops.sort_values("arrive_s").groupby("shift", sort=False):
        first = of_shift["arrive_s"].min() // ROUNDING_S
        last = -(-of_shift["arrive_s"].max() // ROUNDING_S)
        shift = capitalised(shown_name(name))
        start = short_clock(first * ROUNDING_S)
        end = short_clock(last * ROUNDING_S)
        shifts.append(
            (
                name,
                tr("{shift}: the truck comes here from {start} to {end}", shift=shift, start=start, end=end),
                len(of_shift),
            )
        )
    if len(shifts) < 2:
        raise InputError(
            tr('Layer "{layer}" has collections in one shift at most. Choose a day and night plan.', layer=layer.name)
        )
    contents = (
        shifts,
        street_name_field(layers, settings),
        shapely.total_bounds(stops["geometry"].to_numpy()).tolist(),
        layer.crs,
    )
    summary = tr_plural(len(shifts), "{count:,} shift on one page.", "{count:,} shifts on one page.")
    return Result({}, {"SHIFT_COUNT": len(shifts)}, (summary,), {}, contents=contents)
