"""Find the outing of each lift or ticket, and a clock that is whole hours off that of the tracks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from ...tables.inputs.layer import plain_name
from ...tables.inputs.log_times import HOUR_S
from ...tables.inputs.values import DAY_S
from .halts import TICKET_LEEWAY_S, WIDEST_M, halt_at
from .logs import Unused
from .outings import Outing, day_of

MOST_HOURS = 14
FEWEST_FOR_A_DATE = 10
"""A date with so many rows is judged by itself, since a clock may change to summer time within a log."""
CLEARLY_WORSE = 0.8
"""A clock is moved only if it fits at most this share of the rows that another would."""


def on_the_tracks(
    events: pd.DataFrame,
    table: str,
    outings: Sequence[Outing],
    halts: pd.DataFrame,
    leeway_s: float,
    unused: Unused,
    progress: Progress,
) -> pd.DataFrame:
    """Return the events on the clock of the tracks, each with its `outing` and its `halt`, or -1 for none.

    `halts` are those at which such an event can happen. Rows of a truck or a time without a track are left out.
    """
    if events.empty:
        return events.assign(outing=0, halt=0)
    events = _with_trucks(events, table, outings)
    shifts = np.array(sorted(range(-MOST_HOURS, MOST_HOURS + 1), key=abs))
    fits = pd.DataFrame({hours: _located(events, hours, outings, halts, leeway_s)["fits"] for hours in shifts})
    dates = events["time_s"] // DAY_S
    chosen = pd.Series(_best_shift(fits, 0), events.index)
    for _, of_date in fits.groupby(dates):
        if len(of_date) >= FEWEST_FOR_A_DATE:
            chosen[of_date.index] = _best_shift(of_date, chosen[of_date.index[0]])
    for hours, of_shift in dates[chosen != 0].groupby(chosen):
        listed = some_of(day_of(day * DAY_S) for day in sorted(set(of_shift)))
        behind = tr_plural(
            abs(hours),
            'The clock of "{table}" is {count:,} hour behind that of the tracks on {dates}. That is made up for.',
            'The clock of "{table}" is {count:,} hours behind that of the tracks on {dates}. That is made up for.',
            table=table,
            dates=listed,
        )
        ahead = tr_plural(
            abs(hours),
            'The clock of "{table}" is {count:,} hour ahead of that of the tracks on {dates}. That is made up for.',
            'The clock of "{table}" is {count:,} hours ahead of that of the tracks on {dates}. That is made up for.',
            table=table,
            dates=listed,
        )
        progress.warn(behind if hours > 0 else ahead)
    events = events.assign(time_s=events["time_s"] + HOUR_S * chosen)
    events = events.join(_located(events, 0, outings, halts, leeway_s)[["outing", "halt"]])
    return unused.without(table, events, events["outing"] < 0, "no_track")


def _best_shift(fits: pd.DataFrame, usual: int) -> int:
    shares = fits.mean()
    is_clear = shares[usual] <= CLEARLY_WORSE * shares.max()
    return int(shares.idxmax()) if is_clear and fits.sum().max() >= 2 else usual


def _with_trucks(events: pd.DataFrame, table: str, outings: Sequence[Outing]) -> pd.DataFrame:
    """Spell the trucks as the tracks do."""
    trucks = {plain_name(outing.truck): outing.truck for outing in outings}
    if len(trucks) == 1 and events["truck"].nunique() == 1:
        return events.assign(truck=outings[0].truck)
    names = events["truck"].map(plain_name).map(trucks)
    if names.isna().all():
        raise InputError(
            tr(
                'No truck of "{table}" is in the tracks. It has {theirs}, and the tracks have {ours}. Give it a column '
                "truck with the same names.",
                table=table,
                theirs=some_of(filter(None, events["truck"].unique())) or tr("none"),
                ours=some_of(trucks.values()),
            )
        )
    return events.assign(truck=names.fillna(events["truck"]))


def _located(
    events: pd.DataFrame, hours: int, outings: Sequence[Outing], halts: pd.DataFrame, leeway_s: float
) -> pd.DataFrame:
    """An event `fits` if the truck then stood, and at the event's position if that is known."""
    outing_of, halt_of = np.full((2, len(events)), -1)
    fits = np.zeros(len(events), dtype=bool)
    times_s, places = events["time_s"].to_numpy() + hours * HOUR_S, events[["x", "y"]].to_numpy()
    of_truck, of_outing = events.groupby("truck").indices, halts.groupby("outing").indices
    for index, outing in enumerate(outings):
        rows = of_truck.get(outing.truck, np.empty(0, dtype=int))
        rows = rows[
            (times_s[rows] >= outing.times_s[0] - TICKET_LEEWAY_S)
            & (times_s[rows] <= outing.times_s[-1] + TICKET_LEEWAY_S)
        ]
        if len(rows):
            its_halts = halts.iloc[of_outing.get(index, [])]
            at = halt_at(its_halts, times_s[rows], leeway_s)
            outing_of[rows], halt_of[rows] = index, np.r_[its_halts.index, -1][at]
            fits[rows] = (at >= 0) & ~(np.hypot(*(outing.xy_at(times_s[rows]) - places[rows]).T) > 2 * WIDEST_M)
    return pd.DataFrame({"outing": outing_of, "halt": halt_of, "fits": fits}, events.index)
