"""What `planstreets` takes and gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ...base.declarations.fleet_settings import RULE_LAYERS
from ...base.declarations.options import Option
from ...base.declarations.outputs import UNSERVED, UNSERVED_POINTS, UNSERVED_STREETS
from ...base.declarations.route_settings import (
    DEPOTS,
    DISPOSAL,
    ROADS,
    SearchSettings,
    StreetServiceSettings,
)
from ...base.declarations.service_outputs import PLAN_OUTPUTS
from ...base.declarations.work_settings import POINTS, STREET_AREAS, STREETS
from ...jobs.spec import JobSpec
from ..routes.specs import PLAN_ROUTES, STREET_NUMBERS

Input = TypeVar("Input")

AREAS = replace(STREET_AREAS, name="areas")

_MAIN = (
    *("serve_field", "serve_codes", "passes", "kerb", "direction_field", "service_speed"),
    *("amount_field", "amount_per_km", "capacity", "refills", "vehicles", "shift_hours"),
)
"""The settings that the dialog shows first, in this order."""
_REWORDED: dict[str, dict[str, Any]] = {
    "amount_field": {"help": "How much each street holds or takes, in the unit of the capacity. Its passes share it."},
    "id_field": {
        "label": "Street ID field",
        "help": "Names each street in the results. Without it the feature ID is used.",
    },
    "default_amount": {"help": "For the further points, where they have no amount of their own."},
    "service_seconds": {"help": "How long a pick-up takes at one of the further points."},
    "service_field": {
        "label": "Extra time field (s)",
        "help": "Seconds that a street takes beyond its work at the given speed. Its passes share them.",
    },
    "open_field": {"help": "A time of day before which the work on a street is not to begin."},
    "close_field": {"help": "A time of day by which it is to be finished."},
    "district_field": {"help": "No route mixes streets of two districts. One with no district may go on any route."},
    "vehicle_field": {"help": "The only types that may serve a street, with commas. Empty is any."},
    "shift_field": {"help": "The shifts in any one of which a street may be served, with commas. Empty is any."},
    "address_street_field": {"field_of": POINTS.name},
    "note_field": {"help": "Text for the crew about a street. It is on no public page."},
    "split_loads": {"help": "For the further points. A street that is more than a load is always split."},
    "tip_minutes": {"label": "Time to tip or refill (min)"},
    "kerb": {"help": "With one kerb only, a two-way street is driven once for each side."},
}


class StreetPlanSettings(SearchSettings, StreetServiceSettings):
    """All settings of `planstreets`. The fields that other jobs read from the collection points are the roads' here."""

    @classmethod
    def declared(cls) -> list[tuple[str, Any, Option]]:
        def reworded(name: str, option: Option) -> Option:
            layer = ROADS.name if option.field_of == "stops" else option.field_of
            return replace(replace(option, field_of=layer, advanced=name not in _MAIN), **_REWORDED.get(name, {}))

        options = [(name, default, reworded(name, option)) for name, default, option in super().declared()]
        return sorted(options, key=lambda declared: _MAIN.index(declared[0]) if declared[0] in _MAIN else len(_MAIN))


PLAN_STREETS = JobSpec(
    "planstreets",
    "planners.whole_streets.planning.plan_streets",
    (
        replace(ROADS, help="Street centrelines, in any CRS. They are both driven on and served."),
        DEPOTS,
        replace(DISPOSAL, help=f"{DISPOSAL.help} Gritters refill here."),
        AREAS,
        STREETS,
        POINTS,
        *RULE_LAYERS,
    ),
    StreetPlanSettings,
    (*(UNSERVED_STREETS if output is UNSERVED else output for output in PLAN_OUTPUTS), UNSERVED_POINTS),
    {**PLAN_ROUTES.numbers, **STREET_NUMBERS},
    has_report=True,
    title="Plan whole streets",
    about=(
        "Plans routes that serve whole streets: for sweeping, for gritting, or for waste where there are no address "
        "points. It needs only the roads and a depot. All streets are served, unless you choose some by a field, by "
        "areas, or by other lines.",
        'For a sweeper choose "Once for each kerb". For a gritter choose "Once for each lane" and "Spread the load, '
        'and refill". For waste, "Estimate amounts" gives each street its amount.',
        "On the map, thick lines are serving and dashed lines are driving. A red dotted line is a street that could "
        "not be served: its attributes say why.",
    ),
)


def with_roads_as_stops(inputs: Mapping[str, Input]) -> dict[str, Input]:
    """Return the inputs of `planstreets` under the names by which the other jobs take the same streets."""
    renamed = {STREET_AREAS.name if name == AREAS.name else name: value for name, value in inputs.items()}
    return renamed | ({"stops": inputs[ROADS.name]} if ROADS.name in inputs else {})
