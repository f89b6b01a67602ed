"""What the update of an adopted plan and the plan of one date take and give."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.options import LayerOption, Settings, option
from ...base.declarations.outputs import ROUTE_OUTPUTS, Field, Output
from ...base.declarations.route_settings import RouteSettings
from ...base.declarations.service_outputs import EFFECTS, LETTERS_OF_EFFECTS, TODAY
from ...base.translating import marked
from ...jobs.spec import JobSpec
from ...publish.calendars.specs import HOLIDAYS, HolidaySettings
from ..plans.outputs import BARRIERS, BEFORE_AND_AFTER, FAULTS, WISHES
from ..plans.settings import EVALUATE_LAYERS, PLAN, EvaluateSettings
from ..plans.specs import EVALUATE_PLAN

EARLIER_STOPS = LayerOption(
    "earlier_stops",
    "Collection points as they were",
    "Those from which the plan was made. With them, a changed amount or window is listed too.",
    ("point", "line", "polygon"),
    optional=True,
    advanced=True,
)
EARLIER_ROADS = LayerOption(
    "earlier_roads",
    "Roads as they were",
    "Those from which the plan was made. With them, the streets that have changed are listed.",
    ("line",),
    optional=True,
    advanced=True,
)
EXCEPTION_KINDS = {
    "closure": marked("Closed street"),
    "truck_out": marked("Truck out"),
    "missed": marked("Missed bin"),
    "extra": marked("Extra job"),
}
EXCEPTIONS = Output(
    "exceptions",
    "Exceptions",
    "What differs from the adopted plan on some dates.",
    "Point",
    (
        Field("name", str, "Such as Bridge repairs."),
        Field("kind", str, "closure, truck_out, missed or extra."),
        Field("first_day", str, "Such as 2027-03-01."),
        Field("last_day", str, "Empty is the first day."),
        Field("truck", str, "The name of a truck that is out, or the number of a route."),
        Field("stream", str, "Of a missed bin or an extra job. Empty is the first that is collected on the date."),
        Field("amount", float, "The same. Empty is that of a usual point."),
        Field("address", str, "The same, for the crew."),
    ),
)
GIVEN_EXCEPTIONS = LayerOption(
    EXCEPTIONS.name,
    EXCEPTIONS.label,
    "Closed streets, trucks out, missed bins and extra jobs, with the fields name, kind, first_day and last_day.",
    ("point", "line", "polygon"),
    optional=True,
)
MARKS = LayerOption(
    "marks",
    "Drivers' marks",
    "The list that a driver has sent from the phone page. Its missed and blocked stops are served on this date.",
    (),
    optional=True,
)

CLOSED = Output(
    "closed",
    "Closed on this date",
    "The streets that the exceptions close.",
    "LineString",
    (Field("name", str, "The exception's."), Field("street", str, "The street's, if it has one.")),
)
DIFFERENCE_KINDS = {
    "new": marked("New points"),
    "gone": marked("Points that are gone"),
    "moved": marked("Points that have moved"),
    "changed": marked("Points with other values"),
    "new_street": marked("New or redrawn streets"),
    "gone_street": marked("Streets that are gone or redrawn"),
    "changed_street": marked("Streets with other rules"),
}
DIFFERENCES = Output(
    "differences",
    "What is new in the layers",
    "How the points and the streets differ from those of the plan.",
    "Point",
    (
        Field("kind", str, "new, gone, moved, changed, new_street, gone_street or changed_street."),
        Field("stop_id", str, "The point's ID."),
        Field("address", str, "Its address, or the street's name."),
        Field("detail", str, "How far it has moved, or which values have changed."),
    ),
)


class UpdateOptions(Settings):
    only_look: bool = option(
        False, "Only show what is new", "Lists the differences, and plans nothing.", advanced=False
    )
    try_afresh: bool = option(
        True,
        "Say if planning afresh would pay",
        "Searches for new routes on the same days, for the search time. They are only compared, and not written.",
        advanced=False,
    )


class UpdateSettings(EvaluateSettings, UpdateOptions):
    """All settings of `updateplan`."""

    compares_with_today = False
    # New routes are to be as even and as compact as a planner's, or they would seem to save more than they do.
    balance: float = option(
        RouteSettings.balance, "Balance (%)", "Of the new routes that the update is compared with.", most=99
    )
    compactness: float = option(RouteSettings.compactness, "Compactness (0 to 100)", "Of the same.", most=100)


class DateOptions(Settings):
    date: str = option("", "Date", "Such as 2027-03-01. Empty is today.", advanced=False)
    routes_out: str = option(
        "", "Routes without a truck", "Their numbers, with commas. The others share their work.", advanced=False
    )
    overtime_hours: float = option(
        2.0, "Most overtime of a crew (h)", "What does not fit into it must wait.", advanced=False, most=12
    )
    overtime_factor: float = option(1.5, "Price of overtime", "As a multiple of the cost of an hour.", least=1, most=10)


class DatedSettings(HolidaySettings, EvaluateSettings, DateOptions):
    """All settings of `planday`."""

    compares_with_today = False


def _with_adopted_plan(*further: LayerOption) -> tuple[LayerOption, ...]:
    adopted = replace(PLAN, help="The Visits layer of the plan that is in force.", optional=False)
    return (*(adopted if layer is PLAN else layer for layer in EVALUATE_LAYERS), *further)


_NOT_KNOWN = ("BEFORE_DISTANCE_M", "BEFORE_COST", "YEAR_SAVING", "CHANGED_COUNT")
UPDATE_PLAN = JobSpec(
    "updateplan",
    "review.upkeep.updating.update_plan",
    _with_adopted_plan(EARLIER_STOPS, EARLIER_ROADS),
    UpdateSettings,
    (
        *(output for output in EVALUATE_PLAN.outputs if output not in (BEFORE_AND_AFTER, TODAY)),
        DIFFERENCES,
        BARRIERS,
        WISHES,
    ),
    {
        **{name: label for name, label in EVALUATE_PLAN.numbers.items() if name not in _NOT_KNOWN},
        "CHANGED_COUNT": "Points that change day or week",
        "ADDED_COUNT": "Points that are newly served",
        "REMOVED_COUNT": "Points that are no longer served",
        "AFRESH_SAVING_PERCENT": "Cost that planning afresh would save (%)",
        "AFRESH_TRUCKS_SAVED": "Trucks that planning afresh would save",
    },
    files=(LETTERS_OF_EFFECTS,),
    has_report=True,
    title="Update a plan",
    about=(
        "Takes this month's points and streets into a plan, and changes it as little as will do. A new home gets the "
        "day and the week of its neighbours. Every route keeps its order, and stops change route only if one would "
        "run over.",
        "Choose the plan's Visits layer, and the other layers as they are now. The points are found again by their ID, "
        "address and position. The History tab of the Waste Router panel does this for an adopted plan.",
    ),
)
DAY_NUMBERS = ("TOTAL_DISTANCE_M", "TOTAL_COST", "VEHICLES_USED", "UNSERVED_COUNT", "FAULT_COUNT", "AFFECTED_COUNT")
PLAN_DAY = JobSpec(
    "planday",
    "review.upkeep.one_date.plan_day",
    _with_adopted_plan(GIVEN_EXCEPTIONS, MARKS, HOLIDAYS),
    DatedSettings,
    (*ROUTE_OUTPUTS, FAULTS, EFFECTS, CLOSED),
    {
        **{name: EVALUATE_PLAN.numbers[name] for name in DAY_NUMBERS},
        "TOTAL_DISTANCE_M": "Distance on this date (m)",
        "TOTAL_COST": "Cost of this date, with all hours at the usual price",
        "VEHICLES_USED": "Routes on this date",
        "OVERTIME_S": "Overtime of all crews (s)",
        "OVERTIME_COST": "Cost of the overtime",
    },
    has_report=True,
    title="Plan one date",
    about=(
        "Gives the routes that a plan has on one date, with the exceptions that hold then: closed streets, trucks that "
        "are out, missed bins and extra jobs. The plan itself is not changed.",
        "Each crew first drives its own round, and then one piece of a missing truck's. What does not fit into the "
        "overtime is listed as unserved. Print this result, and you have the sheets of that date alone.",
    ),
)
