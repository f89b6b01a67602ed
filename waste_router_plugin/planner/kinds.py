"""What the planner can plan, and which of each job's declarations its short pages show."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...engine.base.declarations.options import LayerOption, Option
from ...engine.base.translating import marked
from ...engine.jobs.spec import JobSpec
from ...engine.planners.routes.specs import PLAN_ROUTES
from ...engine.planners.shifts.specs import PLAN_SHIFTS
from ...engine.planners.siting.specs import SITE_CONTAINERS
from ...engine.planners.whole_streets.specs import PLAN_STREETS
from ...engine.review.options.specs import COMPARE_OPTIONS
from ...engine.review.today.specs import PLAN_WEEK

STREETS_PAGE = (
    "roads",
    "direction_field",
    "speed_field",
    "default_speed",
    "name_field",
    "class_field",
    "depots",
    "disposal",
)
LAST_PAGE = ("time_limit", "language", "paper", "meanings")
IN_THE_FLEET_TABLE = ("capacity", "vehicles", "night_vehicles")
"""The table takes their place, so the window does not show them."""
NOT_SHOWN = (*IN_THE_FLEET_TABLE, "plan_name")
"""The last page asks for the name, which is also that of the plan's files."""
_POINTS = (
    "stops",
    "address_field",
    "note_field",
    "id_field",
    "amount_field",
    "default_amount",
    "amount_unit",
    "max_snap",
)
_HOURS = ("shift_start", "shift_hours", "tip_minutes")
_LOADERS = ("fleet", "kerb", "u_turns", "service_seconds", *_HOURS)
PRICES = ("fixed_cost", "cost_per_hour", "cost_per_km", "fuel_price")
"""A report's costs rest on these, so they follow the vehicles of every kind of plan."""


class Kind(NamedTuple):
    job: JobSpec
    title: str
    about: str
    plan_name: str
    first_page: tuple[str, ...]
    work_page: tuple[str, ...]
    vehicles_page: tuple[str, ...]
    public_map: str = ""
    """The algorithm that prints it."""
    is_plan: bool = True
    """Its result is one plan with routes."""
    last_page: tuple[str, ...] = ()
    """Before the usual rows."""
    work_titles: tuple[str, str] = marked("What to collect"), marked("Vehicles")

    @property
    def layers(self) -> dict[str, LayerOption]:
        return {layer.name: layer for layer in self.job.layers}

    @property
    def settings(self) -> dict[str, tuple[Any, Option]]:
        return {name: (default, option) for name, default, option in self.job.settings.declared()}

    def guessed_as(self, role: str) -> str:
        """Return the role whose likeliest layer suits one of its own."""
        return {"homes": "addresses", "depots": ""}.get(role, role) if self.job is SITE_CONTAINERS else role

    @property
    def further_rules(self) -> list[str]:
        shown = {
            *self.first_page,
            *STREETS_PAGE,
            *self.work_page,
            *self.vehicles_page,
            *PRICES,
            *LAST_PAGE,
            *NOT_SHOWN,
            *self.last_page,
        }
        return [name for name in (*self.layers, *self.settings) if name not in shown]


KINDS = {
    kind.job.name: kind
    for kind in (
        Kind(
            PLAN_ROUTES,
            marked("One day"),
            marked("Routes that serve every point once."),
            marked("Day plan"),
            ("times_a_week", "units", "currency"),
            _POINTS,
            _LOADERS,
        ),
        Kind(
            PLAN_SHIFTS,
            marked("Day and night"),
            marked("Two shifts, so that every resident can walk to a collection in both."),
            marked("Day and night plan"),
            ("radius", "walk", "times_a_week", "units", "currency"),
            (*_POINTS, "homes", "people_field", "today_time_field", "departure_field", "keep_times_minutes"),
            (*_LOADERS, "night_start", "night_hours", "turn_round_minutes"),
            "printshiftmap",
        ),
        Kind(
            PLAN_WEEK,
            marked("A week"),
            marked("The collection days, their areas, and the routes of each day."),
            marked("Week plan"),
            ("days", "units", "currency"),
            (
                *_POINTS,
                "streams",
                "today_days_field",
                "today_week_field",
                "today_route_field",
                "most_changes",
                "day_aim",
            ),
            _LOADERS,
            "printdaymap",
        ),
        Kind(
            PLAN_STREETS,
            marked("Whole streets"),
            marked("Sweeping, gritting, or waste where there are no address points."),
            marked("Street plan"),
            ("times_a_week", "units", "currency"),
            ("serve_field", "serve_codes", "areas", "amount_field", "amount_per_km", "amount_unit", "refills"),
            ("fleet", "passes", "kerb", "service_speed", *_HOURS),
        ),
        Kind(
            SITE_CONTAINERS,
            marked("Container sites"),
            marked("Where shared containers should stand, so that every home has one near."),
            marked("Sites"),
            ("radius", "walk", "most_sites", "units"),
            ("homes", "home_name_field", "people_field", "amount_field", "default_amount", "amount_unit"),
            ("homes_per_site", "site_capacity", "existing", "existing_use", "move_percent", "candidates", "forbidden"),
            is_plan=False,
            work_titles=(marked("Homes"), marked("Sites")),
        ),
        Kind(
            COMPARE_OPTIONS,
            marked("Options to compare"),
            marked("What another depot, a fortnightly stream or growth would cost in a year."),
            marked("Options"),
            ("variants", "plan_kind", "units", "currency"),
            (*_POINTS, "streams", "days", "times_a_week", "today_days_field", "most_changes"),
            (*_LOADERS, "truck_price", "gate_fee"),
            is_plan=False,
            last_page=("seeds",),
        ),
    )
}
"""By the name of the algorithm."""
