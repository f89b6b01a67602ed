"""The calendars as tables: by address, by street and by date."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import pandas as pd

from ...base.code_words import shown_name
from ...base.translating import marked, tr
from ...base.wording import short_clock
from ..routes.residents import in_natural_order
from .addresses import Addresses
from .page_contents import CalendarPage


def calendar_tables(addresses: Addresses, pages: Sequence[CalendarPage]) -> dict[str, pd.DataFrame]:
    points = addresses.points
    calendars = pd.DataFrame(
        [
            {tr("Calendar"): page.name} | {stream_key.name: stream_key.when for stream_key in page.streams}
            for page in pages
        ]
    )
    table = pd.DataFrame({tr("Address"): points["address"], tr("Street"): points["street"]})
    table = table.join(calendars.reindex(points["schedule"]).set_axis(points.index), rsuffix=f" ({tr('stream')})")
    table[tr("Calendar")] = table[tr("Calendar")].fillna(tr("No collection"))
    streets = table.drop(columns=tr("Address")).groupby([tr("Street"), tr("Calendar")], as_index=False, sort=False)
    by_street = streets.first().assign(**{tr("Addresses"): streets.size()["size"]})
    own_times = addresses.times[addresses.times["at"] == addresses.times["point"]]
    for shift, visits in own_times.groupby("shift", sort=False):
        ends = visits.groupby("point")["arrive_s"].agg(["min", "max"])
        periods = ["-".join(dict.fromkeys(map(short_clock, pair))) for pair in ends.itertuples(index=False)]
        table[tr("{shift}: time", shift=shown_name(shift))] = pd.Series(periods, ends.index)
    dates = [
        (
            page.name,
            date.fromisoformat(day),
            ", ".join(page.streams[at].name for at in page.days.get(day, [])),
            page.notes.get(day),
        )
        for page in pages
        for day in sorted(page.days | page.notes)
    ]
    return {
        marked("Addresses"): table.sort_values([tr("Street"), tr("Address")], key=in_natural_order),
        marked("Streets"): by_street[by_street[tr("Street")] != ""].sort_values(
            [tr("Street"), tr("Calendar")], key=in_natural_order
        ),
        marked("Dates"): pd.DataFrame(dates, columns=[tr("Calendar"), tr("Date"), tr("Collected"), tr("Note")]),
    }
