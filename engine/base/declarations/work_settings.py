"""The layers and settings for serving whole streets, which several jobs share."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .options import Choice, LayerOption, Settings, option
from .table_settings import TableSettings


class Passes(Choice):
    BY_KERB = 0, "once", "Once, or once each way for a side loader"
    EACH_KERB = 1, "each-kerb", "Once for each kerb"
    EACH_LANE = 2, "each-lane", "Once for each lane"


STREET_AREAS = LayerOption(
    "street_areas",
    "Only streets in these areas",
    "A street is served whole if at least half of it is inside or on the border. A long one is cut at the border.",
    ("polygon",),
    optional=True,
)
STREETS = LayerOption(
    "streets",
    "Only streets along these lines",
    "Such as snow routes, which need not lie exactly on the roads. For a selection, choose the road layer again here, "
    "with Selected features only.",
    ("line",),
    optional=True,
)
POINTS = LayerOption(
    "points",
    "Points to serve as well",
    "Such as litter bins along swept streets. Fields that are named like those of the streets count for them too.",
    ("point", "polygon"),
    optional=True,
)
WORK_LAYERS = tuple(replace(layer, advanced=True) for layer in (STREET_AREAS, STREETS, POINTS))
"""For a job whose collection points may be streets."""


def with_streets(layers: tuple[LayerOption, ...]) -> tuple[LayerOption, ...]:
    """Return a job's layers so that its collection points may be lines."""
    more: dict[str, Any] = {"geometries": ("point", "line", "polygon"), "label": "Collection points, or streets"}
    about = "Lines, such as the road layer itself, are served as whole streets."
    changed = (
        replace(layer, help=f"{layer.help} {about}", **more) if layer.name == "stops" else layer for layer in layers
    )
    return (*changed, *WORK_LAYERS)


def _field(label: str, help_text: str, layer: str = "stops") -> Any:
    return option("", label, help_text, field_of=layer)


class ServeSettings(TableSettings):
    serve_field: str = _field(
        "Streets to serve field",
        "A street is served where it is yes or a number above 0. The words left and right choose one kerb of the line "
        "as it is drawn. Without it, all streets are served.",
    )
    serve_codes: str = option(
        "", "Values of streets to serve", "With commas. Only the streets with these values in that field are served."
    )


class StreetWorkSettings(ServeSettings):
    passes: Passes = option(
        Passes.BY_KERB,
        "Passes along each street",
        "A kerb or a lane is served in the direction of its traffic, so a one-way street is driven twice for its two "
        "kerbs. Side of the street says on which side the traffic is, and whether the vehicle is a side loader.",
    )
    lanes_field: str = _field(
        "Lanes field", "The lanes of both directions together. Empty is two on a two-way street, and else one."
    )
    amount_per_km: float = option(
        100.0,
        "Amount per km served",
        "For each pass along a street. Used where there is no amount field, or it is empty.",
    )
    service_speed: float = option(
        8.0,
        "Speed while serving a street (km/h)",
        "With all halts on the way. A vehicle never works faster than it drives there.",
        above_least=True,
        most=130,
    )
    priority_field: str = _field("Priority field", "Sorts the streets into classes, each of which may have a deadline.")
    deadlines: str = option(
        "",
        "Deadlines (hours)",
        "By when each class must be finished, counted from the shift's start: such as arterial=2, collector=4.5. "
        "A plain list such as 2, 4 is for the classes 1 and 2.",
    )
    match_distance: float = option(
        15.0,
        "Greatest distance of a line from its street (m)",
        "For lines that are not the road layer's own.",
        above_least=True,
        most=200,
    )
    point_amount_field: str = _field(
        "Amount field of the points", "How much each of the further points holds.", "points"
    )
    point_id_field: str = _field("ID field of the points", "Names each of the further points in the results.", "points")


class RefillSettings(Settings):
    refills: bool = option(
        False,
        "Spread the load, and refill",
        "For gritters. A vehicle sets out full, refills at a disposal site or else at its depot, and drives home after "
        "its last street.",
    )
