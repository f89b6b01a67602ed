"""How a plan's times compare with a timetable that residents already know."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...base.declarations.service_settings import NOTICED_DELAY_S
from ...base.translating import tr, tr_plural
from ...base.wording import hours_and_minutes, sentences
from ...tables.inputs.timetable import seconds_after


def with_timetable(visits: pd.DataFrame, pickups: pd.DataFrame) -> pd.DataFrame:
    """Give some drawn visits the times that their pick-ups were known by, if any has one."""
    if "pickup" not in visits or "earlier_s" not in pickups or pickups["earlier_s"].isna().all():
        return visits
    known = {name: visits["pickup"].map(pickups[name]).astype(float) for name in ("published_s", "earlier_s")}
    behind_s = seconds_after(visits["arrive_s"], known["published_s"].fillna(known["earlier_s"]))
    return visits.assign(**known, behind_s=behind_s.round(3))


def time_numbers(visits: pd.DataFrame) -> dict[str, float]:
    held = visits[visits["published_s"].notna()]
    return {"LATE_COUNT": int((held["behind_s"] > NOTICED_DELAY_S).sum())} if len(held) else {}


def describe_times(visits: pd.DataFrame) -> Iterator[str]:
    noticed = hours_and_minutes(NOTICED_DELAY_S)
    if len(held := visits[visits["published_s"].notna()]):
        late = int((held["behind_s"] > NOTICED_DELAY_S).sum())
        yield sentences(
            tr("The published times are kept: a truck that is early waits."),
            tr_plural(
                len(held),
                "It is over {noticed} late at {late:,} of {count:,} visit.",
                "It is over {noticed} late at {late:,} of {count:,} visits.",
                noticed=noticed,
                late=late,
            ),
            tr("The longest delay is {time}.", time=hours_and_minutes(held["behind_s"].max())) if late else "",
        )
    if moved := describe_moves(visits):
        yield moved


def describe_moves(visits: pd.DataFrame) -> str:
    if len(moves_s := visits["behind_s"][visits["published_s"].isna()].dropna().abs()):
        return tr_plural(
            len(moves_s),
            "Against the earlier timetable, {moved:,} of {count:,} time has moved by over {noticed}, at most by "
            "{most}.",
            "Against the earlier timetable, {moved:,} of {count:,} times have moved by over {noticed}, at most by "
            "{most}.",
            moved=int((moves_s > NOTICED_DELAY_S + 0.5).sum()),
            noticed=hours_and_minutes(NOTICED_DELAY_S),
            most=hours_and_minutes(moves_s.max()),
        )
    return ""
