"""Every job, once. Processing, the command, the Python API, the panel's steps and the reference are made from this.

Needs no third-party package.
"""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from ..base.errors import InputError
from ..base.translating import marked
from ..jobs.spec import JobSpec
from ..planners.bins.specs import COMPARE_THRESHOLDS, SELECT_BINS, SIMULATE_WEEK
from ..planners.districts.specs import PLAN_DISTRICTS
from ..planners.haul.specs import PLAN_HAUL
from ..planners.routes.specs import PLAN_ROUTES, SENSITIVITY_ANALYSIS
from ..planners.shifts.specs import ASSIGN_SHIFTS, FIND_ALTERNATIVES, PLAN_SHIFTS, RANK_REGIONS
from ..planners.siting.specs import SITE_CONTAINERS
from ..planners.transfer.specs import PLAN_TRANSFER
from ..planners.whole_streets.specs import PLAN_STREETS
from ..prepare.amounts.specs import ESTIMATE_AMOUNTS
from ..prepare.importing.specs import CHECK_NETWORK, IMPORT_OSM, IMPORT_STOPS
from ..publish.calendars.specs import PRINT_DAY_MAP, PUBLISH_CALENDAR
from ..publish.routes.specs import EXPORT_GPX, PLAY_ROUTES, PRINT_SHIFT_MAP, ROUTE_SHEETS
from ..review.comparing.specs import COMPARE_PLANS, COMPARE_SHIFTS
from ..review.options.specs import COMPARE_OPTIONS
from ..review.plans.specs import EVALUATE_PLAN
from ..review.today.specs import PLAN_WEEK
from ..review.tracks.specs import CALIBRATE, COMPARE_DRIVEN, MATCH_TRACKS
from ..review.upkeep.specs import PLAN_DAY, UPDATE_PLAN

PROVIDER = "wasterouter"
GROUPS = {
    "prepare": marked("Prepare"),
    "plan": marked("Plan"),
    "compare": marked("Compare"),
    "publish": marked("Publish"),
}
"""The titles of the toolbox's groups, by their IDs."""


class Stage(Enum):
    """The steps from data to print, each with its title and its group in the toolbox."""

    GET_READY = marked("Get the data ready"), "prepare"
    TAKE_STOCK = marked("Know where you stand"), "compare"
    PLAN = marked("Plan"), "plan"
    COMPARE = marked("Compare"), "compare"
    TELL_CREWS = marked("Hand it to the crews"), "publish"
    TELL_RESIDENTS = marked("Tell the residents"), "publish"
    KEEP_UP = marked("Keep it up to date"), "plan"
    LEARN = marked("Learn from the trucks"), "prepare"

    def __init__(self, title: str, group: str) -> None:
        self.title = title
        self.group = group


class Entry(NamedTuple):
    job: JobSpec
    stage: Stage
    page: str
    """Of the manual, with any section after a #."""
    alias: str = ""
    """A further name of its command."""

    @property
    def takes_plan(self) -> bool:
        """Whether its layers are those of a finished plan."""
        return self.stage.group == "publish" or self.stage == Stage.LEARN

    @property
    def group(self) -> str:
        return "compare" if self.job is COMPARE_DRIVEN else self.stage.group


_ENTRIES = (
    Entry(IMPORT_OSM, Stage.GET_READY, "streets#import-openstreetmap", "import-osm"),
    Entry(CHECK_NETWORK, Stage.GET_READY, "streets#check-the-road-network", "check-network"),
    Entry(IMPORT_STOPS, Stage.GET_READY, "tables", "import-stops"),
    Entry(ESTIMATE_AMOUNTS, Stage.GET_READY, "whole-streets#amounts-from-a-census", "estimate-amounts"),
    Entry(RANK_REGIONS, Stage.GET_READY, "shifts"),
    Entry(FIND_ALTERNATIVES, Stage.GET_READY, "shifts"),
    Entry(SELECT_BINS, Stage.GET_READY, "bins"),
    Entry(EVALUATE_PLAN, Stage.TAKE_STOCK, "plans"),
    Entry(SITE_CONTAINERS, Stage.PLAN, "sites"),
    Entry(PLAN_WEEK, Stage.PLAN, "week", "plan-week"),
    Entry(PLAN_ROUTES, Stage.PLAN, "routes"),
    Entry(PLAN_STREETS, Stage.PLAN, "whole-streets", "plan-streets"),
    Entry(PLAN_SHIFTS, Stage.PLAN, "shifts"),
    Entry(ASSIGN_SHIFTS, Stage.PLAN, "shifts"),
    Entry(PLAN_DISTRICTS, Stage.PLAN, "districts"),
    Entry(PLAN_TRANSFER, Stage.PLAN, "transfer"),
    Entry(PLAN_HAUL, Stage.PLAN, "haul"),
    Entry(UPDATE_PLAN, Stage.KEEP_UP, "upkeep#updating"),
    Entry(PLAN_DAY, Stage.KEEP_UP, "upkeep#one-date"),
    Entry(COMPARE_OPTIONS, Stage.COMPARE, "options"),
    Entry(COMPARE_PLANS, Stage.COMPARE, "plans#comparing-plans"),
    Entry(COMPARE_SHIFTS, Stage.COMPARE, "shifts#comparing-plans"),
    Entry(COMPARE_THRESHOLDS, Stage.COMPARE, "bins#comparing-thresholds"),
    Entry(SIMULATE_WEEK, Stage.COMPARE, "bins#simulating-a-week"),
    Entry(SENSITIVITY_ANALYSIS, Stage.COMPARE, "fleet#sensitivity"),
    Entry(ROUTE_SHEETS, Stage.TELL_CREWS, "publishing#route-sheets"),
    Entry(EXPORT_GPX, Stage.TELL_CREWS, "publishing#gpx"),
    Entry(PLAY_ROUTES, Stage.TELL_CREWS, "publishing#playback"),
    Entry(PRINT_DAY_MAP, Stage.TELL_RESIDENTS, "week#the-map-of-days"),
    Entry(PRINT_SHIFT_MAP, Stage.TELL_RESIDENTS, "publishing#maps-for-the-public"),
    Entry(PUBLISH_CALENDAR, Stage.TELL_RESIDENTS, "calendars"),
    Entry(MATCH_TRACKS, Stage.LEARN, "tracks#matching"),
    Entry(COMPARE_DRIVEN, Stage.LEARN, "tracks#planned-against-driven"),
    Entry(CALIBRATE, Stage.LEARN, "tracks#measuring"),
)
CATALOGUE = {entry.job.name: entry for entry in _ENTRIES}
"""By the algorithm's ID, in the order of the work."""


def entry_named(name: str) -> Entry:
    if (entry := CATALOGUE.get(name.removeprefix(f"{PROVIDER}:"))) is None:
        raise InputError(f'There is no job "{name}". Choose one of {", ".join(sorted(CATALOGUE))}.')
    return entry
