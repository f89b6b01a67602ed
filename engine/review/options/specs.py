"""What `compareoptions` takes and gives."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.options import Choice, LayerOption, Settings, option
from ...base.declarations.outputs import Field, FileOutput, Output
from ...base.declarations.route_settings import DISPOSAL
from ...jobs.spec import JobSpec
from ...planners.transfer.settings import STATIONS, StationSettings
from ...planners.week.settings import WEEK_LAYERS, WeekSettings


class PlanKind(Choice):
    BY_INPUTS = 0, "by-inputs", "As the layers and settings suggest"
    DAY = 1, "day", "One day"
    WEEK = 2, "week", "A week"
    SHIFTS = 3, "shifts", "Day and night"
    TRANSFER = 4, "transfer", "With transfer stations"


VARIANTS = LayerOption(
    "variants",
    "Variants table",
    "One row for each change, with the columns variant, setting, value and of. Rows with one name make one variant.",
    (),
)
_AFTER_SITES = [layer.name for layer in WEEK_LAYERS].index(DISPOSAL.name) + 1
OPTION_LAYERS = (
    *WEEK_LAYERS[:_AFTER_SITES],
    VARIANTS,
    replace(STATIONS, optional=True, advanced=True),
    *WEEK_LAYERS[_AFTER_SITES:],
)


class MoneySettings(Settings):
    """What a year costs beside its routes."""

    capital_cost: float = option(0.0, "Other capital cost", "Paid once, such as for new bins. Places have their own.")
    capital_years: float = option(
        20.0, "Years over which capital is paid off", "For the places and other capital.", above_least=True, most=200
    )
    interest_percent: float = option(3.0, "Interest (% a year)", "Capital is paid off in equal yearly sums.", most=100)
    truck_price: float = option(0.0, "Price of a truck", "For each truck to own.")
    truck_years: float = option(
        10.0, "Years that a truck lasts", "Its price is paid off over these.", above_least=True, most=200
    )
    yearly_cost: float = option(0.0, "Other costs in a year", "Such as for letters or a call centre.")
    yearly_income: float = option(0.0, "Other income in a year", "Such as grants or charges.")
    gate_fee: float = option(
        0.0,
        "Gate fee per 1,000 tipped",
        "Per tonne if amounts are in kg. For each disposal site without a fee of its own.",
    )


class ComparingSettings(Settings):
    plan_kind: PlanKind = option(
        PlanKind.BY_INPUTS,
        "Kind of plan",
        "Stations suggest transfer; streams, days or whole streets a week; a walking radius day and night.",
        advanced=False,
    )
    seeds: int = option(
        3, "Searches of each variant", "How far their costs scatter tells which differences are real.", least=2, most=20
    )


class OptionSettings(WeekSettings, StationSettings, MoneySettings, ComparingSettings):
    """All settings of `compareoptions`."""


_VARIANT = Field("variant", str, "Its name.")
_YEAR_COST = Field("year_cost", float, "All its costs in a year, less its income.")
_UNSERVED = Field("unserved", int, "Stops that it leaves out.")
OPTIONS = Output(
    "output",
    "Options compared",
    "One row for the plan as given, and one for each variant. All sums are for a year of 52 weeks.",
    "",
    (
        _VARIANT,
        Field("changes", str, "What it changes."),
        _YEAR_COST,
        Field("difference", float, "Its cost less that of the plan as given."),
        Field("difference_percent", float, "The same as a share of the cost as given."),
        Field("scatter", float, "How far the costs of its searches lie apart."),
        Field("margin", float, "A difference up to this may be the search's luck: its scatter and that of the first."),
        Field("verdict", str, "as_given, cheaper, dearer, no_difference or serves_fewer."),
        Field("routes_cost", float, "Crews, fuel, wear and maintenance."),
        Field("capital_cost", float, "The yearly sum for places, trucks and other capital."),
        Field("other_cost", float, "The yearly costs of places, and any others."),
        Field("gate_fees", float, "For what is tipped."),
        Field("income", float, "From places, and any other."),
        Field("trucks", int, "To own."),
        Field("crews", int, "On the busiest day."),
        Field("distance_m", float, "Metres driven."),
        Field("co2_kg", float, "From the fuel."),
        Field("amount", float, "Collected at the points."),
        _UNSERVED,
        Field("changed", int, "In a week with today's days: the points that get another day or week."),
        Field("open_places", str, "Its depots, disposal sites and stations, with commas."),
        Field("plan_file", str, "Its file in the folder of plans."),
    ),
)
SETS = Output(
    "sets",
    "Sets of places tried",
    "For each variant that asks for the best places: every set, from the cheapest on.",
    "",
    (
        _VARIANT,
        Field("open_places", str, "With commas."),
        _YEAR_COST,
        _UNSERVED,
        Field("searches", int, "The most promising sets get more."),
        Field("detail", str, "Why it has no plan, if it has none."),
    ),
)
PLANS_FOLDER = FileOutput(
    "plan_folder",
    "Folder for the plans",
    "A plan file for each variant, which can be opened, edited and adopted.",
    "",
    main_file="1 As given.gpkg",
)

COMPARE_OPTIONS = JobSpec(
    "compareoptions",
    "review.options.comparing.compare_options",
    OPTION_LAYERS,
    OptionSettings,
    (OPTIONS, SETS),
    {
        "VARIANT_COUNT": "Variants, beside the plan as given",
        "YEAR_COST": "Cost of a year as given",
        "YEAR_SAVING": "Saved in a year by the cheapest variant",
    },
    chart="What each variant costs in a year against the plan as given, with the margin of the search.",
    files=(PLANS_FOLDER,),
    has_report=True,
    title="Compare options",
    about=(
        "Plans named variants of one service, such as with growth, a fortnightly stream, other trucks or another "
        "depot, "
        "and compares what each costs in a year. A difference that may be the search's luck is marked as none.",
        "Each row of the table makes one change. Its setting is any of this tool's, or growth, depots, disposal or "
        "stations. With a stream, a vehicle or a place under of, it is a column of that row. The search time applies "
        "to each search, and a variant takes up to three more than is set.",
    ),
)
