"""The layers and settings of the smart-bin algorithms."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.declarations.fleet_settings import RunningCostSettings
from ...base.declarations.options import Choice, LayerOption, Option, Settings, option
from ...base.declarations.route_settings import (
    ROUTE_LAYERS,
    STOPS,
    DistrictFieldSettings,
    HourSettings,
    SearchSettings,
    StopSettings,
    TownSettings,
    VehicleSettings,
)
from ...base.declarations.table_settings import DateSettings


class Inflow(Choice):
    SEEDED = 0, "seeded", "Drawn at random"
    LOGGED = 1, "logged", "As in the sensor log"


BINS = replace(STOPS, label="Bins", help="One feature for each bin, or for each site with several.")
SENSOR_LOG = LayerOption(
    "sensor_log",
    "Sensor log",
    "One row for each reading, with the bin's ID, the time and the level. It is used in place of the fill field.",
    (),
    optional=True,
)
SELECT_LAYERS = (BINS, SENSOR_LOG)
BIN_ROUTE_LAYERS = (*ROUTE_LAYERS[:1], *SELECT_LAYERS, *ROUTE_LAYERS[2:])


def _log_field(what: str, usual: str) -> Any:
    help_text = f"Without it, a column with a name such as {usual} is used."
    return option("", f"Log's {what} field", help_text, field_of="sensor_log", advanced=False)


class FillSettings(DateSettings, StopSettings):
    id_field: str = option(
        "",
        "Bin ID field",
        "Names each bin in the results, and ties it to the log. Without it, the field named like the log's is used.",
        field_of="stops",
        advanced=False,
    )
    fill_field: str = option(
        "", "Fill field", "Each bin's level, if there is no log.", field_of="stops", advanced=False
    )
    full_level: float = option(
        100.0,
        "Level of a full bin",
        "The top of the scale that the levels are in: 100 for percentages, or 10, or 1.",
        above_least=True,
        advanced=False,
    )
    log_id_field: str = _log_field("ID", "id, bin or serial number")
    log_time_field: str = _log_field("time", "time, timestamp or date")
    log_level_field: str = _log_field("level", "level, fill or fullness")
    collection_date: str = option(
        "",
        "Date of the collection",
        "Such as 2025-12-31, with or without a time, or the word today. Later readings are not used. "
        "Empty is the end of the log.",
        advanced=False,
    )
    bin_capacity: float = option(
        100.0, "What a full bin holds", "In the unit of the vehicles' capacity.", above_least=True, advanced=False
    )
    bin_capacity_field: str = option("", "Bin capacity field", "The same for each bin.", field_of="stops")
    amount_field: str = option(
        "",
        "Amount field",
        "What each holds now, if that is known. Without levels, a site has as few bins as hold it, filled evenly.",
        field_of="stops",
    )
    stale_hours: float = option(
        48.0, "Readings are stale after (hours)", "A bin with no newer one is flagged and collected.", above_least=True
    )
    history_days: float = option(
        56.0, "Days of history", "The fill rates come from this many days of the log.", above_least=True, most=3660
    )


class ThresholdSettings(Settings):
    threshold: float = option(70.0, "Threshold (%)", "Bins at or above it are collected.", most=100, advanced=False)


def _days_ahead(default: float) -> Any:
    help_text = "With a log, bins that would be full by then are collected too. 0 is the plain threshold."
    return option(default, "Days until the next collection", help_text, most=366, advanced=False)


class SelectSettings(ThresholdSettings, FillSettings):
    next_collection_days: float = _days_ahead(2.0)


class BinRouteSettings(
    FillSettings,
    RunningCostSettings,
    SearchSettings,
    DistrictFieldSettings,
    TownSettings,
    HourSettings,
    VehicleSettings,
):
    """Route planning for distance alone, with the amounts taken from the bins' levels."""

    @classmethod
    def declared(cls) -> list[tuple[str, Any, Option]]:
        return sorted(super().declared(), key=lambda setting: setting[0] not in FillSettings.__dataclass_fields__)


class CompareSettings(BinRouteSettings):
    next_collection_days: float = _days_ahead(0.0)
    thresholds: str = option(
        "60,70,75,80,90", "Thresholds (%)", "With commas. 0, which empties every bin, is always added.", advanced=False
    )
    least_share: float = option(
        70.0,
        "Collect at least (%)",
        "The recommended threshold has the least driving of those that collect this share of the waste.",
        most=100,
        advanced=False,
    )


class WeekSettings(ThresholdSettings, BinRouteSettings):
    collection_days: str = option(
        "Mon,Wed,Fri,Sat,Mon",
        "Collection days",
        "In order, as English names or as 1 for Monday to 7 for Sunday. They may run over several weeks.",
        advanced=False,
    )
    inflow: Inflow = option(Inflow.SEEDED, "Inflow", "Both policies get the same.", advanced=False)
    inflow_mean: float = option(
        40.0, "Mean inflow (% of a bin a day)", "Of the random inflow, which is normal.", most=1000, advanced=False
    )
    inflow_deviation: float = option(25.0, "Deviation of the inflow (%)", "A draw below 0 counts as 0.", most=1000)
    look_ahead: bool = option(
        False,
        "Also collect bins that would overflow",
        "The threshold policy then adds the bins that their usual inflow would fill before the next collection day.",
    )
