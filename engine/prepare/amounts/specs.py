"""What `estimateamounts` takes and gives."""

from __future__ import annotations

from typing import Any

from ...base.declarations.options import LayerOption, Settings, option
from ...base.declarations.outputs import Field, Output
from ...base.declarations.work_settings import ServeSettings
from ...jobs.spec import JobSpec

INPUT = LayerOption(
    "input",
    "Streets or points",
    "The layer that gets the amounts. It is copied, not changed.",
    ("line", "point", "polygon"),
)
POPULATION = LayerOption(
    "population",
    "Population areas",
    "Such as wards or census blocks. Each one's people are shared among its streets or points: by the buildings or the "
    "house numbers if you give those, and else by length, or evenly.",
    ("polygon",),
    optional=True,
)
BUILDINGS = LayerOption(
    "buildings",
    "Buildings",
    "The footprints of homes. Each counts for the nearest street or point, by its floor area.",
    ("polygon",),
    optional=True,
)


def _numbers(label: str, help_text: str) -> Any:
    return option("", label, help_text, field_of=INPUT.name, advanced=False)


class _Estimates(Settings):
    population_field: str = option(
        "", "Population field", "The people in each area.", field_of=POPULATION.name, advanced=False
    )
    amount_per_person: float = option(
        5.0,
        "Amount per person",
        "For one collection, in the unit of the vehicles' capacity. The default is only an example, in kg a week.",
        advanced=False,
    )
    set_out_rate: float = option(
        100.0, "Set-out rate (%)", "The share of the homes that put out their bin.", most=100, advanced=False
    )
    growth_factor: float = option(
        1.0, "Growth factor", "1.1 adds 10%, for growth since the census or for a busy season.", advanced=False
    )
    left_from_field: str = _numbers("First house number on the left", "With one pair of fields only, use this pair.")
    left_to_field: str = _numbers(
        "Last house number on the left", "A side whose two numbers are empty or 0 has no houses."
    )
    right_from_field: str = _numbers("First house number on the right", "The same for the other side.")
    right_to_field: str = _numbers("Last house number on the right", "The same for the other side.")
    floors_field: str = option("", "Floors field", "Where it is empty, a building has one.", field_of=BUILDINGS.name)
    homes_per_number: float = option(
        1.0, "Homes per house number", "Below 1 where numbers are skipped, and above 1 for flats.", above_least=True
    )
    people_per_home: float = option(2.4, "People per home", "Turns homes into people, and back.", above_least=True)
    area_per_person: float = option(
        50.0, "Floor area per person (m²)", "Used where no population areas are given.", above_least=True
    )
    least_area: float = option(30.0, "Smallest home (m²)", "Buildings with a smaller footprint are taken for sheds.")
    max_snap: float = option(
        100.0,
        "Greatest distance from a street or point (m)",
        "People who live farther from any are reported as not placed.",
        above_least=True,
    )


class AmountEstimateSettings(ServeSettings, _Estimates):
    """All settings of `estimateamounts`."""

    serve_field: str = option(
        "",
        "Streets to serve field",
        "Only the streets or points where it is yes or a number above 0 get any amount.",
        field_of=INPUT.name,
    )


_PEOPLE = Field("people", float, "Those who live there, before any growth.")
_AMOUNT = Field("amount", float, "Their waste, with the set-out rate and the growth.")
_FEATURE = Field("feature", str, "Its feature ID in its own layer.")

ESTIMATES = Output(
    "output",
    "Estimated amounts",
    "The streets or points with their own fields and their amounts. Use it in their place, with amount as the amount "
    "field.",
    "Geometry",
    (_PEOPLE, Field("homes", float, "Those that put out their bin, with the growth."), _AMOUNT),
)
AREA_TOTALS = Output(
    "totals",
    "Totals by area",
    "One row for each population area. What is placed and what is not add up to its amount.",
    "",
    (
        _FEATURE,
        _PEOPLE,
        _AMOUNT,
        Field("placed", float, "The amount that its streets or points have got."),
        Field("unplaced", float, "The rest."),
        Field("shared_by", str, "buildings, house numbers, length or points."),
    ),
)
UNPLACED = Output(
    "unplaced",
    "Not placed",
    "The areas and buildings whose people have no street or point, each with the reason.",
    "MultiPolygon",
    (
        Field("layer", str, "The layer that it is from."),
        _FEATURE,
        _PEOPLE,
        _AMOUNT,
        Field("reason", str, "too_far or no_geometry."),
        Field("detail", str, "A sentence with the figures and the cure."),
    ),
)

ESTIMATE_AMOUNTS = JobSpec(
    "estimateamounts",
    "prepare.amounts.estimating.estimate_amounts",
    (INPUT, POPULATION, BUILDINGS),
    AmountEstimateSettings,
    (ESTIMATES, AREA_TOTALS, UNPLACED),
    {"TOTAL_AMOUNT": "Amount placed", "UNPLACED_AMOUNT": "Amount not placed", "PEOPLE": "People placed"},
    title="Estimate amounts",
    about=(
        "Gives each street or point an amount of waste. Choose population areas and their field, or the fields of the "
        "house numbers, or buildings. Population areas together with one of the other two are best.",
        'Use the result as the roads of "Plan whole streets", or as the collection points of any planner, with '
        "amount as the amount field.",
    ),
)
