"""What the printed day and night map shows. The print layout that shows it is QGIS's."""

from __future__ import annotations

from collections.abc import Mapping

import shapely

from ..declarations.outputs import VISITS
from ..errors import InputError
from ..inputs.layer import Layer
from ..progress import Progress
from ..results import Result
from ..translating import tr
from ..wording import counted, short_clock
from .plan_layers import read_output
from .specs import ShiftMapSettings

ROUNDING_S = 900


def compose_shift_map(layers: Mapping[str, Layer], settings: ShiftMapSettings, progress: Progress) -> Result:
    """Its contents are each shift's name, legend entry and stops; their bounds in metres; and the CRS of those."""
    layer = layers["visits"]
    visits = progress.wait_for(lambda: read_output(layer, VISITS))
    stops, shifts = visits[visits["kind"] == "collect"], []
    for name, own in stops.sort_values("arrive_s").groupby("shift", sort=False):
        first, last = own["arrive_s"].min() // ROUNDING_S, -(-own["arrive_s"].max() // ROUNDING_S)
        hours = f"{short_clock(first * ROUNDING_S)} to {short_clock(last * ROUNDING_S)}"
        shifts.append((name, tr(f"{name[:1].upper()}{name[1:]}: the truck comes here from {hours}"), len(own)))
    if len(shifts) < 2:
        raise InputError(f'Layer "{layer.name}" has collections in one shift at most. Choose a day and night plan.')
    contents = shifts, shapely.total_bounds(stops["geometry"].to_numpy()).tolist(), layer.crs
    summary = f"{counted(len(shifts), 'shift')} on one page."
    return Result({}, {"SHIFT_COUNT": len(shifts)}, (summary,), {}, contents=contents)
