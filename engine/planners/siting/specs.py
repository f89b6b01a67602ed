"""What `sitecontainers` takes and gives."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.display_settings import AmountUnitSettings
from ...base.declarations.fleet_settings import TURN_BANS, StreetLimitSettings
from ...base.declarations.options import Choice, LayerOption, Settings, option
from ...base.declarations.outputs import Field, Output
from ...base.declarations.route_settings import DEPOTS, ROADS, SearchLimits
from ...base.declarations.street_settings import StreetSettings
from ...base.translating import tr
from ...base.units import length_text
from ...jobs.spec import JobSpec
from ..shifts.settings import HOMES, HomeSettings


class ExistingUse(Choice):
    KEEP = 0, "keep", "Keep them, and add others"
    MOVE = 1, "move", "Move or remove them where that is worth its price"
    SCORE = 2, "score", "Only score them"


_SHAPES = ("point", "polygon")
EXISTING = LayerOption(
    "existing",
    "Today's sites",
    "Where containers stand now, or the sites of an earlier run. The result is compared with them.",
    _SHAPES,
    optional=True,
)
CANDIDATES = LayerOption(
    "candidates",
    "Candidate sites",
    "Where a site may be. Without this layer, candidates are made along the kerbs where a truck can stop.",
    _SHAPES,
    optional=True,
)
FORBIDDEN = LayerOption(
    "forbidden", "Forbidden areas", "No new site is put into these polygons.", ("polygon",), optional=True
)
SITING_LAYERS = (
    replace(ROADS, optional=True, help="Needed to make candidates, and to walk along the streets."),
    replace(HOMES, optional=False, help="Addresses or buildings. Each gets one site."),
    EXISTING,
    CANDIDATES,
    FORBIDDEN,
    replace(
        DEPOTS,
        optional=True,
        advanced=True,
        help="Sites are then put only where a truck gets to from there, and rather near than far.",
    ),
    TURN_BANS,
)


class SiteRuleSettings(Settings):
    radius: float = option(
        100.0,
        "Walking radius (m)",
        "No home is to be farther than this from its site. With a number of sites, 0 is no limit.",
        most=1e6,
        advanced=False,
    )
    most_sites: int = option(
        0,
        "Number of sites (0 = as few as can be)",
        "With a number, the walks are made as short as can be. It includes those of today's sites that stay.",
        most=10**6,
        advanced=False,
    )
    homes_per_site: int = option(
        0, "Most homes at a site (0 = no limit)", "Each feature of the homes counts as one.", most=10**6, advanced=False
    )
    site_capacity: float = option(
        0.0, "Most amount at a site (0 = no limit)", "In the unit of the amounts, in place of the most homes."
    )
    amount_field: str = option("", "Amount field", "What each home brings between two collections.", field_of="homes")
    default_amount: float = option(20.0, "Amount per home", "Used where there is no amount field, or it is empty.")
    existing_use: ExistingUse = option(
        ExistingUse.KEEP, "What to do with today's sites", "They are scored in any case.", advanced=False
    )
    move_percent: float = option(
        20.0,
        "Price of giving up a site (% of a site)",
        "At 20, a site is saved if at most four of today's must go for that. 0 plans as if there were none.",
        most=99,
    )
    site_id_field: str = option(
        "", "ID field of today's sites", "Without it, a field called site_id, id or name is used.", field_of="existing"
    )
    spacing: float = option(
        10.0, "Distance between candidates (m)", "Along the kerbs, where no candidates are given.", least=1, most=1000
    )
    clearance: float = option(
        10.0, "Least distance from a junction (m)", "For the candidates that are made.", most=1000
    )
    other_radii: str = option(
        "60,80,120,140",
        "Further radii for the chart (%)",
        "Shares of the walking radius, with commas. Each gets a short search. Empty leaves them out.",
    )


class SitingSettings(
    AmountUnitSettings, SearchLimits, StreetLimitSettings, StreetSettings, HomeSettings, SiteRuleSettings
):
    """All settings of `sitecontainers`."""


_SITE_ID = Field("site_id", str, "The site's ID: its own if it had one, and else a number.")
SITES = Output(
    "output",
    "Sites",
    "The chosen sites with their amounts, ready to be the collection points of any planner.",
    "Point",
    (
        _SITE_ID,
        Field("amount", float, "What its homes bring."),
        Field("homes", int, "How many use it."),
        Field("sole_homes", int, "Those of them that have no other site within the radius."),
        Field("mean_walk_m", float, "Of its homes."),
        Field("longest_walk_m", float, "Of its homes."),
        Field("status", str, "new, or kept for one of today's."),
        Field("street", str, "Its street's name, if the road layer has one."),
    ),
)
ASSIGNED = Output(
    "assigned",
    "Homes and their sites",
    "Each home with its site, its walk and its second choice, or with the reason why it has no site.",
    "Point",
    (
        Field("home_number", int, "Its row in the layer of homes, from 1."),
        Field("home", str, "Its address, if those fields were chosen."),
        replace(_SITE_ID, help="Its site; empty if it has none within the radius."),
        Field("walk_m", float, "To that site."),
        Field("second_site_id", str, "The nearest other site, however far it is."),
        Field("second_walk_m", float, "To that one."),
        Field("today_walk_m", float, "To the nearest of today's sites."),
        Field("reason", str, "Why it has no site: no_geometry, no_candidate, over_capacity, sites_full or no_site."),
        Field("detail", str, "A sentence with the figures and the cure."),
    ),
)
FOLLOWED_FIELDS = ("site_id", "walk_m", "second_site_id", "second_walk_m", "reason", "detail")
"""Those of the homes that follow a change by hand."""
GIVEN_UP = Output("given_up", "Sites given up", "Those of today's sites that do not stay.", "Point", (_SITE_ID,))
SITE_FIGURES = Output(
    "site_figures",
    "Sites and walks in figures",
    "Today's sites, the chosen ones, and what other walking radii would need.",
    "",
    (
        Field("case", str, "today, chosen or other_radius."),
        Field("radius_m", float, "The walking radius."),
        Field("sites", int, "How many there are."),
        Field("sites_bound", int, "How many any choice needs for the homes that a candidate can serve."),
        Field("homes_within", int, "The homes that have a site within the radius."),
        Field("homes_beyond", int, "The others."),
        Field("mean_walk_m", float, "Of all people. A home without a site walks to the nearest."),
        Field("longest_walk_m", float, "Of the same."),
    ),
)

SITE_CONTAINERS = JobSpec(
    "sitecontainers",
    "planners.siting.planning.site_containers",
    SITING_LAYERS,
    SitingSettings,
    (SITES, ASSIGNED, GIVEN_UP, SITE_FIGURES),
    {
        "SITES_USED": "Sites",
        "SITES_BOUND": "Sites that any choice needs for this radius",
        "GAP_PERCENT": "At most so far from the best (%)",
        "MEAN_WALK_M": "Mean walk (m)",
        "LONGEST_WALK_M": "Longest walk (m)",
        "UNSERVED_COUNT": "Homes without a site",
        "MEAN_WALK_BOUND_M": "Mean walk that no choice of so many sites is below (m)",
        "LEAST_RADIUS_M": "Least radius found that leaves no home out (m)",
        "TODAY_SITES": "Sites today",
        "GIVEN_UP_COUNT": "Sites given up",
    },
    chart="The sites that are needed, against the walking radius.",
    has_report=True,
    title="Site containers",
    about=(
        "Finds the fewest sites for shared containers or truck stops that leave every home within a walk, or the "
        "shortest walks for a given number. It says how far from the best the answer can be, and scores today's sites.",
        "Afterwards, move, add or delete sites with QGIS's editing tools, and the walks follow. Give the sites to any "
        "planner as its collection points.",
    ),
)


def walk_classes(longest_m: float) -> list[tuple[float, float, str]]:
    """Return the classes of the maps: from what walk, to below what, and their titles."""
    half, most = 0.5 * longest_m, 0.8 * longest_m
    return [
        (0.0, half, tr("Walks less than {high}", high=length_text(half))),
        (half, most, tr("Walks {low} to {high}", low=length_text(half), high=length_text(most))),
        (most, 1e9, tr("Walks {low} or more", low=length_text(most))),
    ]
