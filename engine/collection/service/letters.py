"""Who needs a letter, and which routes need new sheets, when one plan follows another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from ...base.declarations.field_words import value_words
from ...base.declarations.service_outputs import EFFECT_KINDS, LETTERS_OF_EFFECTS, NEW_DATES
from ...base.progress import SILENT
from ...base.translating import for_readers, tr
from ...tables.storage.workbook import write_workbook

TOLD = ("added", "removed", *NEW_DATES, "shift")


def letter_files(effects: pd.DataFrame) -> dict[str, Callable[[Path], None]]:
    """Return what writes the list of those who must be told. Another crew or time of day needs no letter."""
    rows = effects[effects["effect"].isin(TOLD)]
    with for_readers():
        table = pd.DataFrame(
            {
                tr("Collection point"): rows["stop_id"],
                tr("Address"): rows["address"],
                tr("Change"): rows["effect"].map(lambda effect: tr(EFFECT_KINDS[effect])),
                tr("Before"): rows["before"].map(partial(value_words, "before"), na_action="ignore"),
                tr("After"): rows["after"].map(partial(value_words, "after"), na_action="ignore"),
            }
        )
    return {LETTERS_OF_EFFECTS.name: partial(write_workbook, {LETTERS_OF_EFFECTS.sheets[0]: table}, SILENT)}


def changed_routes(earlier: pd.DataFrame, visits: pd.DataFrame, texts: Sequence[str]) -> list[int]:
    """Return the IDs of the routes whose visits differ from the earlier ones, in their places, times or some texts."""

    def by_route(rows: pd.DataFrame) -> dict[int, pd.DataFrame]:
        words = rows[["kind", "day", "stream", *texts]].fillna("").astype(str)
        # Only the visits to points have a key that lasts.
        words = words.where(rows["kind"] == "collect", words["kind"], axis=0)
        marks = rows[["route_id", "along_m", "arrive_s"]].assign(mark=pd.util.hash_pandas_object(words, index=False))
        return dict(iter(marks.groupby("route_id")))

    def is_same(old: pd.DataFrame | None, new: pd.DataFrame) -> bool:
        if old is None or old["mark"].tolist() != new["mark"].tolist():
            return False
        return bool((abs(old[["along_m", "arrive_s"]].to_numpy() - new[["along_m", "arrive_s"]].to_numpy()) < 1).all())

    before = by_route(earlier)
    return [int(route_id) for route_id, rows in by_route(visits).items() if not is_same(before.get(route_id), rows)]
