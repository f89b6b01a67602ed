"""The tables of the smart-bin algorithms."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.outputs import STOP_ID, Field, Output

SELECTED = Output(
    "output",
    "Bins to collect",
    "With their own fields. Give it to Plan routes, with stop_id as the ID field and amount as the amount field.",
    "Point",
    (
        STOP_ID,
        Field("status", str, "threshold, forecast, stale, missing or faulty; below for a bin that can wait."),
        Field("amount", float, "What it is expected to hold. A bin whose level is not known counts as full."),
        Field("fill", float, "Its last usable level, in percent."),
        Field("read_at", str, "When that was read, as YYYY-MM-DD HH:MM."),
        Field("fill_rate", float, "The percent of the bin that fill in a day, by the log."),
        Field("days_left", float, "From the collection until it is full at that rate."),
    ),
)
SKIPPED = replace(SELECTED, name="skipped", label="Bins that can wait", help="All the others, with the same fields.")

_ROUND = (
    Field("stops", int, "Bins chosen."),
    Field("unserved", int, "Those of them that no vehicle could serve."),
    Field("vehicles", int, "Vehicles used."),
    Field("loads", int, "Loads tipped."),
    Field("distance_m", float, "Metres driven."),
    Field("amount", float, "Collected."),
    Field("tightness", float, "How full the loads are: the amount over their capacity, up to 1."),
    Field("efficiency", float, "The amount for each kilometre."),
    Field("fuel_per_unit", float, "Litres for each unit of the amount, without the drives from and to the facilities."),
)
THRESHOLDS = Output(
    "output",
    "Threshold comparison",
    "One row for each threshold.",
    "",
    (
        Field("threshold", float, "In percent. At 0 every bin is emptied."),
        *_ROUND,
        Field("saving", float, "The percentage of the distance that is saved against emptying every bin."),
        Field("collected", float, "The amount as a percentage of that from every bin."),
        Field("best", int, "1 for the recommended threshold."),
    ),
)
DAYS = Output(
    "output",
    "The week by day",
    "One row for each policy and collection day, and a total for each policy.",
    "",
    (
        Field("policy", str, "threshold, or all for emptying every bin."),
        Field("day", str, "The weekday, or total."),
        Field("day_number", int, "Days since the first collection."),
        *_ROUND,
        Field("duration_s", float, "The routes' seconds, added up."),
        Field("fuel_l", float, "Litres, driving and idling."),
        Field("cost", float, "Labour, fuel and the cost per km."),
        Field("overflows", int, "Bins that ran over since the collection before."),
        Field("left", float, "The amount in all bins afterwards."),
    ),
)
OVERFLOWS = Output(
    "overflows",
    "Overflows by bin",
    "Each bin under the threshold policy and, in the fields that end in _all, when every bin is emptied.",
    "Point",
    (
        STOP_ID,
        *(
            Field(name + ending, kind, text)
            for ending in ("", "_all")
            for name, kind, text in (
                ("visits", int, "How often it is emptied."),
                ("overs", int, "At how many collections it has run over."),
                ("peak", float, "Its highest level after the first collection, in percent."),
                ("spill", float, "The amount that did not fit in."),
            )
        ),
    ),
)
