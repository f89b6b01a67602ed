"""The layers and settings of `evaluateplan`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, ClassVar

from ...base.declarations.options import Choice, LayerOption, Settings, option
from ...base.declarations.route_settings import ROUTE_LAYERS, STOPS, StreetServiceSettings
from ...base.declarations.work_settings import with_streets
from ...planners.shifts.settings import HOMES, REGIONS, RadiusSettings, RegionShareSettings, ShiftHourSettings
from ...planners.week.settings import STREAMS, TODAY_AREAS, DaySettings


class Improve(Choice):
    NOTHING = 0, "nothing", "Only score it"
    ORDER = 1, "order", "Re-order each route, keeping its stops"
    ALL = 2, "all", "Improve the whole plan"


PLAN = LayerOption(
    "plan",
    "Visits layer of a plan",
    "A Visits layer that Waste Router wrote, matched to the collection points by ID. With it their own fields, such "
    "as time windows, apply, and those on no route are found.",
    ("point",),
    optional=True,
)
_PLANNED_STOPS = replace(
    STOPS, help="Bins or addresses, each with its route and its order or time. A Visits layer will also do."
)
_OF_A_WEEK = [replace(layer, advanced=True) for layer in (STREAMS, TODAY_AREAS)]
BASELINE = LayerOption(
    "baseline",
    "Today's routes of the plan",
    "That table of the plan as it was made. The saving is then still measured against it.",
    (),
    optional=True,
    advanced=True,
)
GIVEN_WISHES = LayerOption(
    "given_wishes",
    "Drivers' wishes of the plan",
    "That layer of an edited plan: its notes and deadlines, and the streets that routes avoid.",
    ("point",),
    optional=True,
    advanced=True,
)
EVALUATE_LAYERS = with_streets(
    (
        *(_PLANNED_STOPS if layer is STOPS else layer for layer in ROUTE_LAYERS),
        PLAN,
        REGIONS,
        replace(HOMES, advanced=True),
        *_OF_A_WEEK,
        BASELINE,
        GIVEN_WISHES,
    )
)


def _field(label: str, help_text: str, *, advanced: bool = True) -> Any:
    return option("", label, help_text, field_of="stops", advanced=advanced)


class GivenPlanSettings(Settings):
    route_field: str = _field(
        "Route field", "The number or name of each point's route. A Visits layer needs none.", advanced=False
    )
    order_field: str = _field("Order field", "Numbers that rise along each route, or along each trip.", advanced=False)
    time_field: str = _field(
        "Time field",
        "Published times of day, in place of the order. A truck that is early waits, and one that is late is shown.",
        advanced=False,
    )
    improve: Improve = option(
        Improve.NOTHING, "What to do with the plan", "Every point keeps its shift and day in any case.", advanced=False
    )
    move_price: float = option(
        1.0,
        "Price of a point that changes crew",
        "In the currency of the costs. When the whole plan is improved, a point moves only if that saves more.",
        advanced=False,
    )
    trip_field: str = _field(
        "Trip field", "The vehicle tips wherever it changes. Without it, tips are added where they are needed."
    )
    route_shift_field: str = _field("Route's shift field", "The shift that each route works. Empty is the first.")
    route_vehicle_field: str = _field(
        "Route's vehicle type field", "A name from the fleet table. Empty takes the type that suits the route best."
    )
    lock_field: str = _field("Lock field", "Where it is yes or 1, the point stays on its route.")


class EvaluateSettings(
    DaySettings, StreetServiceSettings, RegionShareSettings, ShiftHourSettings, RadiusSettings, GivenPlanSettings
):
    """All settings of `evaluateplan`."""

    compares_with_today: ClassVar[bool] = True

    radius: float = option(
        0.0,
        "Walking radius (m)",
        "In a plan with several shifts, every point must have a collection this near in each. 0 is no such rule.",
        most=1e6,
    )
    most_changes: float = option(
        100.0,
        "Most points that change day or week (%)",
        "In a week: more than this against today gets a warning.",
        most=100,
    )
    balance: float = option(
        0.0, "Balance (%)", "When improving: the share of the longest route that the shortest should last.", most=99
    )
    compactness: float = option(
        0.0, "Compactness (0 to 100)", "When improving: how hard each route is kept in an area of its own.", most=100
    )

    @property
    def arrival_field(self) -> str:
        return self.time_field or self.today_time_field
